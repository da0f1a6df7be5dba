#include "proto/body/pipeline.hpp"

namespace lzwd {

Pipeline::Pipeline(std::span<const Layer> layers, MoreMemory grow) : grow_(std::move(grow)) {
  slots_.reserve(layers.size());
  for (const Layer& layer : layers) slots_.push_back({layer});
}

// Starts at the last layer that has work, because an earlier one's output is valid only until its next step.
Step Pipeline::step(ByteView& input, bool last) {
  if (slots_.empty()) return PassThrough().step(input, last);
  std::size_t at = slots_.size() - 1;
  while (at > 0 && slots_[at].hungry) --at;
  Step step = at == 0 ? advance(slots_[0], input, last) : advance(slots_[at], slots_[at].input, slots_[at].last);
  for (;; ++at) {
    slots_[at].hungry = step.next == Step::Next::needs_input;
    if (at + 1 == slots_.size()) break;
    Slot& next = slots_[at + 1];
    // A coder that has read ahead needs a step to learn that the input has paused, even with nothing new for it.
    const bool may_have_paused = slots_[at].hungry && next.coder;
    if (step.output.empty() && step.next != Step::Next::done && !may_have_paused) break;
    next.input = step.output;
    next.last = step.next == Step::Next::done;
    step = advance(next, next.input, next.last);
  }
  if (step.next == Step::Next::done) return step;
  return {step.output, std::ranges::all_of(slots_, &Slot::hungry) ? Step::Next::needs_input : Step::Next::call_again};
}

Step Pipeline::advance(Slot& slot, ByteView& input, bool last) {
  if (!slot.coder) {
    const auto head = [&] { return slot.head.empty() ? input : slot.head.view(); };
    const std::size_t wanted = head_bytes(slot.layer, head());
    if (head().size() < wanted) slot.head.fill_from(input, wanted);
    if (head().size() < wanted && !last) return {{}, Step::Next::needs_input};
    slot.unread_head = slot.head.view();
    slot.coder = make_coder(slot.layer, head(), [this, &slot](std::size_t bytes) {
      if (bytes <= slot.layer.memory || !grow_) return;
      const std::size_t more = bytes - slot.layer.memory;
      slot.layer.memory = bytes;
      grow_(more);
    });
    if (!slot.coder) slot.coder = std::make_unique<PassThrough>();
  }
  if (slot.unread_head.empty()) return slot.coder->step(input, last);
  return {slot.coder->step(slot.unread_head, false).output, Step::Next::call_again};
}

}  // namespace lzwd
