// TIFF's predictors: 2 takes the difference from the pixel to the left, and 3 does that to a float's byte planes.
//
// Why it is fast: undoing one is a running sum, which compilers leave scalar. Here 16 bytes are summed in a few
// shifts and adds, in the vector types that every 64-bit processor has.
#pragma once

#include "codec/core/bytes.hpp"
#include "codec/core/cpu.hpp"

namespace lzwd::tiff {

struct RowFormat {
  std::uint64_t bytes = 0;
  std::uint64_t sample_bytes = 0;  // 0 if the samples are not whole bytes, evenly laid out.
  std::uint64_t stride = 1;        // The samples in a pixel.
  bool big_endian = false;
  Isa isa = best_isa();
};

// Both work in place, on whole rows of samples in the file's byte order. Predictor 1 does nothing.
void apply_predictor(std::uint64_t predictor, const RowFormat& format, std::span<std::uint8_t> rows);
void undo_predictor(std::uint64_t predictor, const RowFormat& format, std::span<std::uint8_t> rows);

// FillOrder 2.
void reverse_bits(std::span<std::uint8_t> bytes);

}  // namespace lzwd::tiff
