#include "codec/stream/detect.hpp"

#include <array>

namespace lzwd {
namespace {

using namespace std::string_view_literals;

struct ForeignKind {
  std::string_view magic;
  std::string_view what_and_advice;
  bool compressed = false;
  std::optional<Format> holds{};
};

constexpr std::string_view tiff_file = "a whole TIFF file, and not a code stream";
constexpr std::string_view gif_file = "a whole GIF file, which has no uncompressed form";
constexpr std::string_view pdf_file =
    "a whole PDF file, which is qpdf's job: 'qpdf --stream-data=uncompress in.pdf out.pdf' decompresses its streams, "
    "and 'qpdf --recompress-flate in.pdf out.pdf' moves them from LZW to Deflate";
constexpr std::string_view zip_file = "a zip archive, which lzwd does not read. Use unzip";
constexpr std::string_view saved_as_text =
    "compressed data that was treated as UTF-8 text, which changed its bytes above 127. Fetch it again as binary";

constexpr std::string_view plain_text =
    "plain text, and not .Z, LZ4, gzip, zlib or zstd. It may have been decompressed already";

constexpr std::array foreign_kinds{
    ForeignKind{"II*\0"sv, tiff_file, false, Format::tiff},
    ForeignKind{"MM\0*"sv, tiff_file, false, Format::tiff},
    ForeignKind{"II+\0"sv, tiff_file, false, Format::tiff},
    ForeignKind{"MM\0+"sv, tiff_file, false, Format::tiff},
    ForeignKind{"GIF87a", gif_file, false, Format::gif},
    ForeignKind{"GIF89a", gif_file, false, Format::gif},
    ForeignKind{"%PDF-", pdf_file, false, Format::pdf},
    ForeignKind{"PK\3\4", zip_file, true},
    ForeignKind{"PK\5\6", zip_file, true},
    ForeignKind{"BZh", "bzip2, which lzwd does not read. Use bzip2 -d", true},
    ForeignKind{"\3757zXZ\0"sv, "xz, which lzwd does not read. Use xz -d", true},
    ForeignKind{"7z\xBC\xAF\x27\x1C", "a 7z archive, which lzwd does not read. Use 7z x", true},
    ForeignKind{"\x1F\x1E", "the output of Unix pack (.z), which lzwd does not read. Use gzip -d", true},
    ForeignKind{"\x1F\xA0", "SCO compress -H (LZH), which lzwd does not read. Use gzip -d", true},
    ForeignKind{"\x13\x5D\x65\x8C",
                "an InstallShield archive, which shares only its extension with Unix compress. Use unshieldv3", true},
    ForeignKind{"mozLz40", "Firefox's mozLz4, a bare LZ4 block and not a frame. Use a tool for .jsonlz4 files", true},
    ForeignKind{"LZ4Block", "lz4-java's block stream and not an LZ4 frame. Read it with LZ4BlockInputStream", true},
    ForeignKind{"\x89PNG", "a PNG image, which holds no LZW. Use an image tool"},
    ForeignKind{"\xFF\xD8\xFF", "a JPEG image, which holds no LZW. Use an image tool"},
    ForeignKind{"\x1F\xEF\xBF\xBD", saved_as_text},
    ForeignKind{"\x1F\xC2\x8B", saved_as_text},
    ForeignKind{"\x1F\xC2\x9D", saved_as_text},
    ForeignKind{"\x1F\xE2\x80\xB9", saved_as_text},
    ForeignKind{"(\xEF\xBF\xBD/", saved_as_text},
    ForeignKind{"(\xC2\xB5/", saved_as_text},
    ForeignKind{"x\xEF\xBF\xBD", saved_as_text},
    ForeignKind{"version https://git-lfs", "a Git LFS pointer, and not the file that it stands for. Run git lfs pull"},
};

constexpr std::size_t telling_magic_size = 4;

bool begins(ByteView head, std::string_view magic, std::size_t min_size) {
  return magic.size() >= min_size && !head.empty() && as_text(head)[0] == magic[0] && as_text(head).starts_with(magic);
}

const FormatInfo* find_format(ByteView head, std::size_t min_magic_size) {
  for (const FormatInfo& format : all_formats()) {
    for (const std::string_view magic : format.magics) {
      if (begins(head, magic, min_magic_size)) return &format;
    }
  }
  return nullptr;
}

const ForeignKind* find_foreign(ByteView head, std::size_t min_magic_size) {
  const auto* const found = std::ranges::find_if(
      foreign_kinds, [&](const ForeignKind& kind) { return begins(head, kind.magic, min_magic_size); });
  return found == foreign_kinds.end() ? nullptr : found;
}

bool is_letter(char c) {
  return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

bool is_printable(std::string_view text) {
  const auto is_control = [](char c) {
    return static_cast<unsigned char>(c) < ' ' && c != '\t' && c != '\n' && c != '\r';
  };
  const auto is_ascii = [](char c) { return static_cast<unsigned char>(c) < 128; };
  // Other scripts have few ASCII bytes, but compressed data of any length has control bytes.
  return std::ranges::none_of(text, is_control) && (text.size() >= 64 || std::ranges::all_of(text, is_ascii));
}

bool is_utf16(std::string_view text) {
  if (text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF")) return true;
  std::array<std::string, 2> halves;
  for (std::size_t i = 0; i < text.size(); ++i) halves.at(i % 2) += text[i];
  const auto is_zeros = [](const std::string& half) { return half.find_first_not_of('\0') == std::string::npos; };
  return text.size() >= 8 &&
         ((is_zeros(halves[0]) && is_printable(halves[1])) || (is_zeros(halves[1]) && is_printable(halves[0])));
}

bool is_base64(std::string_view text) {
  const auto is_digit = [](char c) {
    return is_letter(c) || (c >= '0' && c <= '9') || "+/=-_\r\n"sv.find(c) != std::string::npos;
  };
  // How gzip, .Z, zstd, LZ4 and zlib begin in base64.
  constexpr std::array openings{"H4sI"sv, "H52"sv, "KLUv/"sv, "BCJNG"sv, "eJ"sv, "eN"sv};
  const bool known =
      std::ranges::any_of(openings, [text](std::string_view opening) { return text.starts_with(opening); });
  const auto has = [text](char low, char high) {
    return std::ranges::any_of(text, [=](char c) { return c >= low && c <= high; });
  };
  const bool mixed = text.find('\n') >= 60 && text.size() >= 60 && has('a', 'z') && has('A', 'Z') && has('0', '9');
  return std::ranges::all_of(text, is_digit) && (known || mixed);
}

// Empty if `head` is not text.
std::string_view describe_text(ByteView head) {
  std::string_view text = as_text(head).substr(0, description_bytes);
  if (is_utf16(text)) {
    return "UTF-16 text, as PowerShell's > makes of anything. Save compressed data as binary, and JSON as UTF-8";
  }
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  if (!is_printable(text)) return {};
  text.remove_prefix(std::min(text.find_first_not_of(" \t\r\n"), text.size()));
  std::string lower(text);
  for (char& c : lower) c = is_letter(c) ? static_cast<char>(c | 0x20) : c;
  for (const std::string_view mark : {"<!doctype html", "<html", "<head", "<body", "<title", "<h1", "<error"}) {
    if (lower.starts_with('<') && lower.find(mark) != std::string::npos) {
      return "an HTML page, most likely a login or error page that was saved in place of the file. Fetch it again";
    }
  }
  if (is_base64(text)) return "base64 text. Decode it first, as with base64 -d";
  return plain_text;
}

// Where the caller has named a format, that the bytes are printable is too weak a sign to overrule its decoder.
bool is_telling_text(ByteView head, bool format_is_named) {
  const std::string_view kind = describe_text(head);
  return !kind.empty() && !(format_is_named && kind == plain_text);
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

bool is_whole_file(Format format, ByteView head) {
  const ForeignKind* const kind = find_foreign(head, 0);
  return kind != nullptr && kind->holds == format;
}

bool looks_compressed(ByteView head) {
  if (const ForeignKind* const kind = find_foreign(head, 0)) return kind->compressed;
  const FormatInfo* const format = detect(head);
  // Text can begin with a weak magic by chance, so only its most usual form counts, and only if it is not text.
  return format != nullptr && (!format->weak_magic ||
                               (as_text(head)[0] == format->magics[0][0] && !is_printable(as_text(head).substr(0, 2))));
}

Message describe_data(ByteView head) {
  if (head.empty()) return "empty";
  if (const ForeignKind* const kind = find_foreign(head, 0)) {
    const std::string what(kind->what_and_advice);
    if (kind->holds == Format::gif) return what + ". " + operation_term("recompress") + " makes it smaller";
    if (kind->holds != Format::tiff) return what;
    return what + ". Use " + operation_term("recompress") + ", with " + option_term("compression", "none") +
           " to unpack it";
  }
  if (const FormatInfo* const format = detect(head); format != nullptr && looks_compressed(head))
    return std::string(format->name);
  if (const std::string_view text = describe_text(head); !text.empty()) return std::string(text);
  return "of no kind that lzwd knows: at byte 0 it has" + in_hex(head.first(std::min(head.size(), telling_magic_size)));
}

const FormatInfo* choose_format(std::optional<Format> requested, ByteView head) {
  if (head.empty()) return nullptr;
  const FormatInfo* const wanted = requested ? &info_of(*requested) : nullptr;
  if (wanted != nullptr && wanted->magics.empty()) {
    return find_foreign(head, telling_magic_size) != nullptr || find_format(head, telling_magic_size) != nullptr
               ? nullptr
               : wanted;
  }
  const FormatInfo* const found = detect(head);
  return wanted == nullptr || wanted == found ? found : nullptr;
}

bool is_other_data(ByteView head, const FormatInfo& tried, bool was_requested) {
  return find_foreign(head, 0) != nullptr || (looks_compressed(head) && detect(head) != &tried) ||
         (head.size() >= (tried.weak_magic ? 3 : 16) && is_telling_text(head, was_requested));
}

Message wrong_format_message(std::optional<Format> requested, ByteView head) {
  const Message what = "The data is " + describe_data(head);
  const FormatInfo* const found = looks_compressed(head) ? detect(head) : nullptr;
  if (head.empty()) return what + ", so there is nothing to decompress.";
  if (found != nullptr && requested) {
    return what + ", not " + std::string(info_of(*requested).name) + ", going by its magic bytes. Use " +
           option_term("format", found->name) + ", or leave the format out to have it detected.";
  }
  if (find_foreign(head, 0) != nullptr || is_telling_text(head, requested.has_value())) return what + ".";
  if (requested && !info_of(*requested).magics.empty()) {
    const FormatInfo& wanted = info_of(*requested);
    return "The data begins with" + in_hex(head.first(std::min(head.size(), telling_magic_size))) +
           " at byte 0, and the format " + std::string(wanted.name) + " begins with" +
           in_hex(as_bytes(wanted.magics[0])) + ".";
  }
  return what + ", which is not .Z, LZ4, gzip, zlib or zstd. A bare LZW code stream has no magic bytes, and needs " +
         option_term("format", "tiff") +
         ", pdf or gif. Name one only if you know it, since a wrong guess can give wrong bytes with no error.";
}

}  // namespace lzwd
