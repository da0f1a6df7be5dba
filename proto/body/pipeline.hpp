#pragma once

#include "proto/body/plan.hpp"

namespace lzwd {

// Runs a list of layers as one coder. The caller's input must stay in place until step() says needs_input.
class Pipeline : public Coder {
 public:
  // Hears of each need for memory past a layer's forecast, and throws to refuse it.
  using MoreMemory = std::function<void(std::size_t more)>;

  Step step(ByteView& input, bool last) final;

 protected:
  Pipeline(std::span<const Layer> layers, MoreMemory grow);

  // How many first bytes make_coder() must see, given some of them.
  [[nodiscard]] virtual std::size_t head_bytes(const Layer& layer, ByteView head) const = 0;
  // Called when a layer's first bytes arrive. If it returns null, the bytes pass unchanged.
  virtual std::unique_ptr<Coder> make_coder(const Layer& layer, ByteView head, const MemoryClaim& claim) = 0;

 private:
  struct Slot {
    Layer layer;
    std::unique_ptr<Coder> coder{};
    Buffer head{};
    ByteView unread_head{};
    ByteView input{};
    bool last = false;
    bool hungry = true;
  };

  Step advance(Slot& slot, ByteView& input, bool last);

  std::vector<Slot> slots_;
  MoreMemory grow_;
};

}  // namespace lzwd
