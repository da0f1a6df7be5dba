#include "codec/judge/tar_walk.hpp"

namespace lzwd {
namespace {

constexpr std::size_t block_size = 512;
constexpr std::size_t size_at = 124;
constexpr std::size_t size_bytes = 12;
constexpr std::size_t checksum_at = 148;
constexpr std::size_t checksum_bytes = 8;
constexpr std::size_t type_at = 156;
// In GNU's old form of a sparse file, these say that another block of its map follows.
constexpr std::size_t header_continues_at = 482;
constexpr std::size_t map_continues_at = 504;
// tar fills out its last record, which for tapes could be this large, and old ones did so with stale bytes.
constexpr std::size_t largest_record = 64 * KiB;

// Octal digits or, after a first byte of 0x80, plain binary.
std::uint64_t number_in(ByteView field) {
  std::uint64_t number = 0;
  if (field[0] == 0x80) {
    for (const std::uint8_t byte : field.last(7)) number = number << 8 | byte;
    return number;
  }
  for (const std::uint8_t digit : field) {
    if (digit >= '0' && digit <= '7') {
      number = number * 8 + (digit - '0');
    } else if (digit != ' ' || number != 0) {
      break;
    }
  }
  return number;
}

// Old archives have no magic, so this goes by the checksum. That counts its own field as spaces, and some writers took
// the bytes as signed.
bool is_header(ByteView block) {
  std::uint64_t sum = checksum_bytes * ' ';
  std::uint64_t high_bytes = 0;
  for (const ByteView part : {block.first(checksum_at), block.subspan(checksum_at + checksum_bytes)}) {
    for (const std::uint8_t byte : part) {
      sum += byte;
      high_bytes += byte >> 7U;
    }
  }
  const std::uint64_t stated = number_in(block.subspan(checksum_at, checksum_bytes));
  return stated != 0 && (stated == sum || stated == sum - 256 * high_bytes);
}

}  // namespace

void TarWalk::add(ByteView content) {
  size_ += content.size();
  while (!content.empty() && next_ != Next::nothing) {
    to_skip_ -= take_front(content, to_skip_).size();
    const bool has_block = block_.fill_from(content, block_size);
    if (!has_block) return;
    read_block(block_.view());
    block_.clear();
  }
  after_stop_ += content.size();
}

void TarWalk::read_block(ByteView block) {
  bool map_continues = false;
  if (next_ == Next::sparse_map) {
    map_continues = block[map_continues_at] != 0;
  } else if (is_header(block)) {
    const std::uint8_t type = block[type_at];
    const bool has_no_data = type == '1' || type == '5';  // A hard link or a folder may still state a size.
    member_size_ = has_no_data ? 0 : number_in(block.subspan(size_at, size_bytes));
    map_continues = type == 'S' && block[header_continues_at] != 0;
  } else {
    const bool is_end_mark = std::ranges::none_of(block, std::identity());
    if (next_ == Next::header) stopped_as_ = is_end_mark ? Ending::marked : Ending::unknown;
    next_ = Next::nothing;
    return;
  }
  next_ = map_continues ? Next::sparse_map : Next::header;
  if (!map_continues) to_skip_ = (member_size_ + block_size - 1) / block_size * block_size;
}

TarWalk::Ending TarWalk::ending() const {
  const bool has_stopped = next_ == Next::nothing;
  if (next_ == Next::first_header || (has_stopped && stopped_as_ == Ending::no_tar)) return Ending::no_tar;
  if (to_skip_ != 0 || next_ == Next::sparse_map) return Ending::inside_member;
  if (size_ % block_size != 0) return Ending::inside_block;
  if (!has_stopped) return Ending::unmarked;
  return after_stop_ <= largest_record ? stopped_as_ : Ending::unknown;
}

}  // namespace lzwd
