// Converts .Z on standard input to LZ4 on standard output, on two threads.
#include <filesystem>
#include <iostream>
#include <iterator>
#include <lzwd/lzwd.hpp>

namespace {

// It is destroyed only after the thread's own storage has been.
std::optional<lzwd::Stream> unfinished;

}  // namespace

int main() try {
  unfinished = lzwd::Stream::compressor({}, [](lzwd::ByteView) {});
  unfinished->write(lzwd::compress(std::vector<std::uint8_t>(99)));
  const std::vector<std::uint8_t> input(std::istreambuf_iterator<char>(std::cin), {});
  lzwd::Stream stream = lzwd::Stream::compressor({.format = lzwd::Format::lz4, .threads = 2}, [](lzwd::ByteView bytes) {
    std::cout.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes));
  });
  stream.write(lzwd::decompress(input, {.threads = 2}));
  const auto threads = std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
  stream.finish();
  return threads == 2 ? 0 : 3;
} catch (const lzwd::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
