#include "codec/lzw/encoding/greedy_encoder.hpp"

namespace lzwd::lzw {
namespace {

// Freezing costs what it saves on most of a table's worth of codes, so a table must first show that it lasts. Long
// phrases gain nothing, because PhraseTable takes them a word at a time.
constexpr unsigned windows_before_freezing = 24;
constexpr std::uint64_t max_mean_phrase = 12;

// Lanes take the rest of a block if each would fill so many tables like the last one. That also keeps long phrases,
// which are faster without lanes, out of them.
constexpr std::size_t least_tables_in_a_lane = 7;

}  // namespace

bool GreedyEncoder::encode_block(ByteView block, bool final_block, Buffer& out) {
  // A long block gives its output in several steps, so that the buffers that it passes through stay in the cache.
  const std::size_t enough_output = with_lanes_ ? block_size : SIZE_MAX;
  const std::size_t whole_size = block.size();
  out.prepare(2 * std::min(block.size(), block_size) + 64);
  if (parsed_ == 0) may_try_lanes_ = with_lanes_;
  block = block.subspan(parsed_);
  if (!open_ && !block.empty()) {
    if (writer_.codes_since_clear() != 0) writer_.clear(out);  // The block before ended in lanes.
    size_bound_ = final_block ? block.size() : UINT64_MAX;
    table_.reset(dialect_, size_bound_);
    if (may_freeze(dialect_) && !final_block) history_size_ = dialect_.entries_to_learn() + 1;
    history_.reserve(history_size_);
    open_ = PhraseTable::single(take_front(block, 1)[0]);
  }
  while (!block.empty() || lanes_) {
    if (out.size() >= enough_output) {
      parsed_ = whole_size - block.size();
      return false;
    }
    if (lanes_) {
      write_from_lanes(out);
    } else if (is_frozen_) {
      encode_frozen(block, out);
    } else {
      encode_batch(block, out);
    }
  }
  parsed_ = 0;
  if (final_block) {
    if (open_) writer_.put(std::array{is_frozen_ ? frozen_->open_code() : static_cast<Code>(open_->code)}, out);
    writer_.finish(out);
  }
  return true;
}

// Stops where the table fills and at the end of each window after that, the only places for a clear code. The
// open phrase is a single byte there, so it outlives the clear.
void GreedyEncoder::encode_batch(ByteView& input, Buffer& out) {
  const bool learning = table_.room() > 0;
  const std::size_t due = learning ? table_.room() : staleness_.codes_left_in_window(writer_.codes_since_clear());
  const std::size_t offered = input.size();
  std::span<Code> codes = std::span(codes_).first(std::min(due, codes_.size()));
  codes = codes.first(table_.parse(*open_, input, codes));
  bytes_since_clear_ += offered - input.size();
  writer_.put(codes, out);
  const std::span<Code> kept = codes.first(std::min(codes.size(), history_size_ - history_.size()));
  history_.insert(history_.end(), kept.begin(), kept.end());
  if (!learning) staleness_.observe(codes);
  if (codes.size() < due) return;

  assert(open_->code < dialect_.first_entry);
  const auto next = static_cast<std::uint8_t>(open_->code);
  if (!learning) {
    end_window(next, out);
  } else if (dialect_.is_z) {
    staleness_.begin(writer_.codes_since_clear(), bytes_since_clear_);
  } else if (lanes_pay_for(input)) {
    // The open phrase is the byte before the input.
    parse_in_lanes({input.data() - 1, input.size() + 1}, out);
    input = {};
  } else {
    clear(next, out);
  }
}

// It is asked when a table has just filled, and judges by that table.
bool GreedyEncoder::lanes_pay_for(ByteView rest) {
  if (!may_try_lanes_ || rest.size() < Lanes::count * least_tables_in_a_lane * bytes_since_clear_) return false;
  // In noise nearly every phrase is one byte, which a processor predicts well.
  if (10 * bytes_since_clear_ < 11 * writer_.codes_since_clear()) return false;
  may_try_lanes_ = false;
  return Lanes::gain_on(rest);
}

// Leaves no phrase open.
void GreedyEncoder::parse_in_lanes(ByteView input, Buffer& out) {
  Lanes::Pieces pieces;
  for (std::size_t i = 0; i < Lanes::count; ++i) pieces[i] = take_front(input, input.size() / (Lanes::count - i));
  lanes_.emplace(dialect_);
  lanes_->parse(pieces);
  lane_to_write_ = 0;
  writer_.clear(out);
  open_.reset();
  bytes_since_clear_ = 0;
}

void GreedyEncoder::write_from_lanes(Buffer& out) {
  const bool lane_has_more = lanes_->write_table(lane_to_write_, writer_, out);
  if (lane_has_more) return;
  ++lane_to_write_;
  if (lane_to_write_ == Lanes::count) {
    lanes_.reset();
  } else {
    writer_.clear(out);
  }
}

// As encode_batch(), with the same windows. After a clear, the phrases that were found past it go back to the input.
void GreedyEncoder::encode_frozen(ByteView& input, Buffer& out) {
  const ByteView offered = input;
  const std::uint64_t bytes_before = bytes_since_clear_;
  const FrozenTable::Phrases phrases = frozen_->parse(input);
  for (std::size_t done = 0; done < phrases.codes.size();) {
    const std::size_t due = staleness_.codes_left_in_window(writer_.codes_since_clear());
    const std::span<const Code> codes = phrases.codes.subspan(done, std::min(due, phrases.codes.size() - done));
    writer_.put(codes, out);
    staleness_.observe(codes);
    done += codes.size();
    if (codes.size() < due) break;

    const std::size_t end = phrases.ends[done - 1];
    bytes_since_clear_ = bytes_before + end + 1;
    end_window(offered[end], out);
    if (!is_frozen_) {
      input = offered.subspan(end + 1);
      return;
    }
  }
  bytes_since_clear_ = bytes_before + offered.size() - input.size();
}

void GreedyEncoder::end_window(std::uint8_t next, Buffer& out) {
  const std::uint64_t count = writer_.codes_since_clear();
  if (staleness_.judge(count, bytes_since_clear_)) return clear(next, out);
  const bool pays =
      staleness_.good_windows() == windows_before_freezing && bytes_since_clear_ <= max_mean_phrase * count;
  if (is_frozen_ || !pays || history_.empty()) return;
  if (!frozen_) frozen_ = std::make_unique_for_overwrite<FrozenTable>();
  is_frozen_ = frozen_->build(dialect_, history_, next, table_.storage());
  // Crafted input must not cause one failed build after another.
  if (is_frozen_) return;
  history_size_ = 0;
  history_.clear();
}

void GreedyEncoder::clear(std::uint8_t next, Buffer& out) {
  writer_.clear(out);
  table_.reset(dialect_, size_bound_);
  open_ = PhraseTable::single(next);
  history_.clear();
  bytes_since_clear_ = 0;
  is_frozen_ = false;
}

}  // namespace lzwd::lzw
