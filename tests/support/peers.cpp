#include "tests/support/peers.hpp"

#include <gif_lib.h>
#include <lz4frame.h>
#include <tiffio.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "codec/core/bytes.hpp"

namespace lzwd::peers {
namespace {

void require(bool ok, const char* what) {
  if (!ok) throw std::runtime_error(what);
}

constexpr std::size_t tiff_header_size = 8;

// A TIFF file of one row in one strip, written to memory. The header is dropped, so `strip` starts with the strip.
class TiffWriter {
 public:
  TiffWriter(std::size_t width, Bytes& strip) : strip_(strip) {
    strip.clear();
    tiff_ = TIFFClientOpen(
        "memory", "w", this, [](thandle_t, void*, tmsize_t) -> tmsize_t { return 0; }, write, seek,
        [](thandle_t) { return 0; }, [](thandle_t) -> toff_t { return 0; }, nullptr, nullptr);
    require(tiff_ != nullptr, "TIFFClientOpen");
    TIFFSetField(tiff_, TIFFTAG_IMAGEWIDTH, static_cast<std::uint32_t>(width));
    TIFFSetField(tiff_, TIFFTAG_IMAGELENGTH, 1U);
    TIFFSetField(tiff_, TIFFTAG_BITSPERSAMPLE, 8);
    TIFFSetField(tiff_, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff_, TIFFTAG_COMPRESSION, COMPRESSION_LZW);
  }
  TiffWriter(const TiffWriter&) = delete;
  TiffWriter& operator=(const TiffWriter&) = delete;
  ~TiffWriter() {
    closing_ = true;
    TIFFCleanup(tiff_);
  }

  [[nodiscard]] TIFF* get() const { return tiff_; }

 private:
  static tmsize_t write(thandle_t handle, void* data, tmsize_t size) {
    auto& self = *static_cast<TiffWriter*>(handle);
    const auto* bytes = static_cast<const std::uint8_t*>(data);
    if (self.tiff_ != nullptr && !self.closing_) self.strip_.insert(self.strip_.end(), bytes, bytes + size);
    return size;
  }
  static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    return whence == SEEK_END ? tiff_header_size + static_cast<TiffWriter*>(handle)->strip_.size() : offset;
  }

