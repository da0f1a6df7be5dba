#include "codec/files/gif/frames.hpp"

#include <array>

namespace lzwd::gif {

void fail(std::uint64_t offset, const std::string& cause, Error::Kind kind) {
  const char* state = kind == Error::Kind::truncated ? "truncated" : "damaged";
  throw Error(kind,
              std::string("The GIF file is ") + state + " at byte " + std::to_string(offset) + ": " + cause + ".");
}

FrameFinder::FrameFinder(const Source& source) : cache_(source, 64 * KiB) {
  skip_palette(take(13)[10]);
}

std::optional<Frame> FrameFinder::next() {
  no_trailer_ = frames_ != 0 && offset_ == cache_.source().size();
  if (no_trailer_) return std::nullopt;
  for (std::uint8_t mark = take(1)[0]; mark != ','; mark = take(1)[0]) {
    if (mark == ';') {
      look_past_trailer();
      return std::nullopt;
    }
    if (mark == '!') {
      skip_extension();
    } else if (mark == 0) {
      stray_byte_ = true;
    } else {
      fail(offset_ - 1, "a block begins with " + std::to_string(mark) + ", which marks no image, extension or trailer");
    }
  }
  const ByteView descriptor = take(9);
  const std::uint64_t pixels = std::uint64_t{load<std::uint16_t>(&descriptor[4])} * load<std::uint16_t>(&descriptor[6]);
  skip_palette(descriptor[8]);
  const std::uint64_t start = offset_;
  const unsigned code_size = take(1)[0];
  if (code_size < 1 || code_size > 11)
    fail(start, "frame " + std::to_string(frames_) + " has the code size " + std::to_string(code_size));
  skip_sub_blocks();
  return Frame{frames_++, pixels, start, offset_, code_size, stray_byte_};
}

void FrameFinder::skip_extension() {
  constexpr std::uint8_t plain_text = 0x01, graphic_control = 0xF9, comment = 0xFE, application = 0xFF;
  // Loop counts, XMP, an ICC profile, and ImageMagick's gamma and profiles. None holds an offset or a checksum.
  constexpr std::array<std::string_view, 7> known_applications{"NETSCAPE", "ANIMEXTS", "XMP Data", "ICCRGBG1",
                                                               "ImageMag", "MGK8BIM0", "MGKIPTC0"};
  const std::uint64_t start = offset_ - 1;
  const std::uint8_t label = take(1)[0];
  skip_sub_blocks();
  if (!unknown_.empty() || label == plain_text || label == graphic_control || label == comment) return;
  std::string name(as_text(cache_.view(start + 3, std::min<std::uint64_t>(8, offset_ - start - 3))));
  if (label == application && std::ranges::count(known_applications, name) != 0) return;
  std::ranges::replace_if(name, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  unknown_ =
      (label == application ? "the application extension " + name : "an extension of kind " + std::to_string(label)) +
      " at offset " + std::to_string(start);
}

void FrameFinder::look_past_trailer() {
  const std::uint64_t size = cache_.source().size() - offset_;
  if (!unknown_.empty()) return;
  SourceRange(cache_.source(), offset_, size).read_all([&](ByteView chunk) {
    if (std::ranges::any_of(chunk, std::identity())) unknown_ = std::to_string(size) + " bytes after its trailer";
  });
}

ByteView FrameFinder::take(std::size_t count) {
  if (!cache_.holds(offset_, count)) fail(cache_.source().size(), "it ends before its trailer", Error::Kind::truncated);
  return cache_.view(std::exchange(offset_, offset_ + count), count);
}

void FrameFinder::skip_palette(std::uint8_t flags) {
  if ((flags & 0x80) != 0) take(std::size_t{6} << (flags & 7));
}

// An XMP packet is not laid out in sub-blocks, but ends with a ramp that brings any such walk to its end.
void FrameFinder::skip_sub_blocks() {
  while (const std::uint8_t size = take(1)[0]) take(size);
}

}  // namespace lzwd::gif
