#include "codec/core/content_hash.hpp"

#include <xxhash.h>

namespace lzwd {

ContentHash::ContentHash() : state_(XXH3_createState(), [](XXH3_state_t* state) { XXH3_freeState(state); }) {
  if (!state_) throw std::bad_alloc();
  XXH3_64bits_reset(state_.get());
}

ContentHash& ContentHash::add(ByteView bytes) {
  XXH3_64bits_update(state_.get(), bytes.data(), bytes.size());
  return *this;
}

ContentHash& ContentHash::add_number(std::uint64_t number) {
  XXH3_64bits_update(state_.get(), &number, sizeof number);
  return *this;
}

std::uint64_t ContentHash::value() const {
  return XXH3_64bits_digest(state_.get());
}

}  // namespace lzwd
