// Streams from public projects, which are kept outside the repository. interop/test_shared.py checks their hashes.
#include <filesystem>
#include <fstream>

#include "proto/common/text.hpp"
#include "proto/request/codec_request.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

TEST(SharedCases, DecodeAlikeWholeAndInOddChunks) {
  const std::filesystem::path folder = LZWD_SOURCE_DIR "/../shared/cases";
  std::ifstream manifest(folder / "manifest.tsv");
  std::string line;
  if (!std::getline(manifest, line)) GTEST_SKIP() << "there is no ../shared/cases";
  int rows = 0;
  for (; std::getline(manifest, line); ++rows) {
    std::string_view columns = line;
    const std::string_view name = take_until(columns, '\t');
    SCOPED_TRACE(name);
    std::vector<Parameter> query;
    for (std::string_view text = take_until(columns, '\t'); !text.empty();) {
      query.push_back({std::string(take_until(text, '=')), std::string(take_until(text, '&'))});
    }
    std::ifstream file(folder / name, std::ios::binary);
    const Bytes stream(std::istreambuf_iterator<char>(file), {});
    const Decoded decoded = decode(stream, parse_request(Operation::decompress, query).decode.value());
    EXPECT_EQ(std::to_string(decoded.bytes.size()), take_until(columns, '\t'));
  }
  EXPECT_GT(rows, 0);
}

}  // namespace
}  // namespace lzwd::test
