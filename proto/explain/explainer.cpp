#include "proto/explain/explainer.hpp"

#include "proto/common/problem.hpp"

namespace lzwd {

Step Explainer::step(ByteView& input, bool last) {
  if (answer_) return write_items(*answer_);
  body_.fill_from(input, max_question_bytes + 1);
  if (body_.size() > max_question_bytes) {
    throw Problem(Problem::too_large, "/explain takes a body of up to 2 MiB, and a text of up to 64 KiB. Send less.");
  }
  if (!last) return {{}, Step::Next::needs_input};
  const Question question = parse_question(as_text(body_.view()));
  answer_ = std::visit([](const auto& asked) { return answer(asked); }, question);
  const ByteView summary = as_bytes(answer_->summary);
  return {summary.first(summary.size() - 1), Step::Next::call_again};
}

Step Explainer::write_items(const Answer& answer) {
  if (array_ == answer.arrays.size()) return {as_bytes("}\n"), Step::Next::done};
  const Answer::Array& array = answer.arrays[array_];
  text_ = item_ == 0 ? ",\n\"" + std::string(array.name) + "\":[" : "";
  for (; item_ < array.size && text_.size() < 16 * KiB; ++item_) {
    if (item_ != 0) text_ += ',';
    text_ += array.item(item_);
  }
  if (item_ == array.size) {
    text_ += ']';
    ++array_;
    item_ = 0;
  }
  return {as_bytes(text_), Step::Next::call_again};
}

}  // namespace lzwd
