#pragma once

#include <xxhash.h>

#include <new>

#include "codec/core/bytes.hpp"

namespace lzwd::lz77 {

// A running xxHash32.
class Checksum {
 public:
  Checksum() {
    if (!state_) throw std::bad_alloc();
    reset();
  }

  void reset() { XXH32_reset(state_.get(), 0); }
  void add(ByteView bytes) { XXH32_update(state_.get(), bytes.data(), bytes.size()); }
  [[nodiscard]] std::uint32_t value() const { return XXH32_digest(state_.get()); }

 private:
  std::unique_ptr<XXH32_state_t, decltype(&XXH32_freeState)> state_{XXH32_createState(), &XXH32_freeState};
};

inline std::uint8_t descriptor_checksum(ByteView descriptor) {
  return static_cast<std::uint8_t>(XXH32(descriptor.data(), descriptor.size(), 0) >> 8);
}

}  // namespace lzwd::lz77
