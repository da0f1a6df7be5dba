#include "codec/core/message.hpp"

namespace lzwd {

std::string Message::worded(Wording wording) const {
  std::string text;
  for (const Term& term : terms_) text += term.kind == Term::Kind::text ? term.name : wording(term);
  return text;
}

Message operator+(Message first, const Message& second) {
  first.terms_.insert(first.terms_.end(), second.terms_.begin(), second.terms_.end());
  return first;
}

Message option_term(std::string_view name) {
  return Message(Term{Term::Kind::option, std::string(name)});
}

Message option_term(std::string_view name, std::string_view value) {
  return Message(Term{Term::Kind::assignment, std::string(name), std::string(value)});
}

Message operation_term(std::string_view name) {
  return Message(Term{Term::Kind::operation, std::string(name)});
}

Message setting_term(std::string_view name) {
  return Message(Term{Term::Kind::setting, std::string(name)});
}

Message service_text(std::string_view text) {
  return Message(Term{Term::Kind::service_text, std::string(text)});
}

std::string in_library_words(const Term& term) {
  if (term.kind == Term::Kind::option) return "'" + term.name + "'";
  if (term.kind == Term::Kind::assignment) return term.name + "=" + term.value;
  return term.kind == Term::Kind::service_text ? "" : term.name;
}

Message message_of(const std::exception& failure) {
  const auto* const advised = dynamic_cast<const HasMessage*>(&failure);
  return advised != nullptr ? advised->message : failure.what();
}

}  // namespace lzwd
