#include "tests/support/samples.hpp"

#include <sstream>

namespace lzwd::test {

Bytes bytes_of(std::string_view text) {
  return {text.begin(), text.end()};
}

Bytes joined(std::initializer_list<ByteView> parts) {
  Bytes whole;
  for (const ByteView part : parts) whole.insert(whole.end(), part.begin(), part.end());
  return whole;
}

Bytes noise(std::size_t size, std::uint64_t seed, unsigned symbols) {
  Random random(seed);
  Bytes bytes(size);
  for (std::uint8_t& byte : bytes) byte = static_cast<std::uint8_t>(random() % symbols);
  return bytes;
}

Bytes prose(std::size_t size, std::uint64_t seed) {
  Random random(seed);
  std::vector<std::string> words(2000);
  for (std::string& word : words) {
    for (std::size_t left = 1 + random() % 9; left > 0; --left) word += static_cast<char>('a' + random() % 26);
    word += ' ';
  }
  std::string text;
  while (text.size() < size) text += words[random() % (1 + random() % (1 + random() % words.size()))];
  return bytes_of(std::string_view(text).substr(0, size));
}

Bytes medley(std::size_t size, std::uint64_t seed) {
  Random random(seed);
  Bytes bytes;
  while (bytes.size() < size) {
    const std::size_t length = 1 + random() % (size / 4 + 1);
    const std::uint64_t kind = random() % 4;
    const std::size_t period = kind == 3 ? 1 : 1 + random() % 40;
    const Bytes unit = kind == 0 ? prose(length, random()) : noise(kind == 1 ? length : period, random());
    for (std::size_t i = 0; i < length; ++i) bytes.push_back(unit[i % unit.size()]);
  }
  bytes.resize(size);
  return bytes;
}

Bytes replay(Coder& coder, ByteView input, std::size_t largest, std::uint64_t seed) {
  Random random(seed);
  Bytes output;
  for (bool last = false; !last;) {
    const Bytes chunk = joined({take_front(input, random() % (largest + 1))});
    last = input.empty() && random() % 2 == 0;
    drain(coder, chunk, last, [&output](ByteView made) { output.insert(output.end(), made.begin(), made.end()); });
  }
  return output;
}

std::string summary(const StreamReport& report) {
  const auto& [format, stats, details, fault] = report;
  std::ostringstream line;
  line << static_cast<int>(format) << ' ' << stats.original_bytes << ' ' << stats.compressed_bytes << ' '
       << stats.crc32;
  for (const auto& figure : {details.dictionary_size, details.dictionary_capacity, details.dictionary_resets,
                             details.codes, details.matches, details.literals, details.trailing_bytes}) {
    line << ' ' << (figure ? std::to_string(*figure) : "-");
  }
  if (details.end_code) line << ' ' << *details.end_code;
  for (const Warning warning : details.warnings) line << " warning " << static_cast<int>(warning);
  return line.str();
}

}  // namespace lzwd::test
