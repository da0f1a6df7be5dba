// The work on a file's strips and tiles: read, undo the predictor, apply the new one, compress, and write.
#pragma once

#include <atomic>

#include "codec/files/tiff/block_reader.hpp"
#include "codec/files/tiff/layout.hpp"
#include "codec/files/tiff/structure/conventions.hpp"

namespace lzwd::tiff {

// A task takes blocks until it has this much.
inline constexpr std::uint64_t task_bytes = 512 * KiB;

// What the tasks of one round share. Apart from the atomics, only commits change it, each for its own blocks.
struct BlockWork {
  const Source& source;
  Store& result;
  Images& images;
  const Conventions& conventions;
  const FileOptions& options;
  const FileContext& context;
  Layout layout;
  std::atomic<std::uint64_t> decoded_bytes;  // All the samples, and the padding that has been found so far.
  std::atomic<bool> met_short_tile = false;
  FormatDetails details{};
  std::size_t latest_image = SIZE_MAX;  // The one that the last committed block belongs to.
};

[[nodiscard]] std::unique_ptr<Rewriter::Task> make_whole_blocks_task(BlockWork& work,
                                                                     std::span<const std::uint32_t> blocks);

// A larger block is read in order as its tasks are made, and they compress a segment each.
class LargeBlock;
[[nodiscard]] std::shared_ptr<LargeBlock> open_large_block(BlockWork& work, std::size_t block);

// With the last task, it resets `block`.
[[nodiscard]] std::unique_ptr<Rewriter::Task> make_segment_task(std::shared_ptr<LargeBlock>& block);

}  // namespace lzwd::tiff
