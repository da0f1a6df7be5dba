// Times one call of the public header, and prints the median seconds and the result's size.
//
// Usage: library_bench WORK FILE PIECE THREADS. The file is cut into pieces of PIECE bytes, and each gets a call.
// `./dev bench` also builds this against the last release, whose header has no threads.
#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <lzwd/lzwd.hpp>

namespace {

using Bytes = std::vector<std::uint8_t>;
using Call = std::function<std::size_t(lzwd::ByteView)>;

Call choose_call(const std::string& work, [[maybe_unused]] unsigned threads, lzwd::ByteView input, Bytes& ready) {
  lzwd::Options options;
  lzwd::FileOptions file_options;
#ifndef BEFORE_THREADS
  options.threads = threads;
  file_options.threads = threads;
  if (work == "decompress_into") {
    ready = lzwd::decompress(input);
    return [options, &ready](lzwd::ByteView piece) { return lzwd::decompress_into(piece, ready, options); };
  }
#endif
  if (work == "decompress") return [options](lzwd::ByteView piece) { return lzwd::decompress(piece, options).size(); };
  if (work == "recompress")
    return [file_options](lzwd::ByteView piece) { return lzwd::recompress(piece, file_options).size(); };
  if (work == "tiff") options.format = lzwd::Format::tiff;
  if (work == "lz4") options.format = lzwd::Format::lz4;
  // The output goes to a buffer that is ready, so that only the encoder is timed.
  ready.resize(2 * input.size() + 100);
  return [options, &ready](lzwd::ByteView piece) {
    auto end = ready.begin();
    auto stream = lzwd::Stream::compressor(
        options, [&end](lzwd::ByteView bytes) { end = std::copy(bytes.begin(), bytes.end(), end); });
    stream.write(piece);
    return stream.finish().compressed_bytes;
  };
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 5) throw std::invalid_argument("Usage: library_bench WORK FILE PIECE THREADS");
  Bytes input(std::filesystem::file_size(argv[2]));
  std::ifstream(argv[2], std::ios::binary).read(reinterpret_cast<char*>(input.data()), std::ssize(input));
  const std::size_t piece = std::stoul(argv[3]);
  Bytes ready;
  const Call call = choose_call(argv[1], static_cast<unsigned>(std::stoul(argv[4])), input, ready);

  std::array<double, 5> seconds{};
  std::size_t size = 0;
  for (double& taken : seconds) {
    size = 0;
    const auto start = std::chrono::steady_clock::now();
    for (std::size_t at = 0; at < input.size(); at += piece)
      size += call(lzwd::ByteView(input).subspan(at, std::min(piece, input.size() - at)));
    taken = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
  std::ranges::sort(seconds);
  std::cout << seconds[seconds.size() / 2] << ' ' << size << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
