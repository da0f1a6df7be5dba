#pragma once

#include <array>
#include <optional>

#include "codec/core/coder.hpp"
#include "codec/lzw/decoding/expander.hpp"
#include "codec/lzw/decoding/unpack.hpp"

namespace lzwd::lzw {

// Reads a code stream of any dialect. A .Z header, or the old TIFF style, refines the dialect that it is given.
class Decoder final : public FormatDecoder {
 public:
  // After `stop_at` bytes of output the rest of the input is counted and not decoded. A .Z stream stops there only
  // if the rest is zeros.
  explicit Decoder(const Dialect& dialect, std::uint64_t stop_at = UINT64_MAX, Isa isa = best_isa())
      : dialect_(dialect), isa_(isa), wanted_(stop_at) {}

  [[nodiscard]] static std::size_t memory(const Dialect& dialect);

  Step step(ByteView& input, bool last) override;
  [[nodiscard]] FormatDetails details() const override;
  [[nodiscard]] ByteView partial_output() const override;
  [[nodiscard]] bool can_fail() const override { return !end_code_; }

  // The rest is for ParallelDecoder.
  static constexpr std::size_t input_memory = 64 * KiB;  // About what a suspended decoder keeps.

  struct Position {
    Dialect dialect;
    std::uint64_t offset;  // A byte of the stream.
    std::size_t bit;       // The next code's first bit, counted from that byte.
    std::uint64_t count;   // Data codes since the last clear code.
  };

  // Starts midway through a stream. Its input must begin at `start.offset`. Unless `start.count` is 0, `table` is the
  // one that is in use there.
  Decoder(const Position& start, std::shared_ptr<const FullTable> table);

  // These two are valid once a code has been read. `unread` begins at the position's offset.
  [[nodiscard]] Position position() const;
  [[nodiscard]] ByteView unread() const { return input_.view().subspan(std::min(bit_ / 8, input_.size())); }
  [[nodiscard]] bool table_is_full() const {
    return expander_ && expander_->codes_since_clear() >= dialect_.codes_to_fill();
  }
  [[nodiscard]] std::uint64_t resets() const { return resets_; }
  [[nodiscard]] std::uint64_t offset() const { return dropped_ + bit_ / 8; }

  // Whether it would decode `bytes` more without reaching its end or its `stop_at`.
  [[nodiscard]] bool wants_more_than(std::uint64_t bytes) const { return !ended_ && bytes < wanted_; }

  // For a decoder that has run out of input. If its table is empty or can be shared, it frees all else until the next
  // step, the last output included. Returns the table if it is one that can be shared.
  std::shared_ptr<const FullTable> suspend();

  // Takes over the counts of the decoder that stopped where this one started, as if this one had read all of it.
  void continue_from(const Decoder& earlier);

 private:
  static constexpr std::size_t batch_codes = 512;
  static constexpr std::size_t input_bytes = input_memory / 2;

  void refill(ByteView& input);
  bool start(bool last);
  void read_z_header();
  ByteView decode_step(Expander& expander, bool& starved);
  void check_surplus(const Expander& expander) const;
  void check_z_ending();
  bool decode_batch(Expander& expander);
  bool look_for_end_code(const Expander& expander);
  void take_control_code(Expander& expander, Code code, unsigned width);
  void take_undefined_code(std::uint64_t count, Code code, unsigned width);
  void advance(std::size_t codes, unsigned width);
  void skip_rest_of_group(unsigned width);
  void end_here(bool with_end_code);
  void count_trailing(ByteView bytes);
  [[nodiscard]] bool is_narrow_end(std::uint64_t count, Code code, unsigned width) const;
  [[nodiscard]] std::size_t whole_codes(unsigned width) const;

  Dialect dialect_;
  Isa isa_;
  std::uint64_t wanted_;
  std::optional<Expander> expander_;
  // What the next expander will start from, while there is none.
  std::uint64_t suspended_count_ = 0;
  std::shared_ptr<const FullTable> suspended_table_;
  std::uint64_t output_limit_ = 0;  // How much of the output is this step's output.

  Buffer input_;
  std::size_t bit_ = 0;        // The position in input_. It is past the end while padding has yet to arrive.
  std::uint64_t dropped_ = 0;  // The bytes before input_.
  std::size_t group_codes_ = 0;
  std::array<Code, batch_codes + unpack_slack> codes_;

  bool started_ = false;
  bool ended_ = false;
  bool end_code_ = false;
  std::optional<std::uint64_t> narrow_end_at_;
  std::uint64_t zero_codes_ = 0;  // How many of the latest codes in a row were 0.
  std::uint64_t surplus_ = 0;     // Output past `stop_at`.
  std::vector<Warning> warnings_;
  std::uint64_t trailing_bytes_ = 0;
  bool has_trailing_data_ = false;  // The trailing bytes are more than padding.
  bool left_data_code_ = false;     // The code that follows `stop_at` is no end code.
  std::uint64_t total_codes_ = 0;
  std::uint64_t longest_count_ = 0;
  std::uint64_t resets_ = 0;
};

}  // namespace lzwd::lzw
