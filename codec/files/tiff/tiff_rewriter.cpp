// The result is the header, the directories, the blocks, and then any bytes that no tag accounts for. Room for the
// directories is kept at the start, and they are written last, when the blocks' places are known, and with them whether
// the file must be a BigTIFF.
//
// One round usually does it all. With compression=smallest, a second round copies the series that grew, and a last one
// copies the whole input if the result is still no smaller.
#include "codec/files/tiff/tiff_rewriter.hpp"

#include <map>

#include "codec/core/stats.hpp"
#include "codec/files/tiff/block_order.hpp"
#include "codec/files/tiff/block_tasks.hpp"
#include "codec/files/tiff/directory_writer.hpp"
#include "codec/files/tiff/encoding_choice.hpp"
#include "codec/files/tiff/misreading.hpp"
#include "codec/files/tiff/structure/read_images.hpp"
#include "codec/stream/formats.hpp"

namespace lzwd::tiff {
namespace {

constexpr std::size_t usual_structure = 1 * MiB;

// For a task whose blocks have up to `block` bytes: samples, their zstd window, and a result of half as much again.
std::size_t memory_for_task(const FileOptions& options, std::uint64_t block) {
  const auto encoder_memory = [&options](std::uint16_t code) {
    const std::optional<Options> encoding = encoding_of(code, options);
    return encoding ? target_of(*encoding).plan(*encoding, {}).memory : 0;
  };
  const std::size_t encoder =
      std::max(encoder_memory(code_of(options.compression)),
               options.compression == Compression::smallest ? encoder_memory(compression::lzw) : 0);
  return BlockReader::memory + encoder + (encoder != 0 ? 5 : 4) * std::max(block, task_bytes) / 2;
}

std::string_view name_of(std::uint16_t code) {
  return code == compression::lzw       ? "lzw"
         : code == compression::deflate ? "deflate"
         : code == compression::zstd    ? "zstd"
                                        : "none";
}

std::string why_copied(const Image& image) {
  switch (image.why_copied) {
    case WhyCopied::unknown_compression:
      return "lzwd does not decode its compression, number " + std::to_string(image.compression);
    case WhyCopied::unknown_samples:
      return "lzwd does not know its kind of samples";
    case WhyCopied::readers_disagree:
      return "readers disagree on its predictor or its layout";
    case WhyCopied::empty_block:
      return "a strip or tile has the byte count 0, on which readers disagree";
    case WhyCopied::would_be_misread:
      return "a common reader would misread it in any compression";
    case WhyCopied::would_not_shrink:
      break;
  }
  return "it would not shrink";
}

Directories& checked(Directories& file) {
  refuse_unsafe_dialects(file);
  return file;
}

// Appends one part of the input to the result.
class CopyTask final : public Rewriter::Task {
 public:
  CopyTask(SourceRange& rest, Store& result) : result_(result) { rest.read_into(bytes_, task_bytes); }

  bool advance() override { return false; }
  void commit() override { result_.append(bytes_.view()); }

 private:
  Store& result_;
  Buffer bytes_;
};

class TiffRewriter final : public Rewriter {
 public:
  TiffRewriter(const Source& source, Store& result, const FileOptions& options, const FileContext& context)
      : source_(source),
        result_(result),
        options_(options),
        claim_(context.decoder.claim),
        context_(context),
        file_(source, memory_),
        images_(read_images(checked(file_), memory_)),
        conventions_(file_, images_) {
    check_output_limit(plain_bytes(), options.max_output);
    claim_for_tasks();
    choose_encodings(source, images_, conventions_, options, context_);
    begin_round();
  }

  [[nodiscard]] std::size_t task_memory() const override { return task_memory_; }

