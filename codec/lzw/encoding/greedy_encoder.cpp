#include "codec/lzw/encoding/greedy_encoder.hpp"

namespace lzwd::lzw {
namespace {

// Freezing costs what it saves on most of a table's worth of codes, so a table must first show that it lasts. Long
// phrases gain nothing, because PhraseTable takes them a word at a time.
constexpr unsigned windows_before_freezing = 24;
constexpr std::uint64_t max_mean_phrase = 12;

}  // namespace

bool GreedyEncoder::encode_block(ByteView block, bool final_block, Buffer& out) {
  if (!open_ && !block.empty()) {
    size_bound_ = final_block ? block.size() : UINT64_MAX;
    table_.reset(dialect_, size_bound_);
    if (may_freeze(dialect_) && !final_block) history_size_ = dialect_.entries_to_learn() + 1;
    history_.reserve(history_size_);
    open_ = PhraseTable::single(take_front(block, 1)[0]);
  }
  out.prepare(2 * block.size() + 64);
  while (!block.empty()) {
    if (is_frozen_) {
      encode_frozen(block, out);
    } else {
      encode_batch(block, out);
    }
  }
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
  } else {
    clear(next, out);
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
