#include "codec/lz77/frame_decoder.hpp"

namespace lzwd::lz77 {
namespace {

constexpr std::size_t input_per_step = 1 * MiB;

}  // namespace

FrameDecoder::FrameDecoder(const Layout& layout, std::uint64_t offset) : FrameDecoder(0, layout.isa) {
  go_on_from(offset);
  state_ = State::block_size;
  flags_ = layout.flags & static_cast<std::uint8_t>(~flag::content_checksum);
  max_block_ = layout.max_block;
}

std::optional<FrameDecoder::Layout> FrameDecoder::between_blocks() const {
  if (state_ != State::block_size || legacy_ || !has(flag::independent_blocks) || !field_.empty()) return std::nullopt;
  return Layout{flags_, max_block_, blocks_.isa()};
}

void FrameDecoder::add_to_checksum(ByteView output_of_later) {
  if (has(flag::content_checksum)) content_checksum_.add(output_of_later);
}

void FrameDecoder::continue_as(FrameDecoder&& later) {
  assert(between_blocks());
  go_on_from(later.offset());
  earlier_matches_ += blocks_.matches();
  earlier_literals_ += blocks_.literals();
  frame_output_ += later.frame_output_;
  total_output_ += later.total_output_;
  blocks_ = std::move(later.blocks_);
  state_ = later.state_;
  field_ = std::move(later.field_);
  due_ = later.due_;
  block_start_ = later.block_start_;
  stored_ = later.stored_;
  block_output_ = later.block_output_;
  block_checksum_ = std::move(later.block_checksum_);
}

bool FrameDecoder::opens_member(ByteView head) const {
  return agrees(head, "\x04\x22\x4D\x18") || agrees(head, "\x02\x21\x4C\x18") || opens_skippable_frame(head);
}

Step FrameDecoder::step_member(ByteView& input, bool last) {
  blocks_.begin_output();
  const std::uint64_t stop = offset() + input_per_step;
  while (state_ != State::ended && !blocks_.output_is_full() && offset() < stop) {
    const bool advanced = advance(input);
    if (advanced && ends_steps_between_blocks_ && between_blocks()) break;
    if (advanced) continue;
    if (!last) return {blocks_.output(), Step::Next::needs_input};
    end_with_input();
  }
  if (state_ != State::ended) return {blocks_.output(), Step::Next::call_again};
  state_ = State::magic;
  return {blocks_.output(), Step::Next::done};
}

ByteView FrameDecoder::partial_member_output() const {
  const std::size_t past_limit = state_ == State::block ? block_output_ - std::min(block_output_, max_block_) : 0;
  return blocks_.output().first(blocks_.output().size() - past_limit);
}

// False if it needs more input.
bool FrameDecoder::advance(ByteView& input) {
  if (state_ == State::descriptor) return read_descriptor(input);
  if (state_ == State::block) return read_block(input);
  if (state_ == State::skipping) {
    const std::size_t skipped = take_front(input, due_).size();
    due_ -= skipped;
    if (due_ == 0) state_ = State::ended;
    return due_ == 0;
  }
  if (!field_.fill_from(input, sizeof(std::uint32_t))) return false;
  take_word(load<std::uint32_t>(field_.view().data()));
  field_.clear();
  return true;
}

void FrameDecoder::take_word(std::uint32_t word) {
  if (state_ == State::skip_size) {
    due_ = word;
    state_ = State::skipping;
  } else if (state_ == State::block_checksum) {
    if (word != block_checksum_.value()) fail("a block's checksum does not match", Error::Kind::checksum_mismatch);
    state_ = State::block_size;
  } else if (state_ == State::content_checksum) {
    if (word != content_checksum_.value()) fail("the content checksum does not match", Error::Kind::checksum_mismatch);
    state_ = State::ended;
  } else if (state_ == State::magic) {
    begin_frame(word);
  } else if (legacy_) {
    take_legacy_word(word);
  } else if (word != 0) {
    begin_block(word);
  } else {
    if (has(flag::content_size) && frame_output_ != declared_size_) {
      fail("the frame declares " + std::to_string(declared_size_) + " bytes and holds " +
           std::to_string(frame_output_));
    }
    state_ = has(flag::content_checksum) ? State::content_checksum : State::ended;
  }
}

void FrameDecoder::begin_frame(std::uint32_t magic) {
  legacy_ = magic == legacy_magic;
  frame_output_ = 0;
  content_checksum_.reset();
  blocks_.forget_history();
  if (legacy_) {
    flags_ = flag::independent_blocks;
    max_block_ = legacy_block_size;
    state_ = State::block_size;
  } else if (magic == frame_magic) {
    state_ = State::descriptor;
  } else if (is_skippable_magic(magic)) {
    state_ = State::skip_size;
  } else {
    fail("it has no frame's magic number");
  }
}

bool FrameDecoder::read_descriptor(ByteView& input) {
  if (!field_.fill_from(input, 1)) return false;
  flags_ = field_.view()[0];
  if (!field_.fill_from(input, 3U + (has(flag::content_size) ? 8U : 0U) + (has(flag::dictionary_id) ? 4U : 0U)))
    return false;
  const ByteView bytes = field_.view();
  if ((flags_ & flag::version_mask) != flag::version_1) fail("the frame's version is not 1");
  if (has(flag::reserved) || (bytes[1] & 0x8F) != 0) fail("a reserved bit is set in the frame header");
  if (bytes[1] >> 4 < 4) fail("the frame header gives an unknown block size");
  if (bytes.back() != descriptor_checksum(bytes.first(bytes.size() - 1))) {
    fail("the frame header's checksum does not match", Error::Kind::checksum_mismatch);
  }
  max_block_ = block_size_of(bytes[1] >> 4U);
  if (has(flag::content_size)) declared_size_ = load<std::uint64_t>(&bytes[2]);
  field_.clear();
  state_ = State::block_size;
  return true;
}

void FrameDecoder::begin_block(std::uint32_t size_field) {
  stored_ = (size_field & stored_block_flag) != 0;
  due_ = size_field & ~stored_block_flag;
  if (!legacy_ && due_ > max_block_) {
    fail("a block of " + std::to_string(due_) + " bytes exceeds the frame's limit of " + std::to_string(max_block_));
  }
  if (has(flag::independent_blocks)) blocks_.forget_history();
  blocks_.begin_block();
  block_start_ = {offset(), blocks_.matches(), blocks_.literals()};
  block_output_ = 0;
  block_checksum_.reset();
  state_ = State::block;
}

bool FrameDecoder::read_block(ByteView& input) {
  ByteView part = input.first(std::min<std::uint64_t>(input.size(), due_));
  const std::size_t offered = part.size();
  const std::size_t made_before = blocks_.output().size();
  BlockDecoder::Fault fault = BlockDecoder::Fault::none;
  if (stored_) {
    blocks_.copy_stored(part);
  } else {
    fault = blocks_.decode(part);
  }
  const ByteView read = take_front(input, offered - part.size());
  const ByteView made = blocks_.output().subspan(made_before);
  due_ -= read.size();
  block_output_ += made.size();
  frame_output_ += made.size();
  total_output_ += made.size();

  if (block_output_ > max_block_) {
    // How far past the limit a step gets depends on the window, so the fault is placed at the block's start.
    fail_at(Error::Kind::corrupt, format_name, block_start_.offset,
            "a block expands past the frame's limit of " + std::to_string(max_block_));
  }
  if (fault == BlockDecoder::Fault::zero_offset) fail("a match has offset 0");
  if (fault == BlockDecoder::Fault::offset_before_start) {
    if (!has(flag::dictionary_id)) fail("a match reaches before the start of the data");
    throw Error(Error::Kind::wrong_format, "The LZ4 match at byte " + std::to_string(offset()) +
                                               " needs an external dictionary, which lzwd does not take. Use lz4 -D.");
  }
  if (has(flag::block_checksums)) block_checksum_.add(read);
  add_to_checksum(made);

  if (blocks_.output_is_full()) return true;
  if (due_ != 0) return false;
  if (!stored_ && !blocks_.can_end_here()) fail("a block ends inside a sequence");
  state_ = has(flag::block_checksums) ? State::block_checksum : State::block_size;
  return true;
}

// A legacy frame has no end mark. It ends at what cannot be a block's size, or at the size of all that it holds,
// which a Linux kernel image has after it.
void FrameDecoder::take_legacy_word(std::uint32_t word) {
  const bool is_size = frame_output_ != 0 && word == static_cast<std::uint32_t>(frame_output_);
  if (!is_size && word != 0 && word <= block_bound(legacy_block_size)) return begin_block(word);
  if (!is_size) give_back(field_.view());
  state_ = State::ended;
}

void FrameDecoder::end_with_input() {
  // After a full block, part of a word is most likely a truncated one.
  const bool cut_word = block_output_ == legacy_block_size && std::ranges::any_of(field_.view(), std::identity());
  if (!legacy_ || state_ != State::block_size || cut_word) {
    fail(state_ == State::block_size && !legacy_ ? "the end mark is missing" : "it ends inside a frame",
         Error::Kind::truncated);
  }
  give_back(field_.view());
  field_.clear();
  state_ = State::ended;
}

FormatDetails FrameDecoder::member_details() const {
  const bool overran = block_output_ > max_block_ && state_ == State::block;
  return {.dictionary_size = std::min<std::uint64_t>(total_output_, max_distance),
          .dictionary_capacity = max_distance,
          .matches = earlier_matches_ + (overran ? block_start_.matches : blocks_.matches()),
          .literals = earlier_literals_ + (overran ? block_start_.literals : blocks_.literals())};
}

}  // namespace lzwd::lz77
