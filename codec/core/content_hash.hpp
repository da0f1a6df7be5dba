#pragma once

#include "codec/core/bytes.hpp"

struct XXH3_state_s;

namespace lzwd {

// A running XXH3 of 64 bits. It shows an accidental change, and is no defence against a deliberate one.
class ContentHash {
 public:
  ContentHash();

  ContentHash& add(ByteView bytes);
  ContentHash& add_number(std::uint64_t number);  // As 8 bytes, lowest first.
  [[nodiscard]] std::uint64_t value() const;

 private:
  std::unique_ptr<XXH3_state_s, void (*)(XXH3_state_s*)> state_;
};

}  // namespace lzwd
