#include "proto/unpacker.hpp"

namespace lzwd {

std::size_t Unpacker::memory(const Options& options, ByteView head, std::uint64_t most_bytes) {
  return Decompressor::memory(options, head) + (Envelope::begins(head) ? Envelope::memory(most_bytes) : 0);
}

Step Unpacker::step(ByteView& input, bool last) {
  if (!decompressor_) {
    if (!unwrap(input, last)) return {{}, input.empty() && !last ? Step::Next::needs_input : Step::Next::call_again};
    decompressor_.emplace(options_, [this](std::size_t bytes) { claim(bytes); });
  }
  if (held_.empty() && envelope_ && !envelope_->data().empty()) {
    head_ = std::move(envelope_->data().front());
    envelope_->data().pop_front();
    held_ = head_.view();
  }
  if (held_.empty()) return decompressor_->step(input, last);
  return {decompressor_->step(held_, false).output, Step::Next::call_again};
}

// True once the compressed bytes can be read.
bool Unpacker::unwrap(ByteView& input, bool last) {
  if (!envelope_) {
    // Most bodies are told by their first byte, and need not wait for more.
    const ByteView start = head_.empty() ? input : head_.view();
    if (!start.empty() && start[0] != '{' && start[0] != ' ' && start[0] != '\n' && start[0] != '\r') return true;
    if (!head_.fill_from(input, Envelope::telling_bytes) && !last) return false;
    if (!Envelope::begins(head_.view())) {
      held_ = head_.view();
      return true;
    }
    envelope_.emplace().add(head_.view());
  }
  envelope_->add(take_front(input, 128 * KiB));
  claim(Decompressor::memory(options_, {}));
  if (!input.empty() || !last) return false;
  options_ = envelope_->finish(options_);
  return true;
}

void Unpacker::claim(std::size_t decoder_bytes) const {
  if (claim_) claim_(decoder_bytes + (envelope_ ? Envelope::memory(envelope_->size()) : 0));
}

}  // namespace lzwd
