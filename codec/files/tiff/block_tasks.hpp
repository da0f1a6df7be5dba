// The work on a file's strips and tiles: read, undo the predictor, apply the new one, compress, and write.
#pragma once

#include "codec/files/tiff/block_reader.hpp"
#include "codec/files/tiff/conventions.hpp"
#include "codec/files/tiff/layout.hpp"

namespace lzwd::tiff {

// A task takes blocks until it has this much.
inline constexpr std::uint64_t task_bytes = 512 * KiB;

// What the tasks of one file share. Only commits change it, and each touches only its own blocks.
struct BlockWork {
  const Source& source;
  Store& result;
  Images& images;
  const Conventions& conventions;
  Layout& layout;
  std::optional<Options> encoding;  // Empty for no compression.
  Context context;
  Figures figures{};
};

[[nodiscard]] std::unique_ptr<Rewriter::Task> make_whole_blocks_task(BlockWork& work,
                                                                     std::span<const std::uint32_t> blocks);

// A larger block is read in order as its tasks are made, and they compress a segment each.
class LargeBlock;
[[nodiscard]] std::shared_ptr<LargeBlock> open_large_block(BlockWork& work, std::size_t block);

// Lets go of `block` with its last task.
[[nodiscard]] std::unique_ptr<Rewriter::Task> make_segment_task(std::shared_ptr<LargeBlock>& block);

}  // namespace lzwd::tiff
