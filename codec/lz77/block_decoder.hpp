// Decodes LZ4 blocks into a sliding window, stopping and resuming at any byte.
//
// Why it is fast: whole sequences far from the ends of the input and the output take a loop of fixed-size copies;
// only those at an edge go through the state machine. A block is never gathered, so 8 MiB blocks take no more
// memory than 64 KiB ones, and the window stays in cache. The cost is moving 64 KiB of history for each step.
#pragma once

#include "codec/core/cpu.hpp"
#include "codec/lz77/lz4_format.hpp"

namespace lzwd::lz77 {

class BlockDecoder {
 public:
  static constexpr std::size_t step_end = 320 * KiB;
  static constexpr std::size_t memory = step_end + 128;

  enum class Fault : std::uint8_t { none, zero_offset, offset_before_start };

  explicit BlockDecoder(Isa isa) : isa_(isa) {}

  [[nodiscard]] Isa isa() const { return isa_; }

  // Gives up the last step's output.
  void begin_output();
  [[nodiscard]] bool output_is_full() const { return out_ >= step_end; }
  [[nodiscard]] ByteView output() const { return {window_.get() + output_start_, out_ - output_start_}; }

  // Hands over the window, in which output() lies, and goes on in a new one.
  [[nodiscard]] RawArray<std::uint8_t> release_window();

  void begin_block() { state_ = State::token; }
  void forget_history() { floor_ = out_; }

  // Both go on until `input` is empty or the output is full.
  [[nodiscard]] Fault decode(ByteView& input);
  void copy_stored(ByteView& input);

  // A block may end only after a run of literals.
  [[nodiscard]] bool can_end_here() const { return state_ == State::offset_low; }
  [[nodiscard]] std::uint64_t matches() const { return matches_; }
  [[nodiscard]] std::uint64_t literals() const { return literals_; }

 private:
  enum class State : std::uint8_t { token, literal_length, literals, offset_low, offset_high, match_length, match };
  struct Loops;

  Fault take_byte(std::uint8_t byte);
  void keep_history_in(std::uint8_t* window);
  std::size_t copy_literals(ByteView& input, std::uint64_t count);

  Isa isa_;
  RawArray<std::uint8_t> window_ = allocate_raw<std::uint8_t>(memory);
  std::size_t floor_ = 0;  // No match reaches below this.
  std::size_t output_start_ = 0;
  std::size_t out_ = 0;
  State state_ = State::token;
  std::uint64_t literals_due_ = 0;
  std::uint64_t match_due_ = 0;
  std::size_t offset_ = 0;
  std::uint64_t matches_ = 0;
  std::uint64_t literals_ = 0;
};

}  // namespace lzwd::lz77
