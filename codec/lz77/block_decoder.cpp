#include "codec/lz77/block_decoder.hpp"

#include <array>

#ifdef LZWD_AVX2
#include <immintrin.h>
#endif

namespace lzwd::lz77 {
namespace {

// For an offset under 16: where each of 16 bytes comes from, and the longest whole number of periods among them.
struct Repeat {
  std::array<std::uint8_t, 16> source;
  std::size_t stride;
};

constexpr std::array<Repeat, 16> repeats = [] {
  std::array<Repeat, 16> made{};
  for (std::size_t offset = 1; offset < 16; ++offset) {
    for (std::size_t i = 0; i < 16; ++i) made[offset].source[i] = static_cast<std::uint8_t>(i % offset);
    made[offset].stride = 16 - 16 % offset;
  }
  return made;
}();

using Pattern = std::array<std::uint8_t, 16>;

struct PortableShuffle {
  static Pattern pick(const std::uint8_t* from, const Pattern& source) {
    Pattern pattern;
    for (std::size_t i = 0; i < pattern.size(); ++i) pattern[i] = from[source[i]];
    return pattern;
  }
};

#ifdef LZWD_AVX2
struct VectorShuffle {
  [[LZWD_AVX2]] static Pattern pick(const std::uint8_t* from, const Pattern& source) {
    return std::bit_cast<Pattern>(_mm_shuffle_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from)),
                                                   _mm_loadu_si128(reinterpret_cast<const __m128i*>(source.data()))));
  }
};
#endif

// Writes up to 63 bytes of waste after the match.
template <class Shuffle>
inline void copy_match(std::uint8_t* out, std::size_t offset, std::size_t length) {
  const std::uint8_t* const from = out - offset;
  std::size_t i = 0;
  if (offset >= 32) [[likely]] {
    do {
      copy_fixed<32>(out + i, from + i);
      copy_fixed<32>(out + i + 32, from + i + 32);
    } while ((i += 64) < length);
  } else if (offset >= 16) {
    do copy_fixed<16>(out + i, from + i);
    while ((i += 16) < length);
  } else {
    const Pattern pattern = Shuffle::pick(from, repeats[offset].source);
    const std::size_t stride = repeats[offset].stride;
    do store(out + i, pattern);
    while ((i += stride) < length);
  }
}

// False if the length runs on to `end`.
inline bool add_length(std::size_t& length, const std::uint8_t*& in, const std::uint8_t* end) {
  while (in < end) {
    length += *in;
    if (*in++ != 255) return true;
  }
  return false;
}

}  // namespace

struct BlockDecoder::Loops {
  static constexpr std::size_t input_margin = 48;

  // Invariants: `in` is at a token, `input_margin` bytes follow `in_limit`, and the window has slack for waste after
  // `out_limit`. A sequence that is faulty or crosses a limit is left whole for the state machine.
  template <class Shuffle>
  [[gnu::always_inline]] static void run(BlockDecoder& self, ByteView& input) {
    const std::uint8_t* in = input.data();
    const std::uint8_t* const in_limit = in + input.size() - input_margin;
    std::uint8_t* const window = self.window_.get();
    std::uint8_t* out = window + self.out_;
    const std::uint8_t* const floor = window + self.floor_;
    const std::uint8_t* const out_limit = window + step_end;
    std::uint64_t matches = 0;
    std::uint64_t all_literals = 0;

    while (in < in_limit && out < out_limit) {
      const std::size_t token = *in;
      const std::uint8_t* next = in + 1;
      std::size_t literals = token >> 4;
      if (literals != long_length) [[likely]] {
        copy_fixed<16>(out, next);
      } else {
        if (!add_length(literals, next, in_limit)) break;
        if (literals > static_cast<std::size_t>(std::min(in_limit - next, out_limit - out))) break;
        for (std::size_t i = 0; i < literals; i += 32) copy_fixed<32>(out + i, next + i);
      }
      std::uint8_t* const match = out + literals;
      const std::size_t offset = load<std::uint16_t>(next + literals);
      next += literals + 2;
      if (offset - 1 >= static_cast<std::size_t>(match - floor)) [[unlikely]] {
        break;
      }
      std::size_t length = (token & long_length) + min_match;
      if (length != long_length + min_match && offset >= 18) [[likely]] {
        copy_fixed<16>(match, match - offset);
        store(match + 16, load<std::uint16_t>(match + 16 - offset));
      } else {
        if (length == long_length + min_match && !add_length(length, next, in_limit)) break;
        if (static_cast<std::ptrdiff_t>(length) > out_limit - match) break;
        copy_match<Shuffle>(match, offset, length);
      }
      in = next;
      out = match + length;
      ++matches;
      all_literals += literals;
    }
    assert(out <= window + memory);
    input = input.subspan(static_cast<std::size_t>(in - input.data()));
    self.out_ = static_cast<std::size_t>(out - window);
    self.matches_ += matches;
    self.literals_ += all_literals;
  }

#ifdef LZWD_AVX2
  [[LZWD_AVX2, gnu::flatten]] static void run_avx2(BlockDecoder& self, ByteView& input) {
    run<VectorShuffle>(self, input);
  }
#endif

