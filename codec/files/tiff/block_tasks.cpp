#include "codec/files/tiff/block_tasks.hpp"

#include <array>

#include "codec/core/stats.hpp"
#include "codec/files/tiff/encoding_choice.hpp"
#include "codec/files/tiff/strips_in_lanes.hpp"
#include "codec/stream/compressor.hpp"
#include "codec/stream/segment_task.hpp"

namespace lzwd::tiff {
namespace {

constexpr std::size_t leader_size = sizeof(std::uint32_t);

// Appends samples as they are to be compressed, and counts them.
void read_predicted(BlockReader& reader, const Image& image, std::size_t count, Buffer& out, Stats& stats) {
  const std::size_t start = out.size();
  reader.read(out, count);
  if (image.copied) return;
  count_original(stats, out.from(start));
  apply_predictor(image.new_predictor, image.row, out.from(start));
}

// Returns the part of the input that the block accounts for.
Range finish_reading(BlockReader& reader, BlockWork& work, std::size_t block) {
  const Range used = reader.finish(
      [&work](std::uint64_t padding) { check_output_limit(work.decoded_bytes += padding, work.options.max_output); });
  if (reader.was_short()) work.met_short_tile = true;
  return used == work.images.blocks[block].stored ? work.conventions.with_frame(used) : used;
}

// Before an image's first block, moves to where all its uncompressed strips fit in one run.
void find_room_for_image(BlockWork& work, std::size_t block) {
  const std::size_t index = work.images.blocks[block].image;
  const Image& image = work.images.all[index];
  const bool is_first_block = work.latest_image != index;
  work.latest_image = index;
  if (!is_first_block || !image.ends_as_plain_strips()) return;
  std::uint64_t bytes = 0;
  for (std::size_t i = block; i < image.first_block + image.blocks; ++i) bytes += work.images.plain_size(i);
  work.layout.find_room(bytes);
}

std::array<std::uint8_t, 4> trailer_for(ByteView block) {
  std::array<std::uint8_t, 4> trailer{};
  copy_bytes(block.last(std::min(block.size(), trailer.size())), trailer.data());
  return trailer;
}

class WholeBlocks final : public Rewriter::Task {
 public:
  WholeBlocks(BlockWork& work, std::span<const std::uint32_t> blocks) : work_(work), blocks_(blocks) {}

  bool advance() override {
    if (!compressor_ && next_blocks_suit_lanes()) {
      encode_in_lanes();
      return made_.size() < blocks_.size();
    }
    if (!compressor_) begin_block(blocks_[made_.size()]);
    if (compressor_) {
      const Step step = compressor_->step(unread_, true);
      out_.append(step.output);
      if (step.next != Step::Next::done) return true;
      merge_details(details_, compressor_->details());
      compressor_.reset();
    }
    end_block(blocks_[made_.size()]);
    return made_.size() < blocks_.size();
  }

  void commit() override {
    Layout& layout = work_.layout;
    const bool at_once = !work_.conventions.pinned;
    std::uint64_t offset = layout.end();
    if (at_once) layout.append(out_.view());
    ByteView rest = out_.view();
    for (std::size_t i = 0; i < blocks_.size(); ++i) {
      const ByteView framed =
          take_front(rest, made_[i].compressed_bytes + before() + (work_.conventions.block_trailers ? 4 : 0));
      if (!at_once) {
        find_room_for_image(work_, blocks_[i]);
        layout.find_room(framed.size());
        offset = layout.end();
        layout.append(framed);
      }
      Block& block = work_.images.blocks[blocks_[i]];
      block.written = {std::exchange(offset, offset + framed.size()) + before(), made_[i].compressed_bytes};
      block.crc32 = made_[i].crc32;
    }
    layout.accounted().add(used_);
    merge_details(work_.details, details_);
  }

 private:
  [[nodiscard]] std::size_t before() const { return work_.conventions.block_leaders ? leader_size : 0; }

  [[nodiscard]] std::size_t plain_size_of_all() const {
    std::size_t total = 0;
    for (const std::uint32_t each : blocks_) total += work_.images.plain_size(each);
    return total;
  }

  [[nodiscard]] bool next_blocks_suit_lanes() const {
    constexpr std::size_t worth_their_tables = 128 * KiB;
    if (blocks_.size() - made_.size() < StripsInLanes::count || plain_size_ < worth_their_tables) return false;
    const std::span<const std::uint32_t> next = blocks_.subspan(made_.size(), StripsInLanes::count);
    const std::size_t size = work_.images.plain_size(next[0]);
    constexpr std::size_t worth_a_wiped_table = 2 * KiB;
    return size >= worth_a_wiped_table && std::ranges::all_of(next, [&](std::uint32_t block) {
             const std::optional<Options> encoding = encoding_of(work_.images.image_of(block), work_.options);
             return encoding && encoding->format == Format::tiff && !encoding->best &&
                    work_.images.plain_size(block) == size;
           });
  }

