#include "codec/stream/detect.hpp"

#include <array>

namespace lzwd {
namespace {

using namespace std::string_view_literals;

struct ForeignKind {
  std::string_view magic;
  std::string_view what_and_advice;
};

constexpr std::string_view tiff_file =
    "a whole TIFF file, and lzwd takes a code stream. Send one strip or tile (see its StripOffsets and "
    "StripByteCounts tags) with format=tiff";
constexpr std::string_view gif_file =
    "a whole GIF file, and lzwd takes a code stream. Send one image's data, without sub-block lengths, with "
    "format=gif and its min_code_size";
constexpr std::string_view zip_file = "a zip archive, which lzwd does not read. Use unzip";

constexpr std::array foreign_kinds{
    ForeignKind{"II*\0"sv, tiff_file},
    ForeignKind{"MM\0*"sv, tiff_file},
    ForeignKind{"II+\0"sv, tiff_file},
    ForeignKind{"MM\0+"sv, tiff_file},
    ForeignKind{"GIF87a", gif_file},
    ForeignKind{"GIF89a", gif_file},
    ForeignKind{
        "%PDF-",
        "a whole PDF file, and lzwd takes a code stream. Send the bytes of one LZWDecode stream with format=pdf"},
    ForeignKind{"PK\3\4", zip_file},
    ForeignKind{"PK\5\6", zip_file},
    ForeignKind{"BZh", "bzip2, which lzwd does not read. Use bzip2 -d"},
    ForeignKind{"\3757zXZ\0"sv, "xz, which lzwd does not read. Use xz -d"},
    ForeignKind{"7z\xBC\xAF\x27\x1C", "a 7z archive, which lzwd does not read. Use 7z x"},
    ForeignKind{"\x89PNG", "a PNG image, which holds no LZW. Use an image tool"},
    ForeignKind{"\x1F\x1E", "the output of Unix pack (.z), which lzwd does not read. Use gzip -d"},
    ForeignKind{"\x1F\xA0", "SCO compress -H (LZH), which lzwd does not read. Use gzip -d"},
};

constexpr std::size_t telling_magic_size = 4;

bool begins(ByteView head, std::string_view magic, std::size_t min_size) {
  return magic.size() >= min_size && as_text(head).starts_with(magic);
}

const FormatInfo* find_format(ByteView head, std::size_t min_magic_size) {
  for (const FormatInfo& format : all_formats()) {
    for (const std::string_view magic : format.magics) {
      if (begins(head, magic, min_magic_size)) return &format;
    }
  }
  return nullptr;
}

[[noreturn]] void reject(const std::string& what_and_advice) {
  throw Error(Error::Kind::wrong_format, "The data is " + what_and_advice + ".");
}

void reject_known(const FormatInfo* requested, ByteView head, std::size_t min_magic_size) {
  for (const ForeignKind& kind : foreign_kinds) {
    if (begins(head, kind.magic, min_magic_size)) reject(std::string(kind.what_and_advice));
  }
  const FormatInfo* const found = find_format(head, min_magic_size);
  if (found != nullptr && requested != nullptr) {
    reject(std::string(found->name) + ", not " + std::string(requested->name) +
           ", going by its magic bytes. Name the format " + std::string(found->name) +
           ", or leave the format out to have it detected");
  }
}

std::string in_hex(ByteView bytes) {
  std::string text;
  for (const std::uint8_t byte : bytes) {
    constexpr std::string_view digits = "0123456789ABCDEF";
    text += {' ', digits[byte >> 4], digits[byte & 15U]};
  }
  return text;
}

}  // namespace

const FormatInfo* detect(ByteView head) {
  return find_format(head, 0);
}

const FormatInfo& choose_format(std::optional<Format> requested, ByteView head) {
  if (head.empty()) reject("empty, so there is nothing to decompress. Send the compressed bytes");
  const FormatInfo* const wanted = requested ? &info_of(*requested) : nullptr;
  if (wanted != nullptr && wanted->magics.empty()) {
    reject_known(wanted, head, telling_magic_size);
    return *wanted;
  }
  const FormatInfo* const found = detect(head);
  if (found != nullptr && (wanted == nullptr || wanted == found)) return *found;
  reject_known(wanted, head, 0);
  const std::string start = ": at byte 0 it has" + in_hex(head.first(std::min(head.size(), telling_magic_size)));
  if (wanted != nullptr) {
    reject("not " + std::string(wanted->description) + start + ", and the magic bytes are" +
           in_hex(as_bytes(wanted->magics[0])) + ". Check the file and the format");
  }
  reject("not .Z, LZ4, gzip or zstd" + start +
         ", which is not their magic. A TIFF, PDF or GIF code stream has none: name it with format=tiff, pdf or gif");
}

void reject_if_recognised(const FormatInfo& requested, ByteView head) {
  if (requested.magics.empty()) reject_known(&requested, head, 0);
}

}  // namespace lzwd
