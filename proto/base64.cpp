#include "proto/base64.hpp"

#include <array>

namespace lzwd {
namespace {

constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
constexpr std::uint8_t not_a_digit = 0xFF;

constexpr auto values = [] {
  std::array<std::uint8_t, 256> table{};
  table.fill(not_a_digit);
  for (std::uint8_t value = 0; value < 64; ++value) table[static_cast<std::uint8_t>(digits[value])] = value;
  return table;
}();

// Leaves in `bytes` what is short of a group.
void encode_groups(ByteView& bytes, Buffer& out) {
  const ByteView whole = take_front(bytes, bytes.size() / 3 * 3);
  std::uint8_t* text = out.prepare(whole.size() / 3 * 4);
  for (std::size_t i = 0; i < whole.size(); i += 3) {
    const unsigned group = unsigned{whole[i]} << 16 | unsigned{whole[i + 1]} << 8 | whole[i + 2];
    for (const unsigned shift : {18U, 12U, 6U, 0U}) *text++ = static_cast<std::uint8_t>(digits[group >> shift & 63]);
  }
  out.commit(whole.size() / 3 * 4);
}

}  // namespace

void Base64Encoder::add(ByteView bytes, Buffer& out) {
  if (!held_.fill_from(bytes, 3)) return;
  ByteView first = held_.view();
  encode_groups(first, out);
  encode_groups(bytes, out);
  held_.clear();
  held_.append(bytes);
}

void Base64Encoder::finish(Buffer& out) {
  if (held_.empty()) return;
  const std::size_t missing = 3 - held_.size();
  constexpr std::array<std::uint8_t, 2> zeros{};
  add(ByteView(zeros).first(missing), out);
  out.truncate(out.size() - missing);
  out.append(as_bytes("==").first(missing));
}

bool Base64Decoder::add(std::uint8_t digit, Buffer& out) {
  const std::uint8_t value = values[digit];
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
