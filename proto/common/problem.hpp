// Errors as the client sees them: RFC 9457 problem documents.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "codec/core/message.hpp"
#include "proto/common/json_object.hpp"

namespace lzwd {

// The wording for HTTP: size=5, /recompress and --max-output.
[[nodiscard]] std::string in_http_words(const Term& term);

class Problem : public std::runtime_error, public HasMessage {
 public:
  struct Kind {
    unsigned status;
    std::string_view code;  // Stable: programs test it.
  };

  static constexpr Kind bad_option{400, "bad_option"};
  static constexpr Kind bad_request{400, "bad_request"};
  static constexpr Kind unauthorized{401, "unauthorized"};
  static constexpr Kind not_found{404, "not_found"};
  static constexpr Kind method_not_allowed{405, "method_not_allowed"};
  static constexpr Kind timeout{408, "timeout"};
  static constexpr Kind too_large{413, "too_large"};
  static constexpr Kind too_much_work{413, "too_much_work"};
  static constexpr Kind unsupported_body{415, "unsupported_body"};
  static constexpr Kind wrong_format{422, "wrong_format"};
  static constexpr Kind corrupt_data{422, "corrupt_data"};
  static constexpr Kind truncated_data{422, "truncated_data"};
  static constexpr Kind size_mismatch{422, "size_mismatch"};
  static constexpr Kind checksum_mismatch{422, "checksum_mismatch"};
  static constexpr Kind not_encodable{422, "not_encodable"};
  static constexpr Kind unsupported_file{422, "unsupported_file"};
  static constexpr Kind too_few_samples{422, "too_few_samples"};
  static constexpr Kind headers_too_large{431, "headers_too_large"};
  static constexpr Kind internal_error{500, "internal_error"};
  static constexpr Kind overloaded{503, "overloaded"};
  static constexpr Kind draining{503, "draining"};
  static constexpr Kind spool_unavailable{507, "spool_unavailable"};

  // `detail` names the cause and the way out.
  Problem(Kind kind, const Message& detail)
      : std::runtime_error(detail.worded(in_http_words)), HasMessage{detail}, kind_(kind) {}

  // The problem that any failure amounts to.
  [[nodiscard]] static Problem from(const std::exception& failure);

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] unsigned status() const { return kind_.status; }
  [[nodiscard]] std::string_view code() const { return kind_.code; }
  [[nodiscard]] std::string document() const;
  void describe(JsonObject json) const;

 private:
  Kind kind_;
  std::optional<std::size_t> position_;  // The index of the symbol, code or triple that /explain refused.
};

// HTTP's name for a status that lzwd sends.
[[nodiscard]] std::string_view reason_phrase(unsigned status);

}  // namespace lzwd
