#pragma once

#include "codec/core/coder.hpp"

namespace lzwd {

// One step on a body's path. Its coder is made when its first bytes arrive.
struct Layer {
  std::size_t memory;  // A forecast. The coder's claim asks for any more.
  std::function<std::unique_ptr<Coder>(ByteView head, const MemoryClaim&)> make;  // May decline: the bytes then pass.
  std::size_t (*head_bytes)(ByteView head) = nullptr;  // How many first bytes `make` must see, given some of them.
};

// Runs any list of layers as one coder. The caller's input must stay in place until step() says needs_input.
class Pipeline final : public Coder {
 public:
  // `grow` hears of each need past the forecasts, and throws to refuse it.
  explicit Pipeline(std::span<const Layer> layers, std::function<void(std::size_t more)> grow = {});

  Step step(ByteView& input, bool last) override;

 private:
  struct Slot {
    const Layer* layer;
    std::size_t memory;
    std::unique_ptr<Coder> coder{};
    Buffer head{};
    ByteView unread_head{};
    ByteView input{};
    bool last = false;
    bool hungry = true;
  };

  Step advance(Slot& slot, ByteView& input, bool last);

  std::vector<Slot> slots_;
  std::function<void(std::size_t)> grow_;
};

}  // namespace lzwd
