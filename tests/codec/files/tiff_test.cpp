// Drawn TIFF files, written and read by libtiff.
#include "codec/files/core/memory_file.hpp"
#include "codec/files/file_run.hpp"
#include "codec/files/tiff/structure/predictor.hpp"
#include "codec/files/whole_file.hpp"
#include "tests/support/expect.hpp"
#include "tests/support/libtiff_files.hpp"

namespace lzwd::test {
namespace {

template <class T>
T one_of(Random& random, std::initializer_list<T> choices) {
  return choices.begin()[random() % choices.size()];
}

peers::TiffShape draw_shape(Random& random) {
  const auto up_to = [&random](std::uint32_t most) { return static_cast<std::uint32_t>(1 + random() % most); };
  const auto coin = [&random] { return random() % 2 == 0; };
  const bool tiled = coin();
  const bool floats = random() % 3 == 0;
  const int bits =
      floats ? one_of(random, {16, 24, 32, 64}) : one_of(random, {1, 2, 4, 8, 8, 8, 12, 16, 16, 24, 32, 64});
  const int compression = one_of(random, {1, 5, 8, 32773, 32946, 50000});
  const bool predicted = compression != 1 && compression != 32773 && coin();
  const int predictor = !predicted ? 1 : floats ? 3 : bits >= 8 && std::has_single_bit(unsigned(bits)) ? 2 : 1;
  return {up_to(90),
          up_to(70),
          tiled ? 16 * up_to(3) : up_to(80),
          tiled ? 16 * up_to(3) : 0,
          bits,
          one_of(random, {1, 1, 2, 3, 3, 4, 5, 17}),
          floats,
          coin(),
          coin(),
          coin(),
          random() % 5 == 0,
          compression,
          predictor,
          static_cast<int>(up_to(2))};
}

TEST(TiffPredictor, IsUndoneByThePortableCodeAndTheVectorCodeAlike) {
  for (const Isa isa : {Isa::portable, best_isa()}) {
    for (const std::uint64_t sample_bytes : {1, 2, 4, 8}) {
      for (std::uint64_t stride = 1; stride <= 5; ++stride) {
        const tiff::RowFormat format{77 * stride * sample_bytes, sample_bytes, stride, false, isa};
        Bytes rows = noise(2 * format.bytes);
        tiff::apply_predictor(2, format, rows);
        tiff::undo_predictor(2, format, rows);
        EXPECT_TRUE(rows == noise(2 * format.bytes)) << sample_bytes << " bytes, " << stride << " to a pixel";
      }
    }
  }
}

TEST(TiffFiles, KeepTheirSamplesWhateverTheGeometryDepthPredictorAndByteOrder) {
  for (std::uint64_t seed = 0; seed < 500; seed += sweep_step) {
    SCOPED_TRACE(seed);
    Random random(seed);
    Bytes file = peers::write_tiff_file(draw_shape(random), seed);
    const std::vector<Bytes> blocks = peers::read_tiff_blocks(file);
    for (int round = 0; round < 2; ++round) {
      const auto compression = static_cast<Compression>(random() % 4);
      file = recompress(file,
                        {compression, static_cast<Predictor>(random() % (compression == Compression::none ? 3 : 5))});
      ASSERT_TRUE(peers::read_tiff_blocks(file) == blocks);
    }
  }
}

TEST(TiffFiles, AStripOfManySegmentsIsOneStream) {
  // Rows that do not divide a segment, and then rows that are longer than one.
  for (const auto& [width, length] : {std::pair{1001U, 800U}, {200'001U, 4U}}) {
    const Bytes file =
        peers::write_tiff_file({width, length, length, 0, 16, 3, false, false, true, false, true, 5, 2, 1}, 1);
    const std::vector<Bytes> blocks = peers::read_tiff_blocks(file);
    for (const Compression compression :
         {Compression::lzw, Compression::deflate, Compression::zstd, Compression::none}) {
      EXPECT_TRUE(peers::read_tiff_blocks(recompress(file, {compression, Predictor::keep})) == blocks);
    }
  }
}

TEST(TiffFiles, TheCheckOfAResultSeesAChangedTagOrKeptByte) {
  const Bytes file =
      joined({peers::write_tiff_file({20, 20, 8, 0, 8, 3, false, false, false, false, false, 1, 1, 2}, 1),
              as_bytes("signature")});
  const MemorySource source(file);
  MemoryStore result;
  const FileReport report = FileRun(source, result, {}, {}).run_to_end();
  EXPECT_TRUE(same_apart_from_samples(source, result, report));
  constexpr std::size_t photometric_value = 8 + 2 + 4 * 12 + 8;
  for (const std::size_t at : {photometric_value, result.bytes.size() - 1}) {
    result.bytes[at] ^= 1;
    EXPECT_FALSE(same_apart_from_samples(source, result, report)) << at;
    result.bytes[at] ^= 1;
  }
}

TEST(TiffFiles, ACutFileIsNeverASuccess) {
  const Bytes file =
      recompress(peers::write_tiff_file({20, 20, 8, 0, 8, 3, false, false, false, false, false, 1, 1, 2}, 1));
  for (std::size_t size = 4; size < file.size(); ++size) {
    EXPECT_TRUE(
        fails([&] { std::ignore = recompress(ByteView(file).first(size)); }, Problem::truncated_data, "at byte"))
        << size;
  }
}

}  // namespace
}  // namespace lzwd::test
