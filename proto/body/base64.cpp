#include "proto/body/base64.hpp"

#include <array>

namespace lzwd {
namespace {

constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::uint8_t not_a_digit = 0xFF;

constexpr auto digit_values = [] {
  std::array<std::uint8_t, 256> table{};
  table.fill(not_a_digit);
  for (std::uint8_t value = 0; value < 64; ++value) table[static_cast<std::uint8_t>(alphabet[value])] = value;
  return table;
}();

}  // namespace

Step Base64Encoder::step(ByteView& input, bool last) {
  held_.fill_from(input, 48 * KiB);
  const bool done = last && input.empty();
  const std::size_t missing = done ? (3 - held_.size() % 3) % 3 : 0;
  held_.append(as_bytes({"\0\0", missing}));
  const ByteView whole = held_.view().first(held_.size() / 3 * 3);
  std::uint8_t* const start = text_.prepare(whole.size() / 3 * 4);
  std::uint8_t* text = start;
  for (std::size_t i = 0; i < whole.size(); i += 3) {
    const unsigned group = unsigned{whole[i]} << 16 | unsigned{whole[i + 1]} << 8 | whole[i + 2];
    for (const unsigned shift : {18U, 12U, 6U, 0U}) *text++ = static_cast<std::uint8_t>(alphabet[group >> shift & 63]);
  }
  std::fill(text - missing, text, '=');
  held_.drop_front(whole.size());
  return {{start, text}, next_after(input, last)};
}

Buffer in_base64(ByteView bytes) {
  Buffer text;
  Base64Encoder encoder;
  drain(encoder, bytes, true, [&text](ByteView part) { text.append(part); });
  return text;
}

bool Base64Decoder::add(std::uint8_t digit, Buffer& out) {
  const std::uint8_t value = digit_values[digit];
  if (value == not_a_digit || padded_) {
    padded_ = padded_ || digit == '=';
    return digit == '=' || digit == ' ' || digit == '\n' || digit == '\r';
  }
  bits_ = bits_ << 6 | value;
  bit_count_ += 6;
  if (bit_count_ >= 8) {
    bit_count_ -= 8;
    out.append_value(static_cast<std::uint8_t>(bits_ >> bit_count_));
  }
  return true;
}

}  // namespace lzwd
