#include "tests/support/libtiff_files.hpp"

#include <sys/mman.h>
#include <tiffio.h>
#include <unistd.h>

namespace lzwd::peers {
namespace {

using File = std::unique_ptr<TIFF, decltype(&TIFFClose)>;

void require(bool ok) {
  if (!ok) throw std::runtime_error("libtiff failed");
}

File open_descriptor(int descriptor, const std::string& mode) {
  File file(TIFFFdOpen(descriptor, "memory", mode.c_str()), &TIFFClose);
  require(file != nullptr);
  return file;
}

void write_page(TIFF* file, const TiffShape& shape, std::uint64_t seed) {
  TIFFSetField(file, TIFFTAG_IMAGEWIDTH, shape.width);
  TIFFSetField(file, TIFFTAG_IMAGELENGTH, shape.length);
  TIFFSetField(file, TIFFTAG_BITSPERSAMPLE, shape.bits);
  TIFFSetField(file, TIFFTAG_SAMPLESPERPIXEL, shape.samples);
  const std::vector<std::uint16_t> extras(shape.samples - 1, EXTRASAMPLE_UNSPECIFIED);
  if (!extras.empty()) TIFFSetField(file, TIFFTAG_EXTRASAMPLES, shape.samples - 1, extras.data());
  TIFFSetField(file, TIFFTAG_SAMPLEFORMAT, shape.floats ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
  TIFFSetField(file, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  TIFFSetField(file, TIFFTAG_PLANARCONFIG, shape.planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
  TIFFSetField(file, TIFFTAG_FILLORDER, shape.reversed_bits ? FILLORDER_LSB2MSB : FILLORDER_MSB2LSB);
  TIFFSetField(file, TIFFTAG_COMPRESSION, shape.compression);
  if (shape.predictor != 1) TIFFSetField(file, TIFFTAG_PREDICTOR, shape.predictor);
  const bool tiled = shape.tile_width != 0;
  if (tiled) TIFFSetField(file, TIFFTAG_TILEWIDTH, shape.tile_width);
  TIFFSetField(file, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, shape.block_length);

  const std::uint32_t strips_per_plane = (shape.length + shape.block_length - 1) / shape.block_length;
  for (std::uint32_t i = 0; i < (tiled ? TIFFNumberOfTiles(file) : TIFFNumberOfStrips(file)); ++i) {
    const std::uint32_t rows = std::min(shape.block_length, shape.length - i % strips_per_plane * shape.block_length);
    test::Bytes block = test::medley(tiled ? TIFFTileSize(file) : TIFFVStripSize(file, rows), seed + i);
    require((tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(file, i, block.data(), std::ssize(block)) >= 0);
  }
  require(TIFFWriteDirectory(file) == 1);
}

}  // namespace

test::Bytes write_tiff_file(const TiffShape& shape, std::uint64_t seed) {
  const int descriptor = memfd_create("tiff", 0);
  {
    const File file =
        open_descriptor(dup(descriptor), std::string(shape.big_endian ? "wb" : "wl") + (shape.big_tiff ? "8" : ""));
    for (int page = 0; page < shape.pages; ++page) write_page(file.get(), shape, seed + page);
  }
  test::Bytes bytes(lseek(descriptor, 0, SEEK_END));
  require(pread(descriptor, bytes.data(), bytes.size(), 0) == std::ssize(bytes) && close(descriptor) == 0);
  return bytes;
}

std::vector<test::Bytes> read_tiff_blocks(ByteView bytes) {
  const int descriptor = memfd_create("tiff", 0);
  require(pwrite(descriptor, bytes.data(), bytes.size(), 0) == std::ssize(bytes));
  const File file = open_descriptor(descriptor, "rcm");
  std::vector<test::Bytes> blocks;
  do {
    const bool tiled = TIFFIsTiled(file.get()) != 0;
    for (std::uint32_t i = 0; i < (tiled ? TIFFNumberOfTiles : TIFFNumberOfStrips)(file.get()); ++i) {
      test::Bytes& block = blocks.emplace_back((tiled ? TIFFTileSize : TIFFStripSize)(file.get()));
      const tmsize_t size = (tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(file.get(), i, block.data(), -1);
      require(size > 0);
      block.resize(size);
    }
  } while (TIFFReadDirectory(file.get()) == 1);
  return blocks;
}

}  // namespace lzwd::peers
