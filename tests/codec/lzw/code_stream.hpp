#pragma once

#include "tests/support/samples.hpp"

namespace lzwd::test {

// Writes LZW codes a bit at a time, keeping the width as a reader would. It shares nothing with the codec.
class CodeStream {
 public:
  static CodeStream z(unsigned max_bits, bool block_mode = true) {
    CodeStream stream(9, std::max(max_bits, 10U), block_mode ? 257 : 256);
    stream.bytes = {0x1F, 0x9D, static_cast<std::uint8_t>(max_bits | (block_mode ? 0x80 : 0))};
    stream.grouped_ = true;
    return stream;
  }
  static CodeStream pdf(unsigned early_change) {
    CodeStream stream(9, 12, 258);
    stream.high_bit_first_ = true;
    stream.early_change_ = early_change;
    return stream;
  }
  static CodeStream gif(unsigned min_code_size) {
    CodeStream stream(min_code_size + 1, 12, (1U << min_code_size) + 2);
    stream.clear_code_ = 1U << min_code_size;
    return stream;
  }

  CodeStream& data(std::initializer_list<unsigned> codes) {
    for (const unsigned code : codes) {
      put(code, width_);
      if (!std::exchange(fresh_, false)) ++next_entry_;
      if (next_entry_ + early_change_ >= 1U << width_ && width_ < max_width_) set_width(width_ + 1);
    }
    return *this;
  }
  CodeStream& literals(ByteView plain) {
    for (const std::uint8_t byte : plain) data({byte});
    return *this;
  }
  CodeStream& clear() {
    put(clear_code_, width_);
    set_width(min_width_);
    next_entry_ = first_entry_;
    fresh_ = true;
    return *this;
  }
  CodeStream& end(unsigned bits_too_few = 0) {
    put(clear_code_ + 1, width_ - bits_too_few);
    return *this;
  }

  Bytes bytes;

 private:
  CodeStream(unsigned min_width, unsigned max_width, unsigned first_entry)
      : min_width_(min_width), max_width_(max_width), first_entry_(first_entry) {}

  // The tests are not optimised, and there a vector's own calls for each bit would take most of their time.
  void put(unsigned code, unsigned width) {
    std::uint8_t* last = bits_ % 8 == 0 ? nullptr : &bytes.back();
    for (unsigned i = 0; i < width; ++i, ++bits_) {
      if (bits_ % 8 == 0) {
        bytes.push_back(0);
        last = bytes.data() + bytes.size() - 1;
      }
      const unsigned bit = code >> (high_bit_first_ ? width - 1 - i : i) & 1;
      *last |= bit << (high_bit_first_ ? 7 - bits_ % 8 : bits_ % 8);
    }
    ++in_group_;
  }

  // The padding is all ones, which no reader may look at.
  void set_width(unsigned width) {
    while (grouped_ && in_group_ % 8 != 0) put(0xFFFF, width_);
    width_ = width;
  }

  unsigned min_width_;
  unsigned max_width_;
  unsigned first_entry_;
  unsigned clear_code_ = 256;
  unsigned early_change_ = 0;
  bool high_bit_first_ = false;
  bool grouped_ = false;
  unsigned width_ = min_width_;
  unsigned next_entry_ = first_entry_;
  bool fresh_ = true;
  std::size_t bits_ = 0;
  std::size_t in_group_ = 0;
};

}  // namespace lzwd::test
