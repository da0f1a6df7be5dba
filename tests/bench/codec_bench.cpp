// Times the codecs in process beside libtiff, giflib and liblz4. `./dev bench` runs it and works out the ratios.
//
// Usage: codec_bench [benchmark flags] SCRATCH FILE...   where SCRATCH/NAME.Z is ncompress's output for each FILE.
// A benchmark is named WORK/WHO/FILE. Everyone reads from memory and writes to one whole buffer in memory, and our
// time includes the CRC-32 of the metadata.
#include <benchmark/benchmark.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <list>

#include "tests/support/peers.hpp"

namespace {

using lzwd::ByteView;
using lzwd::Format;
using lzwd::Stream;
using lzwd::peers::Bytes;
namespace peers = lzwd::peers;

Bytes read_file(const std::filesystem::path& path) {
  Bytes bytes(std::filesystem::file_size(path));
  std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes));
  return bytes;
}

struct Sample {
  std::string name;
  Bytes plain;
  Bytes z;
  Bytes tiff{};
  Bytes gif{};
  Bytes lz4{};
  std::vector<Bytes> tiff_strips{};
};

using Work = std::function<ByteView(Bytes& out)>;
using Unpack = std::function<void(ByteView packed, Bytes& out)>;

// `unpack` is empty if the work's output is the original.
void add(const std::string& name, const Sample& sample, const Work& work, const Unpack& unpack = {}) {
  const auto run = [&sample, work, unpack](benchmark::State& state) {
    Bytes out(sample.plain.size() * (unpack ? 2 : 1), 1);
    ByteView result;
    for ([[maybe_unused]] auto round : state) result = work(out);
    state.counters["output_bytes"] = static_cast<double>(result.size());
    Bytes unpacked(sample.plain.size());
    if (unpack) unpack(result, unpacked);
    if (!std::ranges::equal(unpack ? ByteView(unpacked) : result, sample.plain)) state.SkipWithError("wrong output");
  };
  benchmark::RegisterBenchmark((name + "/" + sample.name).c_str(), run)->Unit(benchmark::kMillisecond)->Iterations(1);
}

Work ours(Stream (*open)(const lzwd::Options&, Stream::Sink), const lzwd::Options& options, ByteView input) {
  return [=](Bytes& out) {
    out.clear();
    Stream stream = open(options, [&out](ByteView chunk) { out.insert(out.end(), chunk.begin(), chunk.end()); });
    stream.write(input);
    stream.finish();
    return ByteView(out);
  };
}

constexpr std::size_t strip_bytes = 8192;

std::vector<ByteView> in_strips(ByteView plain) {
  std::vector<ByteView> strips;
  for (std::size_t at = 0; at < plain.size(); at += strip_bytes)
    strips.push_back(plain.subspan(at, std::min(strip_bytes, plain.size() - at)));
  return strips;
}

// A stream for each input, with the outputs end to end.
Work ours_in_turn(Stream (*open)(const lzwd::Options&, Stream::Sink), const std::vector<ByteView>& inputs) {
  return [=](Bytes& out) {
    out.clear();
    for (const ByteView input : inputs) {
      Stream stream =
          open({Format::tiff}, [&out](ByteView chunk) { out.insert(out.end(), chunk.begin(), chunk.end()); });
      stream.write(input);
      stream.finish();
    }
    return ByteView(out);
  };
}

Work theirs(const Unpack& call, ByteView input) {
  return [=](Bytes& out) {
    call(input, out);
    return ByteView(out);
  };
}

void add_all(const Sample& sample) {
  const ByteView plain = sample.plain;
  const Unpack read_z = [](ByteView packed, Bytes& out) { out = lzwd::decompress(packed); };
  const Unpack read_gif = [](ByteView packed, Bytes& out) { peers::gif_decode(packed, 8, out); };
  const Unpack write_gif = [](ByteView input, Bytes& out) { peers::gif_encode(input, 8, out); };
  const auto lz4_at = [plain](int level) -> Work {
    return [=](Bytes& out) {
      const std::size_t size = peers::lz4_encode(plain, level, out);
      return ByteView(out).first(size);
    };
  };

  add("z_compress/lzwd", sample, ours(Stream::compressor, {}, plain), read_z);
  add("z_best/lzwd", sample, ours(Stream::compressor, {.best = true}, plain), read_z);
  add("z_decompress/lzwd", sample, ours(Stream::decompressor, {}, sample.z));
  add("tiff_compress/lzwd", sample, ours(Stream::compressor, {Format::tiff}, plain), peers::tiff_decode);
  add("tiff_compress/libtiff", sample, theirs(peers::tiff_encode, plain), peers::tiff_decode);
  add("tiff_decompress/lzwd", sample, ours(Stream::decompressor, {Format::tiff}, sample.tiff));
  add("tiff_decompress/libtiff", sample, theirs(peers::tiff_decode, sample.tiff));
  const Unpack read_strips = [&sample](ByteView packed, Bytes& out) {
    out.clear();
    for (const ByteView strip : in_strips(sample.plain)) {
      const std::size_t size = lzwd::compress(strip, {Format::tiff}).size();
      Bytes read(strip.size());
      peers::tiff_decode(packed.first(size), read);
      packed = packed.subspan(size);
      out.insert(out.end(), read.begin(), read.end());
    }
  };
  add("strips_compress/lzwd", sample, ours_in_turn(Stream::compressor, in_strips(plain)), read_strips);
  add("strips_decompress/lzwd", sample,
      ours_in_turn(Stream::decompressor, {sample.tiff_strips.begin(), sample.tiff_strips.end()}));
  add("gif_compress/lzwd", sample, ours(Stream::compressor, {Format::gif}, plain), read_gif);
  add("gif_compress/giflib", sample, theirs(write_gif, plain), read_gif);
  add("gif_decompress/lzwd", sample, ours(Stream::decompressor, {Format::gif}, sample.gif));
  add("gif_decompress/giflib", sample, theirs(read_gif, sample.gif));
  add("lz4_compress/lzwd", sample, ours(Stream::compressor, {Format::lz4}, plain), peers::lz4_decode);
  add("lz4_compress/liblz4", sample, lz4_at(1), peers::lz4_decode);
  add("lz4_best/lzwd", sample, ours(Stream::compressor, {Format::lz4, true}, plain), peers::lz4_decode);
  add("lz4_best/liblz4", sample, lz4_at(12), peers::lz4_decode);
  add("lz4_decompress/lzwd", sample, ours(Stream::decompressor, {}, sample.lz4));
  add("lz4_decompress/liblz4", sample, theirs(peers::lz4_decode, sample.lz4));
}

}  // namespace

int main(int argc, char** argv) try {
  benchmark::Initialize(&argc, argv);
  std::list<Sample> samples;
  for (int i = 2; i < argc; ++i) {
    const std::string name = std::filesystem::path(argv[i]).filename();
    Sample& sample = samples.emplace_back(Sample{name, read_file(argv[i]), read_file(argv[1] + ("/" + name + ".Z"))});
    peers::tiff_encode(sample.plain, sample.tiff);
    for (const ByteView strip : in_strips(sample.plain)) peers::tiff_encode(strip, sample.tiff_strips.emplace_back());
    peers::gif_encode(sample.plain, 8, sample.gif);
    sample.lz4.resize(peers::lz4_encode(sample.plain, 1, sample.lz4));
    add_all(sample);
  }
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