  Bytes& strip_;
  TIFF* tiff_ = nullptr;
  bool closing_ = false;
};

// The directory of such a file, for the reader; the strip itself is handed over apart from it.
Buffer tiff_directory(std::size_t width) {
  Buffer file(as_bytes({"II*\0\x08\0\0\0\x07\0", 10}));
  const auto add = [&file](std::uint16_t tag, std::size_t value) {
    file.append_value(tag);
    file.append_value<std::uint16_t>(TIFF_LONG);
    file.append_value<std::uint32_t>(1);
    file.append_value(static_cast<std::uint32_t>(value));
  };
  add(TIFFTAG_IMAGEWIDTH, width);
  add(TIFFTAG_IMAGELENGTH, 1);
  add(TIFFTAG_BITSPERSAMPLE, 8);
  add(TIFFTAG_COMPRESSION, COMPRESSION_LZW);
  add(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  add(TIFFTAG_STRIPOFFSETS, tiff_header_size);
  add(TIFFTAG_STRIPBYTECOUNTS, 1);
  file.append_value<std::uint32_t>(0);
  return file;
}

struct MemoryFile {
  ByteView bytes;
  std::size_t position = 0;

  std::size_t read(void* to, std::size_t size) {
    ByteView rest = bytes.subspan(std::min(position, bytes.size()));
    const ByteView part = take_front(rest, size);
    std::ranges::copy(part, static_cast<std::uint8_t*>(to));
    position += part.size();
    return part.size();
  }
};

// giflib takes an image of at most 65535 by 65535. The pixel count is all that its codec looks at, so one that is
// large enough is declared and then filled only in part when decoding.
constexpr int gif_side = 40000;

}  // namespace

void tiff_encode(ByteView plain, Bytes& out) {
  const TiffWriter writer(plain.size(), out);
  require(TIFFWriteEncodedStrip(writer.get(), 0, const_cast<std::uint8_t*>(plain.data()), std::ssize(plain)) >= 0,
          "libtiff cannot encode");
}

void tiff_decode(ByteView stream, Bytes& out) {
  const Buffer directory = tiff_directory(out.size());
  MemoryFile file{directory.view()};
  const std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff(
      TIFFClientOpen(
          "memory", "rm", &file,
          [](thandle_t handle, void* to, tmsize_t size) {
            return static_cast<tmsize_t>(static_cast<MemoryFile*>(handle)->read(to, size));
          },
          [](thandle_t, void*, tmsize_t) -> tmsize_t { return 0; },
          [](thandle_t handle, toff_t offset, int) -> toff_t {
            return static_cast<MemoryFile*>(handle)->position = offset;
          },
          [](thandle_t) { return 0; },
          [](thandle_t handle) -> toff_t { return static_cast<MemoryFile*>(handle)->bytes.size(); }, nullptr, nullptr),
      &TIFFClose);
  require(tiff != nullptr, "TIFFClientOpen");
  require(TIFFReadFromUserBuffer(tiff.get(), 0, const_cast<std::uint8_t*>(stream.data()), std::ssize(stream),
                                 out.data(), std::ssize(out)) == 1,
          "libtiff cannot decode");
}

void gif_encode(ByteView plain, int min_code_size, Bytes& out) {
  // giflib ends the stream at the last pixel, so the shape must be exact. Its size fields may overflow: they go unread.
  Bytes file;
  GifFileType* gif = EGifOpen(
      &file,
      [](GifFileType* self, const GifByteType* data, int size) {
        auto& to = *static_cast<Bytes*>(self->UserData);
        to.insert(to.end(), data, data + size);
        return size;
      },
      nullptr);
  ColorMapObject* colours = GifMakeMapObject(1 << min_code_size, nullptr);
  const int width = static_cast<int>(plain.size());
  bool ok = EGifPutScreenDesc(gif, width, 1, 8, 0, colours) == GIF_OK &&
            EGifPutImageDesc(gif, 0, 0, width, 1, false, nullptr) == GIF_OK;
  Bytes pixels(plain.begin(), plain.end());  // giflib masks them in place.
  ok = ok && EGifPutLine(gif, pixels.data(), width) == GIF_OK;
  EGifCloseFile(gif, nullptr);
  GifFreeMapObject(colours);
  require(ok, "giflib cannot encode");

  out.clear();
  const std::size_t headers = 13 + (std::size_t{3} << min_code_size) + 10 + 1;
  for (ByteView rest = ByteView(file).subspan(headers); rest[0] != 0;) {
    const ByteView block = take_front(rest, rest[0] + 1U).subspan(1);
    out.insert(out.end(), block.begin(), block.end());
  }
}

void gif_decode(ByteView stream, int min_code_size, Bytes& out) {
  Buffer bytes(as_bytes({"GIF89a\0\0\0\0\0\0\0,\0\0\0\0", 18}));
  bytes.append_value<std::uint16_t>(gif_side);
  bytes.append_value<std::uint16_t>(gif_side);
  bytes.append_value<std::uint8_t>(0);
  bytes.append_value(static_cast<std::uint8_t>(min_code_size));
  for (bool more = true; more;) {
    const ByteView block = take_front(stream, 255);
    bytes.append_value(static_cast<std::uint8_t>(block.size()));
    bytes.append(block);
    more = !block.empty();
  }
  MemoryFile file{bytes.view()};
  GifFileType* gif = DGifOpen(
      &file,
      [](GifFileType* self, GifByteType* to, int size) {
        return static_cast<int>(static_cast<MemoryFile*>(self->UserData)->read(to, size));
      },
      nullptr);
  require(gif != nullptr, "DGifOpen");
  GifRecordType record{};
  const bool ok = DGifGetRecordType(gif, &record) == GIF_OK && DGifGetImageDesc(gif) == GIF_OK &&
                  DGifGetLine(gif, out.data(), static_cast<int>(out.size())) == GIF_OK;
  DGifCloseFile(gif, nullptr);
  require(ok, "giflib cannot decode");
}

std::size_t lz4_encode(ByteView plain, int level, Bytes& out) {
  LZ4F_preferences_t settings{};
  settings.frameInfo.blockSizeID = LZ4F_max4MB;
  settings.frameInfo.blockMode = LZ4F_blockIndependent;
  settings.frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled;
  settings.compressionLevel = level;
  out.resize(LZ4F_compressFrameBound(plain.size(), &settings));
  const std::size_t size = LZ4F_compressFrame(out.data(), out.size(), plain.data(), plain.size(), &settings);
  require(LZ4F_isError(size) == 0, "liblz4 cannot encode");
  return size;
}

void lz4_decode(ByteView frames, Bytes& out) {
  LZ4F_dctx* context = nullptr;
  LZ4F_createDecompressionContext(&context, LZ4F_VERSION);
  std::size_t read = frames.size();
  std::size_t written = out.size();
  const std::size_t result = LZ4F_decompress(context, out.data(), &written, frames.data(), &read, nullptr);
  LZ4F_freeDecompressionContext(context);
  require(result == 0 && read == frames.size() && written == out.size(), "liblz4 cannot decode");
}

}  // namespace lzwd::peers
