#include "proto/intake.hpp"

#include "codec/detect.hpp"
#include "proto/explain/explainer.hpp"
#include "proto/multipart.hpp"
#include "proto/unpacker.hpp"

namespace lzwd {
namespace {

// The start of the file in a form that starts with `head`.
Buffer peek_into_form(const std::string& boundary, ByteView head) {
  Buffer file;
  MultipartReader form(boundary);
  drain(form, head, false, [&file](ByteView piece) { file.append(piece); });
  return file;
}

}  // namespace

Intake::Intake(const Order& order, const MemoryClaim& claim) {
  if (!order.boundary.empty()) form_ = std::make_unique<MultipartReader>(order.boundary);
  if (order.decode) {
    auto unpacker = std::make_unique<Unpacker>(*order.decode, claim);
    unpacker_ = unpacker.get();
    content_ = std::move(unpacker);
  } else if (order.encode) {
    content_ = std::make_unique<PassThrough>();
  } else {
    content_ = std::make_unique<Explainer>();
  }
}

std::size_t Intake::memory(const Order& order, ByteView head, std::uint64_t most_bytes) {
  if (order.operation == Operation::explain) return Explainer::memory(most_bytes);
  if (order.boundary.empty()) return order.decode ? Unpacker::memory(*order.decode, head, most_bytes) : 0;
  const Buffer file = peek_into_form(order.boundary, head);
  return MultipartReader::memory + (order.decode ? Unpacker::memory(*order.decode, file.view(), most_bytes) : 0);
}

bool Intake::is_cheap(const Order& order, ByteView head) {
  if (!order.decode) return order.encode.has_value();
  if (!order.boundary.empty() || Envelope::begins(head)) return false;
  const FormatInfo* const format = order.decode->format ? &target_of(*order.decode) : detect(head);
  return format != nullptr && format->cheap_to_start;
}

Step Intake::step(ByteView& input, bool last) {
  if (!form_) return content_->step(input, last);
  if (content_hungry_ && !form_done_) {
    const Step step = form_->step(input, last);
    if (step.output.empty() && step.next != Step::Next::done) return step;
    unwrapped_ = step.output;
    form_done_ = step.next == Step::Next::done;
  }
  const Step step = content_->step(unwrapped_, form_done_);
  content_hungry_ = step.next == Step::Next::needs_input;
  return {step.output, content_hungry_ ? Step::Next::call_again : step.next};
}

std::optional<Side> Intake::decoded() const {
  return unpacker_ != nullptr ? std::optional(unpacker_->side()) : std::nullopt;
}

}  // namespace lzwd
