// Error messages whose advice is data. The same option is size=5 in a query and --size 5 on a command line, so a
// message holds it as a term, and each front words it.
#pragma once

#include <string>
#include <vector>

#include "lzwd/lzwd.hpp"

namespace lzwd {

struct Term {
  enum class Kind : std::uint8_t {
    text,
    option,        // An option of one call, such as max_bits.
    assignment,    // An option with its value.
    operation,     // Such as recompress.
    setting,       // A limit or folder of the whole program, such as max_output.
    service_text,  // Advice that only a client of the service can follow.
  };
  Kind kind;
  std::string name;
  std::string value{};
};

using Wording = std::string (*)(const Term&);

class Message {
 public:
  // NOLINTBEGIN(google-explicit-constructor): text and terms are joined with +, as strings are.
  Message() = default;
  Message(std::string text) : terms_{{Term::Kind::text, std::move(text)}} {}
  Message(const char* text) : Message(std::string(text)) {}
  // NOLINTEND(google-explicit-constructor)
  explicit Message(Term term) : terms_{std::move(term)} {}

  [[nodiscard]] bool empty() const { return terms_.empty(); }
  [[nodiscard]] std::string worded(Wording wording) const;
  friend Message operator+(Message first, const Message& second);

 private:
  std::vector<Term> terms_;
};

[[nodiscard]] Message option_term(std::string_view name);
[[nodiscard]] Message option_term(std::string_view name, std::string_view value);
[[nodiscard]] Message operation_term(std::string_view name);
[[nodiscard]] Message setting_term(std::string_view name);
[[nodiscard]] Message service_text(std::string_view text);

// The library's own wording: 'size', size=5, recompress and max_output.
[[nodiscard]] std::string in_library_words(const Term& term);

// A base for exceptions that keep their message as data.
struct HasMessage {
  Message message;
};

struct AdvisedError : Error, HasMessage {
  AdvisedError(Kind kind, const Message& what) : Error(kind, what.worded(in_library_words)), HasMessage{what} {}
};

// The message of any exception. For one that has none as data, this is its what().
[[nodiscard]] Message message_of(const std::exception& failure);

}  // namespace lzwd