  void encode_in_lanes() {
    const std::span<const std::uint32_t> next = blocks_.subspan(made_.size(), StripsInLanes::count);
    std::array<Stats, StripsInLanes::count> stats{};
    samples_.clear();
    for (std::size_t i = 0; i < next.size(); ++i) read_block(next[i], samples_, stats[i]);
    const bool gains = lzw::Lanes::gain_on(samples_.view());
    if (gains && !lanes_) lanes_.emplace();
    if (gains) lanes_->parse(samples_.view());

    ByteView rest = samples_.view();
    for (std::size_t i = 0; i < next.size(); ++i) {
      begin_output(true);
      stats_ = stats[i];
      const ByteView strip = take_front(rest, samples_.size() / next.size());
      merge_details(details_, gains ? lanes_->write(i, out_) : encode_alone(strip));
      end_block(next[i]);
    }
    if (!next_blocks_suit_lanes()) lanes_.reset();
  }

  FormatDetails encode_alone(ByteView strip) {
    Compressor compressor({Format::tiff});
    drain(compressor, strip, true, [this](ByteView chunk) { out_.append(chunk); });
    return compressor.details();
  }

  void begin_output(bool is_encoded) {
    if (made_.empty()) {
      const std::size_t framed = plain_size_ + 32 * blocks_.size();
      out_.prepare(is_encoded ? framed + framed / 2 + KiB : framed);
    }
    if (before() != 0) out_.append_value(std::uint32_t{0});
    start_ = out_.size();
  }

  void read_block(std::size_t block, Buffer& out, Stats& stats) {
    BlockReader reader(work_.source, work_.images, block, {});
    read_predicted(reader, work_.images.image_of(block), reader.left(), out, stats);
    used_.push_back(finish_reading(reader, work_, block));
  }

  void begin_block(std::size_t block) {
    const std::optional<Options> encoding = encoding_of(work_.images.image_of(block), work_.options);
    begin_output(encoding.has_value());
    stats_ = {};
    samples_.clear();
    read_block(block, encoding ? samples_ : out_, stats_);
    unread_ = samples_.view();
    if (encoding) compressor_.emplace(*encoding);
  }

  void end_block(std::size_t block) {
    const std::span<std::uint8_t> stored = out_.from(start_);
    if (const Image& image = work_.images.image_of(block); image.reversed_bits && !image.copied) reverse_bits(stored);
    if (before() != 0) store(stored.data() - leader_size, static_cast<std::uint32_t>(stored.size()));
    stats_.compressed_bytes = stored.size();
    made_.push_back(stats_);
    if (work_.conventions.block_trailers) out_.append(trailer_for(stored));
  }

  BlockWork& work_;
  std::span<const std::uint32_t> blocks_;
  std::size_t plain_size_ = plain_size_of_all();
  std::vector<Stats> made_;
  std::vector<Range> used_;
  Buffer out_;  // The blocks as they will lie in the file.
  FormatDetails details_;

  std::size_t start_ = 0;
  Stats stats_;
  Buffer samples_;
  ByteView unread_;
  std::optional<Compressor> compressor_;
  std::optional<StripsInLanes> lanes_;
};

}  // namespace

// A block that is too large for one task. It is read and written on the thread that makes and commits the tasks.
class LargeBlock {
 public:
  LargeBlock(BlockWork& work, std::size_t block)
      : work_(work),
        block_(block),
        image_(work.images.image_of(block)),
        reader_(work.source, work.images, block, work.context.decoder) {
    const std::optional<Options> encoding = encoding_of(image_, work.options);
    if (!encoding) return;
    stream_.emplace(*encoding, work.context.encoder);
    if (stream_->plan().segment_size != UINT64_MAX) return;
    stream_.reset();
    uncut_.emplace(*encoding, work.context.encoder);
  }

