#include "codec/lzw/encoding/framer.hpp"

#include "codec/lzw/encoding/code_writer.hpp"

namespace lzwd::lzw {

StreamFramer::StreamFramer(const Dialect& dialect) : dialect_(dialect), bits_(dialect.high_bit_first) {}

void StreamFramer::observe(ByteView plain) {
  if (dialect_.literals < 256) {
    std::uint8_t bits_seen = 0;
    for (const std::uint8_t byte : plain) bits_seen |= byte;
    if (bits_seen >= dialect_.literals) {
      const auto large = std::ranges::find_if(plain, [this](std::uint8_t byte) { return byte >= dialect_.literals; });
      throw AdvisedError(
          Error::Kind::not_encodable,
          "The value " + std::to_string(*large) + " at byte " +
              std::to_string(observed_ + static_cast<std::size_t>(large - plain.begin())) + " is too large for " +
              option_term("min_code_size", std::to_string(dialect_.min_width - 1)) + ", which takes 0 to " +
              std::to_string(dialect_.literals - 1) + ". Raise " + option_term("min_code_size") + ".");
    }
  }
  observed_ += plain.size();
}

void StreamFramer::begin_segment(Buffer& out) {
  if (started_) ++resets_;
  if (!started_ && dialect_.is_z) {
    out.append_value(z_magic);
    out.append_value(static_cast<std::uint8_t>(z_block_mode_flag | dialect_.max_width));
  } else {
    put_held_byte(out);
    put_clear(dialect_, last_end_.codes_since_clear, bits_, out);
  }
  started_ = true;
}

ByteView StreamFramer::relay(ByteView chunk, Buffer& scratch) {
  if (chunk.empty()) return {};
  scratch.clear();
  scratch.prepare(chunk.size() + 32);
  if (held_) bits_.put(*held_, 8, scratch);
  bits_.put_packed(chunk.first(chunk.size() - 1), scratch);
  held_ = chunk.back();
  return scratch.view();
}

void StreamFramer::end_segment(const SegmentEnd& end) {
  last_end_ = end;
  entries_ = std::max(entries_, end.details.dictionary_size.value_or(0));
  resets_ += end.details.dictionary_resets.value_or(0);
  codes_ += end.details.codes.value_or(0);
}

void StreamFramer::finish(const Stats& /*stats*/, Buffer& out) {
  details_ = {entries_, dialect_.capacity, resets_, codes_};
  put_held_byte(out);
  if (!dialect_.is_z) {
    bits_.put(dialect_.end_code, dialect_.width_after(last_end_.codes_since_clear), out);
    details_.end_code = true;
    details_.trailing_bytes = 0;
  }
  bits_.flush(out);
}

void StreamFramer::put_held_byte(Buffer& out) {
  if (!held_) return;
  const unsigned unused = last_end_.unused_bits;
  bits_.put(dialect_.high_bit_first ? *held_ >> unused : *held_, 8 - unused, out);
  held_.reset();
}

}  // namespace lzwd::lzw
