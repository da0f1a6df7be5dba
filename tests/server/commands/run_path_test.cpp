#include "server/cli/work/run_path.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

TEST(RunPath, DependsOnTheSizeTheFormatAndTheOtherFiles) {
  using enum RunPath;
  const auto decoding = [](std::uint64_t size, unsigned callers, unsigned workers, bool uses_helpers) {
    return FileWork{
        .size = size, .callers = callers, .workers = workers, .decodes = true, .decoder_uses_helpers = uses_helpers};
  };
  const auto encoding = [](std::uint64_t size, std::uint64_t segment_size, bool decodes = false) {
    return FileWork{.size = size, .callers = 1, .workers = 2, .decodes = decodes, .segment_size = segment_size};
  };
  const auto image = [](std::uint64_t size, unsigned callers) { return FileWork{size, callers, 2, true, true}; };
  const std::vector<std::pair<FileWork, RunPath>> table{
      {decoding(MiB, 1, 2, true), stream_here},
      {decoding(MiB + 1, 1, 2, true), stream_with_helpers},
      {decoding(MiB + 1, 1, 1, true), stream_here},
      {decoding(MiB + 1, 1, 2, false), stream_job},
      {decoding(32 * MiB, 2, 2, true), stream_here},
      {decoding(33 * MiB, 2, 2, true), stream_with_helpers},
      {encoding(4 * MiB, 4 * MiB), stream_here},
      {encoding(5 * MiB, 4 * MiB), stream_job},
      {encoding(2 * MiB, 4 * MiB, true), stream_job},
      {encoding(2 * MiB, UINT64_MAX), stream_job},
      {encoding(MiB, UINT64_MAX), stream_here},
      {image(32 * KiB, 1), file_here},
      {image(33 * KiB, 1), file_on_pool},
      {image(MiB, 2), file_here},
      {image(2 * MiB, 2), file_on_pool},
      {{.size = UINT64_MAX, .callers = 1, .workers = 2, .must_be_spooled = true}, stream_here}};
  for (std::size_t row = 0; row < table.size(); ++row)
    EXPECT_EQ(choose_path(table[row].first), table[row].second) << row;
}

}  // namespace
}  // namespace lzwd
