// The result is the header, the directories and then the blocks. Room for the directories is kept at the start, and
// they are written last, when the blocks' places are known, and with them whether the file must be a BigTIFF.
#include "codec/files/tiff/tiff_rewriter.hpp"

#include <array>

#include "codec/core/stats.hpp"
#include "codec/files/tiff/block_tasks.hpp"
#include "codec/files/tiff/directory_writer.hpp"
#include "codec/files/tiff/predictor_choice.hpp"
#include "codec/formats.hpp"

namespace lzwd::tiff {
namespace {

constexpr std::size_t usual_structure = 1 * MiB;

struct Target {
  std::string_view algorithm;
  std::uint16_t code;
  std::optional<Format> format;
};

const Target& target_for(Compression compression) {
  // In the order of enum Compression.
  static constexpr std::array<Target, 4> targets{{{"lzw", compression::lzw, Format::tiff},
                                                  {"deflate", compression::deflate, Format::zlib},
                                                  {"zstd", compression::zstd, Format::zstd},
                                                  {"none", compression::none, {}}}};
  return targets.at(static_cast<std::size_t>(compression));
}

// For a task whose blocks have up to `block` bytes: samples, their zstd window, and a result of half as much again.
std::size_t memory_for_task(const std::optional<Options>& encoding, std::uint64_t block) {
  const std::size_t encoder = encoding ? target_of(*encoding).plan(*encoding, {}).memory : 0;
  return BlockReader::memory + encoder + (encoding ? 5 : 4) * std::max(block, task_bytes) / 2;
}

Directories& checked(Directories& file) {
  refuse_unsafe_dialects(file);
  return file;
}

class TiffRewriter final : public Rewriter {
 public:
  TiffRewriter(const Source& source, Store& result, const FileOptions& options, const Context& context)
      : target_(target_for(options.compression)),
        claim_(context.claim),
        file_(source, memory_),
        images_(checked(file_), memory_),
        conventions_(file_, images_),
        layout_(source, result, conventions_.pins, options.max_output),
        work_{source, result, images_, conventions_, layout_, stream_options(options), context} {
    const std::uint64_t plain_bytes = order_blocks();
    check_output_limit(plain_bytes, options.max_output);
    claim_for_tasks();
    if (target_.format)
      choose_predictors(source, images_, conventions_, options.predictor, *target_.format, work_.context);
    keep_room_for_directories(plain_bytes);
    if (conventions_.imagej && !target_.format) layout_.find_room(plain_bytes);
  }

  [[nodiscard]] std::size_t task_memory() const override { return task_memory_; }

  std::unique_ptr<Task> next_task() override {
    if (large_) return make_segment_task(large_);
    if (waiting_.empty()) return nullptr;
    std::size_t count = 1;
    std::uint64_t bytes = images_.plain_size(waiting_[0]);
    // Each block counts for a little more, so that a task of tiny ones is no longer than any other.
    while (count < waiting_.size() && (bytes += images_.plain_size(waiting_[count]) + 256) <= task_bytes) ++count;
    const std::span<const std::uint32_t> blocks = waiting_.first(count);
    waiting_ = waiting_.subspan(count);
    if (images_.plain_size(blocks[0]) <= max_whole_block) return make_whole_blocks_task(work_, blocks);
    large_ = open_large_block(work_, blocks[0]);
    return make_segment_task(large_);
  }

  FileReport finish() override {
    layout_.finish();
    const Range& epilogue = conventions_.epilogue;
    SourceRange(work_.source, epilogue.offset, epilogue.size).read_all([this](ByteView piece) {
      layout_.append(piece);
    });
    const bool big = file_.big_tiff() || layout_.end() > UINT32_MAX;
    if (big != file_.big_tiff()) check_can_become_big();
    if (!conventions_.pinned) {
      std::uint64_t offset = big ? 16 : 8;
      SourceRange(work_.source, conventions_.preamble.offset, conventions_.preamble.size).read_all([&](ByteView piece) {
        work_.result.write(std::exchange(offset, offset + piece.size()), piece);
      });
      directories_at_ = after_preamble(big);
    }
    writer(big, directories_at_).write(work_.result);
    return report();
  }

 private:
  // Returns the bytes that they hold.
  std::uint64_t order_blocks() {
    std::uint64_t total = 0;
    for (std::size_t i = 0; i < images_.blocks.size(); ++i) {
      Block& block = images_.blocks[i];
      if (images_.all[block.image].compression == compression::old_jpeg) block.written = block.stored;
      if (block.stored.size == 0 || block.written.size != 0) continue;
      order_.push_back(static_cast<std::uint32_t>(i));
      total = std::min(total + images_.plain_size(i), UINT64_MAX / 4);
    }
    // Tiles keep their order, which in a cloud-optimised file runs from the smallest overview up, with masks between.
    if (images_.all[0].offsets_tag == tag::tile_offsets || conventions_.block_leaders) {
      std::ranges::sort(order_, {}, [this](std::uint32_t i) { return std::pair(images_.blocks[i].stored.offset, i); });
    }
    waiting_ = order_;
    return total;
  }