  Buffer read_segment() {
    const std::size_t size = stream_ ? stream_->plan().segment_size : 1 * MiB;
    Buffer segment;
    segment.prepare(size);
    if (!segment.fill_from(unread_rows_, size)) {
      const bool has_no_predictor = image_.predictor == 1 && image_.new_predictor == 1;
      const std::uint64_t unit = image_.copied || has_no_predictor ? 1 : image_.row.bytes;
      read_predicted(reader_, image_, std::min(reader_.left(), (size - segment.size()) / unit * unit), segment, stats_);
      if (segment.size() < size && reader_.left() != 0) {
        row_.clear();
        read_predicted(reader_, image_, unit, row_, stats_);
        unread_rows_ = row_.view();
        segment.fill_from(unread_rows_, size);
      }
    }
    if (ByteView whole = segment.view(); stream_) stream_->take(whole, stream_->next_part(whole, size).size());
    if (all_read()) used_ = finish_reading(reader_, work_, block_);
    return segment;
  }

  [[nodiscard]] bool all_read() const { return reader_.left() == 0 && unread_rows_.empty(); }
  [[nodiscard]] std::unique_ptr<SegmentEncoder> make_encoder() const {
    return stream_ ? stream_->plan().make_encoder() : nullptr;
  }

  // `bytes` are what make_encoder()'s made of the segment or, with no encoder, the segment itself.
  void write_segment(ByteView bytes, const SegmentEnd& end, bool last) {
    if (!start_) begin();
    if (stream_) {
      put(stream_->begin_segment());
      put(stream_->relay(bytes));
      stream_->end_segment(end);
      if (last) put(stream_->finish());
    } else if (uncut_) {
      drain(*uncut_, bytes, last, [this](ByteView chunk) { put(chunk); });
    } else {
      put(bytes);
    }
    if (last) finish();
  }

 private:
  void begin() {
    find_room_for_image(work_, block_);
    start_ = work_.layout.end();
    if (work_.conventions.block_leaders) work_.layout.extend(*start_, std::array<std::uint8_t, leader_size>{});
  }

  void put(ByteView bytes) {
    Buffer reversed;
    if (image_.reversed_bits && !image_.copied) {
      reversed.append(bytes);
      reverse_bits(reversed.from(0));
      bytes = reversed.view();
    }
    work_.layout.extend(*start_, bytes);
    size_ += bytes.size();
  }

  void finish() {
    const Conventions& conventions = work_.conventions;
    std::array<std::uint8_t, 4> word{};
    if (conventions.block_trailers) {
      work_.result.read(work_.layout.end() - word.size(), word);
      work_.layout.extend(*start_, word);
    }
    store(word.data(), static_cast<std::uint32_t>(size_));
    if (conventions.block_leaders) work_.result.write(*start_, word);
    Block& block = work_.images.blocks[block_];
    block.written = {*start_ + (conventions.block_leaders ? leader_size : 0), size_};
    block.crc32 = stats_.crc32;
    work_.layout.accounted().add(used_);
    if (stream_ || uncut_) merge_details(work_.details, stream_ ? stream_->report().details : uncut_->details());
    uncut_.reset();
  }

  BlockWork& work_;
  std::size_t block_;
  const Image& image_;
  std::optional<SegmentedStream> stream_;
  std::optional<Compressor> uncut_;  // For a format that has no segments.

  BlockReader reader_;
  Stats stats_;
  Range used_;
  Buffer row_;  // A row that straddles two segments.
  ByteView unread_rows_;

  std::optional<std::uint64_t> start_;
  std::uint64_t size_ = 0;
};

namespace {

class Segment final : public Rewriter::Task {
 public:
  explicit Segment(std::shared_ptr<LargeBlock> block) : block_(std::move(block)) {
    segment_.input = block_->read_segment();
    segment_.encoder = block_->make_encoder();
    is_encoded_ = segment_.encoder != nullptr;
    last_ = block_->all_read();
  }

  bool advance() override { return is_encoded_ && segment_.advance(); }

  void commit() override {
    const Buffer& bytes = is_encoded_ ? segment_.output : segment_.input;
    block_->write_segment(bytes.view(), segment_.ending, last_);
  }

 private:
  std::shared_ptr<LargeBlock> block_;
  SegmentTask segment_;
  bool is_encoded_;
  bool last_;
};

}  // namespace

std::unique_ptr<Rewriter::Task> make_whole_blocks_task(BlockWork& work, std::span<const std::uint32_t> blocks) {
  return std::make_unique<WholeBlocks>(work, blocks);
}

std::shared_ptr<LargeBlock> open_large_block(BlockWork& work, std::size_t block) {
  return std::make_shared<LargeBlock>(work, block);
}

std::unique_ptr<Rewriter::Task> make_segment_task(std::shared_ptr<LargeBlock>& block) {
  auto task = std::make_unique<Segment>(block);
  if (block->all_read()) block.reset();
  return task;
}

}  // namespace lzwd::tiff
