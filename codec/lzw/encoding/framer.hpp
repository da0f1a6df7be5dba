#pragma once

#include "codec/core/coder.hpp"
#include "codec/lzw/encoding/bit_writer.hpp"

namespace lzwd::lzw {

// Joins segments with clear codes, shifting each to the bit where the last one ended.
class StreamFramer final : public Framer {
 public:
  explicit StreamFramer(const Dialect& dialect);

  void observe(ByteView plain) override;
  void begin_segment(Buffer& out) override;
  ByteView relay(ByteView chunk, Buffer& scratch) override;
  void end_segment(const SegmentEnd& end) override;
  void finish(const Stats& stats, Buffer& out) override;

 private:
  void put_held_byte(Buffer& out);

  Dialect dialect_;
  std::uint64_t observed_ = 0;
  BitWriter bits_;
  bool started_ = false;
  std::optional<std::uint8_t> held_;  // The latest byte, which may be the segment's last and only partly used.
  SegmentEnd last_end_;
  std::uint64_t entries_ = 0;
  std::uint64_t resets_ = 0;
  std::uint64_t codes_ = 0;
};

}  // namespace lzwd::lzw