  void claim_for_tasks() {
    std::uint64_t block = 0;
    std::uint64_t row = 0;
    bool any_large = false;
    for (const std::uint32_t i : order_) {
      const std::uint64_t size = images_.plain_size(i);
      const Image& image = images_.all[images_.blocks[i].image];
      block = std::max<std::uint64_t>(block, size <= max_whole_block ? size : 3 * MiB / 2);
      any_large = any_large || (size > max_whole_block && !image.copied);
      if (!image.copied && (image.can_take(2) || image.can_take(3))) row = std::max(row, image.row.bytes);
    }
    task_memory_ = memory_for_task(work_.encoding, block) + row;
    memory_.add(task_memory_ + 2 * row);
    if (any_large && target_.format == Format::zstd)
      memory_.add(info_of(Format::zstd).plan(*work_.encoding, work_.context).memory);
    // Only one large block is read at a time, so its zstd window counts once.
    work_.context.claim = [this, window = std::size_t{0}](std::size_t bytes) mutable {
      if (bytes > window) memory_.add(bytes - std::exchange(window, bytes));
    };
  }

  [[nodiscard]] std::uint64_t after_preamble(bool big) const {
    return (big ? 16 : 8) + (conventions_.preamble.size + 1) / 2 * 2;
  }

  DirectoryWriter writer(bool big, std::uint64_t start) {
    return {file_, images_, conventions_, target_.code, big, start};
  }

  void keep_room_for_directories(std::uint64_t plain_bytes) {
    const bool was_big = file_.big_tiff();
    std::uint64_t size = writer(was_big, 0).size();
    if (conventions_.pinned) {
      layout_.append_zeros(2 * file_.word_size());
      layout_.find_room(size + 1);
      directories_at_ = layout_.end() + layout_.end() % 2;
      layout_.append_zeros(size + 1);
      return;
    }
    size += after_preamble(was_big);
    const std::uint64_t most = size + conventions_.epilogue.size + 64 * order_.size() + plain_bytes +
                               (target_.format ? plain_bytes / 2 + plain_bytes / 64 : 0);
    if (!was_big && most > UINT32_MAX) size = std::max(size, after_preamble(true) + writer(true, 0).size());
    layout_.append_zeros(size);
  }

  void check_can_become_big() const {
    if (conventions_.pinned) refuse("the result passes 4 GiB, and BigTIFF would move values that may hold offsets");
    if (conventions_.imagej) refuse("the result passes 4 GiB, and ImageJ does not read BigTIFF");
  }

  [[nodiscard]] FileReport report() const {
    FileReport report{"tiff", target_.algorithm, {Format::tiff, {}, work_.figures}, work_.source.size(), layout_.end()};
    for (const Image& image : images_.all) {
      report.images += image.is_picture() ? 1U : 0U;
      report.images_copied += image.is_picture() && image.copied ? 1U : 0U;
      for (std::size_t i = image.first_block; !image.copied && i < image.first_block + image.blocks; ++i) {
        const Block& block = images_.blocks[i];
        if (block.stored.size != 0)
          append_stats(report.samples.stats, {images_.plain_size(i), block.written.size, block.crc32});
      }
    }
    return report;
  }

  const Target& target_;
  MemoryClaim claim_;
  MemoryMeter memory_{claim_};
  Directories file_;
  Images images_;
  Conventions conventions_;
  Layout layout_;
  BlockWork work_;
  std::size_t task_memory_ = 0;
  std::uint64_t directories_at_ = 0;

  std::vector<std::uint32_t> order_;
  std::span<const std::uint32_t> waiting_;
  std::shared_ptr<LargeBlock> large_;
};

}  // namespace

std::optional<Options> stream_options(const FileOptions& options) {
  const std::optional<Format> format = target_for(options.compression).format;
  return format ? std::optional(Options{format, options.best, options.level}) : std::nullopt;
}

std::size_t usual_memory(const FileOptions& options) {
  return usual_structure + memory_for_task(stream_options(options), max_whole_block);
}

std::unique_ptr<Rewriter> open(const Source& source, Store& result, const FileOptions& options,
                               const Context& context) {
  return std::make_unique<TiffRewriter>(source, result, options, context);
}

}  // namespace lzwd::tiff
