// Holds the encoders' two branch-free loops to plain forms of the same work.
#pragma once

#include <map>

#include "codec/lz77/greedy_matcher.hpp"
#include "codec/lz77/two_pass_matcher.hpp"
#include "codec/lzw/encoding/lanes.hpp"
#include "tests/support/samples.hpp"

namespace lzwd::test {

// LZW as a textbook has it, with a clear code whenever the table is full.
inline void write_as_textbook(const lzw::Dialect& dialect, ByteView text, lzw::CodeWriter& writer, Buffer& out) {
  std::map<std::pair<lzw::Code, std::uint8_t>, lzw::Code> table;
  lzw::Code phrase = text[0];
  for (const std::uint8_t byte : text.subspan(1)) {
    const auto next_entry = static_cast<lzw::Code>(dialect.first_entry + table.size());
    const auto [entry, is_new] = table.try_emplace({phrase, byte}, next_entry);
    if (!is_new) {
      phrase = entry->second;
      continue;
    }
    writer.put(std::array{phrase}, out);
    phrase = byte;
    if (table.size() < dialect.entries_to_learn()) continue;
    writer.clear(out);
    table.clear();
  }
  writer.put(std::array{phrase}, out);
}

// `text` has at least four bytes, and is cut into pieces of unequal sizes.
inline bool lanes_agree_with_textbook(const lzw::Dialect& dialect, ByteView text, Random& random) {
  lzw::Lanes::Pieces pieces;
  for (std::size_t left = pieces.size(); left > 0; --left)
    pieces[left - 1] = take_front(text, left == 1 ? text.size() : 1 + random() % (text.size() / left));
  lzw::Lanes lanes(dialect);
  lanes.parse(pieces);
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    std::array<Buffer, 2> bytes;
    std::array<lzw::CodeWriter, 2> writers{lzw::CodeWriter(dialect), lzw::CodeWriter(dialect)};
    for (Buffer& each : bytes) each.prepare(2 * pieces[i].size() + 64);
    for (bool has_more = true; has_more;) has_more = lanes.write_table(i, writers[0], bytes[0]);
    write_as_textbook(dialect, pieces[i], writers[1], bytes[1]);
    writers[0].finish(bytes[0]);
    writers[1].finish(bytes[1]);
    if (!std::ranges::equal(bytes[0].view(), bytes[1].view())) return false;
  }
  return true;
}

// An LZ4 block, decoded a byte at a time.
inline Bytes decode_as_textbook(ByteView block) {
  Bytes plain;
  const auto length_from = [&block](std::size_t length) {
    for (std::uint8_t more = length == 15 ? 255 : 0; more == 255; length += more) more = take_front(block, 1)[0];
    return length;
  };
  while (true) {
    const std::uint8_t token = take_front(block, 1)[0];
    const ByteView literals = take_front(block, length_from(token >> 4));
    plain.insert(plain.end(), literals.begin(), literals.end());
    if (block.empty()) return plain;
    const std::size_t distance = load<std::uint16_t>(take_front(block, 2).data());
    for (std::size_t left = 4 + length_from(token & 15); left > 0; --left)
      plain.push_back(plain.at(plain.size() - distance));
  }
}

// The block that the default level writes, as decoded by the textbook.
inline Bytes through_both_matchers(const Bytes& text) {
  Bytes block(lz77::block_bound(text.size()) + lz77::SequenceWriter::slack);
  lz77::SequenceWriter writer{block.data()};
  lz77::match_greedily(text, {}, writer);
  return decode_as_textbook({block.data(), writer.out});
}

// What the first matcher writes, with the rest as literals, decoded by the textbook; and how much of it is not the
// rest.
inline std::pair<Bytes, std::size_t> through_two_passes(const Bytes& text) {
  Bytes block(lz77::block_bound(text.size()) + lz77::SequenceWriter::slack);
  lz77::SequenceWriter writer{block.data()};
  const std::size_t covered = lz77::match_in_two_passes(text, writer);
  writer.finish(ByteView(text).subspan(covered));
  return {decode_as_textbook({block.data(), writer.out}), covered};
}

}  // namespace lzwd::test