  std::unique_ptr<Task> next_task() override {
    if (uncopied_) return uncopied_->left() != 0 ? std::make_unique<CopyTask>(*uncopied_, result_) : nullptr;
    if (large_) return make_segment_task(large_);
    if (waiting_.empty()) return nullptr;
    std::size_t count = 1;
    std::uint64_t bytes = images_.plain_size(waiting_[0]);
    // Each block counts for a little more, so that a task of tiny ones is no longer than any other.
    while (count < waiting_.size() && (bytes += images_.plain_size(waiting_[count]) + 256) <= task_bytes) ++count;
    const std::span<const std::uint32_t> blocks = waiting_.first(count);
    waiting_ = waiting_.subspan(count);
    if (images_.plain_size(blocks[0]) <= max_whole_block) return make_whole_blocks_task(*work_, blocks);
    large_ = open_large_block(*work_, blocks[0]);
    return make_segment_task(large_);
  }

  std::optional<FileReport> end_round() override {
    if (uncopied_) return report();
    order_->place_shared(images_);
    count_samples();
    irregular_ = irregular_ || work_->met_short_tile;
    const bool smallest = options_.compression == Compression::smallest;
    const bool any_grew = smallest && copy_images_that_grew();
    if (smallest && std::ranges::all_of(images_.all, &Image::copied)) return begin_copying_input();
    if (any_grew) {
      begin_round();
      return std::nullopt;
    }
    keep_remaining_bytes();
    if (smallest && result_.size() >= source_.size()) return begin_copying_input();
    write_directories();
    // The rule that no byte is lost is checked against what was really written.
    if (const std::vector<Range> lost = work_->layout.accounted().gaps_with_data(source_); !lost.empty())
      refuse("lzwd cannot account for its bytes from offset " + std::to_string(lost[0].offset));
    return report();
  }

 private:
  [[nodiscard]] std::uint64_t plain_bytes() const {
    std::uint64_t total = 0;
    for (std::size_t i = 0; i < images_.blocks.size(); ++i) {
      if (images_.blocks[i].stored.size != 0) total = std::min(total + images_.plain_size(i), UINT64_MAX / 4);
    }
    return total;
  }

  void claim_for_tasks() {
    std::uint64_t block = 0;
    std::uint64_t row = 0;
    bool any_large = false;
    for (std::size_t i = 0; i < images_.blocks.size(); ++i) {
      if (images_.blocks[i].stored.size == 0) continue;
      const std::uint64_t size = images_.plain_size(i);
      const Image& image = images_.image_of(i);
      block = std::max<std::uint64_t>(block, size <= max_whole_block ? size : 3 * MiB / 2);
      any_large = any_large || (size > max_whole_block && !image.copied);
      if (!image.copied && (image.can_take(2) || image.can_take(3))) row = std::max(row, image.row.bytes);
    }
    task_memory_ = memory_for_task(options_, block) + row;
    const bool streams_zstd = any_large && options_.compression == Compression::zstd;
    memory_.add(
        task_memory_ + 2 * row +
        (streams_zstd ? info_of(Format::zstd).plan(stream_options(options_).value(), context_.encoder).memory : 0));
    // Only one large block is read at a time, so its zstd window counts once.
    context_.decoder.claim = [this, window = std::make_shared<std::size_t>(0)](std::size_t bytes) {
      if (bytes > *window) memory_.add(bytes - std::exchange(*window, bytes));
    };
  }

  void begin_round() {
    result_.clear();
    order_ = std::make_unique<BlockOrder>(file_, images_, conventions_);
    waiting_ = order_->to_write();
    const std::uint64_t samples = plain_bytes();
    // NOLINTNEXTLINE(modernize-make-unique): older compilers cannot pass an aggregate's fields through it.
    work_.reset(new BlockWork{source_, result_, images_, conventions_, options_, context_,
                              Layout(source_, result_, conventions_.pins, options_.max_output), samples});
    keep_room_for_directories(samples);
    if (conventions_.imagej && images_.all[0].ends_as_plain_strips()) work_->layout.find_room(samples);
  }

  std::nullopt_t begin_copying_input() {
    check_output_limit(source_.size(), options_.max_output);
    for (Image& image : images_.all) copy_after_all(image);
    result_.clear();
    uncopied_.emplace(source_, 0, source_.size());
    return std::nullopt;
  }