  static void dispatch(BlockDecoder& self, ByteView& input) {
    if (input.size() <= input_margin) return;
#ifdef LZWD_AVX2
    if (self.isa_ == Isa::avx2) return run_avx2(self, input);
#endif
    run<PortableShuffle>(self, input);
  }
};

void BlockDecoder::begin_output() {
  if (output_is_full()) keep_history_in(window_.get());
  output_start_ = out_;
}

RawArray<std::uint8_t> BlockDecoder::release_window() {
  RawArray<std::uint8_t> next = allocate_raw<std::uint8_t>(memory);
  keep_history_in(next.get());
  return std::exchange(window_, std::move(next));
}

void BlockDecoder::keep_history_in(std::uint8_t* window) {
  const std::size_t kept = std::min(out_ - floor_, max_distance);
  std::memmove(window, window_.get() + out_ - kept, kept);
  floor_ = 0;
  output_start_ = out_ = kept;
}

BlockDecoder::Fault BlockDecoder::decode(ByteView& input) {
  while (true) {
    if (state_ == State::token) Loops::dispatch(*this, input);
    if (state_ == State::literals && literals_due_ == 0) state_ = State::offset_low;
    if (output_is_full()) return Fault::none;
    if (state_ == State::match) {
      const std::size_t length = std::min<std::uint64_t>(match_due_, step_end - out_);
      copy_match<PortableShuffle>(window_.get() + out_, offset_, length);
      out_ += length;
      match_due_ -= length;
      if (match_due_ == 0) state_ = State::token;
    } else if (input.empty()) {
      return Fault::none;
    } else if (state_ == State::literals) {
      literals_due_ -= copy_literals(input, literals_due_);
    } else if (const Fault fault = take_byte(take_front(input, 1)[0]); fault != Fault::none) {
      return fault;
    }
  }
}

BlockDecoder::Fault BlockDecoder::take_byte(std::uint8_t byte) {
  switch (state_) {
    case State::token:
      literals_due_ = byte >> 4;
      match_due_ = (byte & long_length) + min_match;
      state_ = literals_due_ == long_length ? State::literal_length : State::literals;
      break;
    case State::literal_length:
      literals_due_ += byte;
      if (byte != 255) state_ = State::literals;
      break;
    case State::offset_low:
      offset_ = byte;
      state_ = State::offset_high;
      break;
    case State::offset_high:
      offset_ |= std::size_t{byte} << 8;
      if (offset_ == 0) return Fault::zero_offset;
      if (offset_ > out_ - floor_) return Fault::offset_before_start;
      ++matches_;
      state_ = match_due_ == long_length + min_match ? State::match_length : State::match;
      break;
    case State::match_length:
      match_due_ += byte;
      if (byte != 255) state_ = State::match;
      break;
    case State::literals:
    case State::match:
      break;
  }
  return Fault::none;
}

std::size_t BlockDecoder::copy_literals(ByteView& input, std::uint64_t count) {
  const ByteView bytes = take_front(input, std::min<std::uint64_t>(count, step_end - out_));
  copy_bytes(bytes, window_.get() + out_);
  out_ += bytes.size();
  literals_ += bytes.size();
  return bytes.size();
}

void BlockDecoder::copy_stored(ByteView& input) {
  copy_literals(input, input.size());
}

}  // namespace lzwd::lz77
