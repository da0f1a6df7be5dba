#include "proto/explain/explainer.hpp"

#include "proto/reply/problem.hpp"

namespace lzwd {

Step Explainer::step(ByteView& input, bool last) {
  if (answer_) return write_slice(*answer_);
  if (body_.fill_from(input, max_question_bytes + 1)) {
    throw Problem(Problem::too_large, "/explain takes a body of up to 2 MiB, and a text of up to 64 KiB. Send less.");
  }
  if (!last) return {{}, Step::Next::needs_input};
  const Question question = parse_question(as_text(body_.view()));
  answer_ = std::visit([](const auto& asked) { return answer(asked); }, question);
  const ByteView summary = as_bytes(answer_->summary);
  return {summary.first(summary.size() - 1), Step::Next::call_again};
}

Step Explainer::write_slice(const Answer& answer) {
  if (array_ == answer.arrays.size()) return {as_bytes("}\n"), Step::Next::done};
  const Answer::Array& array = answer.arrays[array_];
  slice_ = item_ == 0 ? ",\n\"" + std::string(array.name) + "\":[" : "";
  for (; item_ < array.size && slice_.size() < 16 * KiB; ++item_) {
    if (item_ != 0) slice_ += ',';
    slice_ += array.item(item_);
  }
  if (item_ == array.size) {
    slice_ += ']';
    ++array_;
    item_ = 0;
  }
  return {as_bytes(slice_), Step::Next::call_again};
}

}  // namespace lzwd