  void count_samples() {
    for (Image& image : images_.all) {
      if (!image.copied) image.decoded = {};
      for (std::size_t i = image.first_block; !image.copied && i < image.first_block + image.blocks; ++i) {
        const Block& block = images_.blocks[i];
        if (block.stored.size != 0)
          append_stats(image.decoded, {images_.plain_size(i), block.written.size, block.crc32});
      }
    }
  }

  [[nodiscard]] std::uint64_t stored_bytes(const Image& image) {
    std::uint64_t total = 0;
    for (const Block& block : images_.blocks_of(image)) total += block.stored.size;
    return total;
  }

  void copy_after_all(Image& image) {
    if (image.copied) return;
    image.copied = true;
    if (image.why_copied != WhyCopied::would_be_misread) image.why_copied = WhyCopied::would_not_shrink;
    image.decoded.compressed_bytes = stored_bytes(image);
  }

  // The pages of a series go together, since some readers take the first one's compression for all. False if there was
  // none.
  bool copy_images_that_grew() {
    std::map<std::array<std::uint64_t, 5>, std::int64_t> growth;
    for (const Image& image : images_.all) {
      if (!image.copied)
        growth[image.shape()] += static_cast<std::int64_t>(image.decoded.compressed_bytes - stored_bytes(image));
    }
    bool any = false;
    for (Image& image : images_.all) {
      if (image.copied || (growth[image.shape()] < 0 && image.why_copied != WhyCopied::would_be_misread)) continue;
      copy_after_all(image);
      any = true;
    }
    return any;
  }

  // Appends whatever was not decoded and will not be written with the directories, unless it is all zeros.
  void keep_remaining_bytes() {
    Layout& layout = work_->layout;
    layout.pass_all_pins();
    RangeSet covered = file_.structure();
    covered.add(file_.values());
    covered.add(conventions_.preamble);
    covered.add(layout.accounted().joined(source_.size()));
    for (const Range& gap : covered.gaps_with_data(source_)) {
      layout.keep(gap, layout.end());
      // Only decoding shows what follows the data inside a block. A single byte is alignment.
      const bool is_known = gap.size == 1 || std::ranges::binary_search(conventions_.debris, gap);
      if (!conventions_.unknown_bytes && !is_known) conventions_.unknown_bytes = gap;
    }
  }

  void write_directories() {
    const bool big = file_.big_tiff() || result_.size() > UINT32_MAX;
    if (big != file_.big_tiff()) check_can_become_big();
    if (!conventions_.pinned) {
      work_->layout.keep(conventions_.preamble, big ? 16 : 8);
      directories_at_ = after_preamble(big);
    }
    writer(big, directories_at_).write(result_, work_->layout.accounted());
  }

  [[nodiscard]] std::uint64_t after_preamble(bool big) const {
    return (big ? 16 : 8) + (conventions_.preamble.size + 1) / 2 * 2;
  }

  DirectoryWriter writer(bool big, std::uint64_t start) { return {file_, images_, conventions_, big, start}; }

  void keep_room_for_directories(std::uint64_t samples) {
    Layout& layout = work_->layout;
    const bool was_big = file_.big_tiff();
    std::uint64_t size = writer(was_big, 0).size();
    if (conventions_.pinned) {
      layout.append_zeros(2 * file_.word_size());
      layout.find_room(size + 1);
      directories_at_ = layout.end() + layout.end() % 2;
      layout.append_zeros(size + 1);
      return;
    }
    size += after_preamble(was_big);
    const std::uint64_t most = size + source_.size() + 64 * waiting_.size() + samples +
                               (options_.compression != Compression::none ? samples / 2 + samples / 64 : 0);
    if (!was_big && most > UINT32_MAX) size = std::max(size, after_preamble(true) + writer(true, 0).size());
    layout.append_zeros(size);
  }

  void check_can_become_big() const {
    if (conventions_.pinned) refuse("the result passes 4 GiB, and BigTIFF would move values that may hold offsets");
    if (conventions_.imagej) refuse("the result passes 4 GiB, and ImageJ does not read BigTIFF");
  }

