#include "codec/gzip/encoder.hpp"

#include <libdeflate.h>
#include <zlib.h>

#include <array>

#include "codec/core/recycled.hpp"

namespace lzwd::gzip {
namespace {

struct LastBlock {
  std::size_t first_bit = 0;
  std::size_t end_bit = 0;
};

// zlib can stop at each block's end and say how many bits of its input are left.
LastBlock find_last_block(ByteView deflated) {
  z_stream stream{};
  if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, decltype(&inflateEnd)> guard(&stream, &inflateEnd);
  constexpr std::size_t room = 256 * KiB;
  const RawArray<std::uint8_t> waste = allocate_raw<std::uint8_t>(room);
  stream.next_in = deflated.data();
  stream.avail_in = static_cast<uInt>(deflated.size());
  for (LastBlock last;;) {
    stream.next_out = waste.get();
    stream.avail_out = room;
    if (inflate(&stream, Z_BLOCK) != Z_OK) throw std::runtime_error("zlib cannot read what libdeflate wrote");
    constexpr int at_block_end = 128;
    constexpr int in_last_block = 64;
    if ((stream.data_type & at_block_end) == 0) continue;
    last.first_bit = std::exchange(last.end_bit, stream.total_in * 8 - static_cast<std::size_t>(stream.data_type & 63));
    if ((stream.data_type & in_last_block) != 0) return last;
  }
}

// Clears the last block's final flag, and adds an empty stored block, which ends on a byte. Returns the new size.
std::size_t leave_open(std::uint8_t* deflated, std::size_t size) {
  const LastBlock last = find_last_block({deflated, size});
  deflated[last.first_bit / 8] &= static_cast<std::uint8_t>(~(1U << last.first_bit % 8));
  std::uint8_t* const tail = deflated + last.end_bit / 8;
  tail[0] = static_cast<std::uint8_t>(last.end_bit % 8 == 0 ? 0 : tail[0] & ((1U << last.end_bit % 8) - 1));
  tail[1] = 0;
  const std::size_t lengths_at = (last.end_bit + 3 + 7) / 8;
  store(deflated + lengths_at, std::uint32_t{0xFFFF0000});
  return lengths_at + 4;
}

}  // namespace

bool Encoder::encode_block(ByteView block, bool final_block, Buffer& out) {
  if (block.empty()) return true;
  const Recycled<libdeflate_compressor, libdeflate_free_compressor> compressor(
      level_, [this] { return libdeflate_alloc_compressor(level_); });
  const std::size_t bound = libdeflate_deflate_compress_bound(compressor.get(), block.size());
  std::uint8_t* const deflated = out.prepare(bound + 8);
  const std::size_t size = libdeflate_deflate_compress(compressor.get(), block.data(), block.size(), deflated, bound);
  out.commit(final_block ? size : leave_open(deflated, size));
  return true;
}

void MemberWriter::observe(ByteView plain) {
  if (wrapper_ == Wrapper::zlib && !plain.empty()) adler32_ = libdeflate_adler32(adler32_, plain.data(), plain.size());
}

void MemberWriter::begin_segment(Buffer& out) {
  if (started_) return;
  started_ = true;
  const auto by_level = [this](std::uint8_t fastest, std::uint8_t usual, std::uint8_t best) {
    return level_ == 1 ? fastest : level_ == 9 ? best : usual;
  };
  if (wrapper_ == Wrapper::zlib) {
    out.append(std::array<std::uint8_t, 2>{0x78, by_level(0x01, 0x9C, 0xDA)});
  } else {
    out.append(std::array<std::uint8_t, 10>{0x1F, 0x8B, Z_DEFLATED, 0, 0, 0, 0, 0, by_level(4, 0, 2), 3});
  }
}

void MemberWriter::finish(const Stats& stats, Buffer& out) {
  // Only a short segment knows that it is the last. After any other comes an empty final block.
  if (stats.original_bytes % Encoder::segment_size == 0) out.append_value(std::uint16_t{0x0003});
  if (wrapper_ == Wrapper::zlib) {
    out.append_value(__builtin_bswap32(adler32_));
  } else {
    out.append_value(stats.crc32);
    out.append_value(static_cast<std::uint32_t>(stats.original_bytes));
  }
  details_ = {std::min(stats.original_bytes, window), window};
}

}  // namespace lzwd::gzip
