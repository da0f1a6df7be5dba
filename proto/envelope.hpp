#pragma once

#include <deque>
#include <string>

#include "codec/core/coder.hpp"
#include "proto/base64.hpp"

namespace lzwd {

// A response=json document on its way back in. The fields that say how to read `data` may come after it, so the
// data is held until the end. It is decoded as it comes, so that the JSON parser sees only the small remainder.
class Envelope {
 public:
  static constexpr std::size_t max_bytes = 64 * MiB;
  static constexpr std::size_t telling_bytes = 64;

  // Whether a body that starts with `head`, its first `telling_bytes` if it has so many, is a JSON object.
  [[nodiscard]] static bool begins(ByteView head);
  [[nodiscard]] static std::size_t memory(std::uint64_t document_bytes);

  void add(ByteView text);

  // Once all has been added: `given`, completed by the document's format, options, size and checksum.
  [[nodiscard]] Options finish(Options given) const;

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::deque<Buffer>& data() { return data_; }

 private:
  void add_to_fields(char letter);
  void add_to_data(char letter);

  std::size_t size_ = 0;
  std::string fields_;  // The document without the data's digits and without white space between tokens.
  bool in_string_ = false;
  bool in_data_ = false;
  bool escaped_ = false;
  std::string escape_;  // Within the data: an unfinished one.
  int depth_ = 0;
  Base64Decoder base64_;
  std::deque<Buffer> data_;
};

}  // namespace lzwd