  void add_warnings(FileReport& report) const {
    std::vector<Warning>& warnings = report.samples.details.warnings;
    const Image* named = nullptr;  // The first copied image, or the first that could not be encoded.
    bool keeps_other_compression = false;
    for (const Image& image : images_.all) {
      if (!image.is_picture() || !image.copied) continue;
      const std::uint64_t own =
          image.compression == compression::old_deflate ? compression::deflate : image.compression;
      keeps_other_compression = keeps_other_compression || own != code_of(options_.compression);
      if (named == nullptr ||
          (named->why_copied == WhyCopied::would_not_shrink && image.why_copied != named->why_copied))
        named = &image;
    }
    if (named != nullptr && (!uncopied_ || named->why_copied != WhyCopied::would_not_shrink)) {
      report.copied_directory = named->directory;
      report.why_copied = why_copied(*named);
    }
    if (options_.compression != Compression::none && result_.size() > source_.size())
      warnings.push_back(Warning::larger);
    if (options_.compression != Compression::smallest && keeps_other_compression)
      warnings.push_back(Warning::not_recompressed);
    if (irregular_ || std::ranges::any_of(images_.all, &Image::estimated)) warnings.push_back(Warning::irregular_file);
    report.misreading = describe_misreading(images_);
    if (!report.misreading.empty()) warnings.push_back(Warning::reader_support);
    if (uncopied_) return;  // Nothing has moved.
    if (conventions_.unknown_tag) {
      report.note_unknown("the private tag " + std::to_string(*conventions_.unknown_tag));
    } else if (const std::optional<Range> bytes = conventions_.unknown_bytes) {
      report.note_unknown(std::to_string(bytes->size) + " bytes at offset " + std::to_string(bytes->offset) +
                          " that no tag accounts for");
    }
  }

  // With `smallest`, the compression of the largest image that was compressed again.
  [[nodiscard]] std::string_view algorithm() const {
    if (options_.compression != Compression::smallest) return name_of(code_of(options_.compression));
    const Image& largest = *std::ranges::max_element(
        images_.all, {}, [](const Image& image) { return image.copied ? 0 : image.decoded.original_bytes; });
    return largest.copied ? "unchanged" : name_of(largest.new_compression);
  }

  [[nodiscard]] FileReport report() {
    FileReport report{"tiff", algorithm(), {Format::tiff, {}, {}}, source_.size(), result_.size()};
    if (uncopied_) {
      report.kept = {{0, 0, source_.size()}};
    } else {
      report.kept = work_->layout.take_kept();
      report.samples.details = work_->details;
    }
    add_warnings(report);
    for (const Image& image : images_.all) {
      report.images += image.is_picture() ? 1U : 0U;
      report.images_copied += image.is_picture() && image.copied ? 1U : 0U;
      const bool is_newly_compressed =
          image.compression == compression::none && image.new_compression != compression::none;
      if (!image.copied && is_newly_compressed) report.was_uncompressed = true;
      append_stats(report.samples.stats, image.decoded);
    }
    return report;
  }

  const Source& source_;
  Store& result_;
  FileOptions options_;
  MemoryClaim claim_;
  MemoryMeter memory_{claim_};
  FileContext context_;
  Directories file_;
  Images images_;
  Conventions conventions_;
  bool irregular_ = file_.irregular() || conventions_.stale_plane;
  std::size_t task_memory_ = 0;

  // The current round.
  std::unique_ptr<BlockOrder> order_;
  std::unique_ptr<BlockWork> work_;
  std::uint64_t directories_at_ = 0;
  std::span<const std::uint32_t> waiting_;
  std::shared_ptr<LargeBlock> large_;
  std::optional<SourceRange> uncopied_;  // Set if the round copies the whole input.
};

}  // namespace

std::optional<Options> stream_options(const FileOptions& options) {
  return encoding_of(code_of(options.compression), options);
}

std::size_t usual_memory(const FileOptions& options) {
  return usual_structure + memory_for_task(options, max_whole_block);
}

std::unique_ptr<Rewriter> open(const Source& source, Store& result, const FileOptions& options,
                               const FileContext& context) {
  return std::make_unique<TiffRewriter>(source, result, options, context);
}

}  // namespace lzwd::tiff
