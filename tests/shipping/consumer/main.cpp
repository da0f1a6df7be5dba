// Converts .Z on standard input to LZ4 on standard output.
#include <iostream>
#include <iterator>
#include <lzwd/lzwd.hpp>

int main() try {
  const std::vector<std::uint8_t> input(std::istreambuf_iterator<char>(std::cin), {});
  lzwd::Stream stream = lzwd::Stream::compressor({.format = lzwd::Format::lz4}, [](lzwd::ByteView bytes) {
    std::cout.write(reinterpret_cast<const char*>(bytes.data()), std::ssize(bytes));
  });
  stream.write(lzwd::decompress(input));
  stream.finish();
} catch (const lzwd::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
