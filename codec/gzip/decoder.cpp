#include "codec/gzip/decoder.hpp"

#include <libdeflate.h>

#include "codec/core/stats.hpp"

namespace lzwd::gzip {
namespace {

constexpr std::uint8_t deflate_method = 8;

namespace flag {
constexpr std::uint8_t header_crc = 2, extra = 4, name = 8, comment = 16, reserved = 0xE0;
}  // namespace flag

}  // namespace

bool Decoder::opens_member(ByteView head) const {
  if (wrapper_ == Wrapper::gzip) return agrees(head, "\x1F\x8B");
  return head.size() >= 2 && head[0] == 0x78 && (0x7800 + head[1]) % 31 == 0;
}

std::optional<std::uint32_t> Decoder::output_crc32() const {
  return wrapper_ == Wrapper::gzip && member_output_ == total_output_ ? std::optional(checksum_) : std::nullopt;
}

Step Decoder::step_member(ByteView& input, bool last) {
  output_.clear();
  if (part_ < Part::data && (wrapper_ == Wrapper::gzip ? read_gzip_header(input) : read_zlib_header(input))) {
    checksum_ = wrapper_ == Wrapper::gzip ? 0 : 1;
    member_output_ = 0;
    field_.clear();
  }
  if (part_ == Part::data && read_data(input)) return {output_.view(), Step::Next::call_again};
  if (part_ == Part::trailer && read_trailer(input)) return {{}, Step::Next::done};
  if (last) fail("it ends inside a member", Error::Kind::truncated);
  return {output_.view(), Step::Next::needs_input};
}

bool Decoder::read_zlib_header(ByteView& input) {
  if (!field_.fill_from(input, 2)) return false;
  const ByteView header = field_.view();
  if ((header[0] & 0x8F) != deflate_method || (header[0] << 8 | header[1]) % 31 != 0) fail("its header is invalid");
  if ((header[1] & 0x20) != 0)
    throw Error(Error::Kind::wrong_format, "The zlib data needs a preset dictionary, which lzwd does not take.");
  part_ = Part::data;
  return true;
}

bool Decoder::read_gzip_header(ByteView& input) {
  for (; part_ != Part::data; part_ = static_cast<Part>(static_cast<int>(part_) + 1), field_.clear()) {
    const ByteView offered = input;
    const bool whole = read_header_part(input);
    if (part_ != Part::header_crc)
      header_crc_ = update_crc32(header_crc_, offered.first(offered.size() - input.size()));
    if (!whole) return false;
  }
  header_crc_ = 0;
  return true;
}

bool Decoder::read_header_part(ByteView& input) {
  const auto lacks = [this](std::uint8_t bit) { return (flags_ & bit) == 0; };
  switch (part_) {
    case Part::header:
      if (!field_.fill_from(input, 10)) return false;
      flags_ = field_.view()[3];
      if (field_.view()[2] != deflate_method || !lacks(flag::reserved))
        fail("its header has an unknown method or flag");
      return true;
    case Part::extra_size:
      if (!lacks(flag::extra) && !field_.fill_from(input, 2)) return false;
      extra_left_ = lacks(flag::extra) ? 0 : load<std::uint16_t>(field_.view().data());
      return true;
    case Part::extra:
      return (extra_left_ -= take_front(input, extra_left_).size()) == 0;
    case Part::header_crc:
      if (lacks(flag::header_crc)) return true;
      if (!field_.fill_from(input, 2)) return false;
      if (load<std::uint16_t>(field_.view().data()) != (header_crc_ & 0xFFFF))
        fail("its header's checksum does not match", Error::Kind::checksum_mismatch);
      return true;
    default:
      if (lacks(part_ == Part::name ? flag::name : flag::comment)) return true;
      take_front(input, as_text(input).find('\0'));
      return !take_front(input, 1).empty();
  }
}

// False if it needs more input.
bool Decoder::read_data(ByteView& input) {
  // Small data gets a small buffer, which is quicker to come by.
  const std::size_t room = total_output_ == 0 && input.size() < 16 * KiB ? 64 * KiB : step_bytes;
  ByteView part = input.first(std::min(input.size(), step_bytes));
  const std::size_t offered = part.size();
  const Inflater::Result result = inflater_->inflate(part, output_, room);
  take_front(input, offered - part.size());
  member_output_ += output_.size();
  total_output_ += output_.size();
  if (result.fault != nullptr) fail(result.fault);
  checksum_ = wrapper_ == Wrapper::gzip ? update_crc32(checksum_, output_.view())
                                        : libdeflate_adler32(checksum_, output_.view().data(), output_.size());
  if (result.ended) {
    give_back(result.read_ahead.view());
    part_ = Part::trailer;
  }
  return result.ended || !input.empty() || output_.size() == room;
}

bool Decoder::read_trailer(ByteView& input) {
  if (!field_.fill_from(input, wrapper_ == Wrapper::gzip ? 8 : 4)) return false;
  const auto stated = load<std::uint32_t>(field_.view().data());
  if (checksum_ != (wrapper_ == Wrapper::gzip ? stated : __builtin_bswap32(stated))) {
    fail("the checksum does not match", Error::Kind::checksum_mismatch);
  }
  if (wrapper_ == Wrapper::gzip &&
      load<std::uint32_t>(&field_.view()[4]) != static_cast<std::uint32_t>(member_output_)) {
    fail("the length in its trailer does not match");
  }
  field_.clear();
  inflater_->reset();
  part_ = Part::header;
  return true;
}

}  // namespace lzwd::gzip
