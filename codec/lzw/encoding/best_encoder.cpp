#include "codec/lzw/encoding/best_encoder.hpp"

namespace lzwd::lzw {
namespace {

constexpr std::size_t bytes_per_step = 128 * KiB;
constexpr std::size_t max_backoff = 7;  // A phrase that is cut by more bytes than this seldom wins.

// By how many bytes a shorter phrase must win while the table is learning.
std::size_t margin_for(std::size_t reach) {
  return 3 + reach / 6;
}

std::size_t output_bound(std::size_t size) {
  return 2 * size + size / 16 + 64;
}

}  // namespace

BestEncoder::BestEncoder(const Dialect& dialect, std::size_t segment_size)
    : BlockEncoder(segment_size),
      dialect_(dialect),
      baseline_(std::make_unique<GreedyEncoder>(dialect, false)),
      writer_(dialect) {}

std::size_t BestEncoder::memory(const Dialect& dialect, std::size_t segment_size) {
  return GreedyEncoder::memory(dialect, Lanes::suit(dialect)) + segment_size + 2 * output_bound(segment_size) +
         dialect.capacity * sizeof(PhraseTable::Phrase) + 512 * KiB;
}

bool BestEncoder::encode_block(ByteView text, bool /*final_block*/, Buffer& out) {
  switch (stage_) {
    case Stage::baseline:
      encode_baseline(text);
      return false;
    case Stage::search:
      if (!search_->advance(text, table_)) {
        ends_ = search_->ends();
        prefixes_ = allocate_raw<PhraseTable::Phrase>(dialect_.capacity);
        flexible_.prepare(output_bound(text.size()));
        table_.reset(dialect_, text.size());
        stage_ = Stage::flexible;
      }
      return false;
    case Stage::flexible:
      encode_flexibly(text);
      return false;
    case Stage::emit:
      break;
  }
  ByteView rest = result_.view().subspan(offset_);
  out.append(take_front(rest, bytes_per_step));
  offset_ += out.size();
  return rest.empty();
}

// Also lays the grid for the search, evenly in codes, so that it is densest where tables fill fastest.
void BestEncoder::encode_baseline(ByteView text) {
  if (offset_ == 0) result_.prepare(output_bound(text.size()));
  ByteView rest = text.subspan(offset_);
  const ByteView block = take_front(rest, GreedyEncoder::block_size);
  const bool last = block.size() < GreedyEncoder::block_size;
  drain(*baseline_, block, last, [this](ByteView chunk) { result_.append(chunk); });
  ending_ = baseline_->ending();

  const std::uint64_t spacing = dialect_.capacity / ClearSearch::places_per_table(dialect_);
  const std::uint64_t codes = ending_.details.codes.value_or(0);
  const std::uint64_t new_places = std::min<std::uint64_t>((codes - placed_codes_) / spacing, block.size());
  placed_codes_ += new_places * spacing;
  for (std::size_t i = 1; i <= new_places; ++i) places_.push_back(offset_ + block.size() * i / new_places);
  offset_ += block.size();
  if (!last) return;

  if (places_.back() != text.size()) places_.push_back(text.size());
  search_ = std::make_unique<ClearSearch>(dialect_, places_);
  baseline_.reset();
  if (Lanes::suit(dialect_)) keep_default_if_smaller(text);
  offset_ = 0;
  stage_ = Stage::search;
}

// The default encoder's lanes clear at other places than the baseline does, which can happen to be better ones.
void BestEncoder::keep_default_if_smaller(ByteView text) {
  GreedyEncoder with_lanes(dialect_, true);
  Buffer bytes;
  bytes.prepare(output_bound(text.size()));
  drain(with_lanes, text, true, [&bytes](ByteView chunk) { bytes.append(chunk); });
  const auto bits_of = [](const Buffer& encoded, const SegmentEnd& end) {
    return 8 * encoded.size() - end.unused_bits;
  };
  if (bits_of(bytes, with_lanes.ending()) >= bits_of(result_, ending_)) return;
  result_ = std::move(bytes);
  ending_ = with_lanes.ending();
}

// The prefix of the longest phrase whose successor reaches furthest. While the table is learning, a shorter phrase
// wastes an entry on a string that is already there, so it must win by a margin.
std::size_t BestEncoder::choose_length(ByteView text, std::size_t longest) const {
  if (longest == 1 || longest == text.size()) return longest;
  std::size_t chosen = longest;
  std::size_t reach = longest + table_.match_length(text.subspan(longest));
  if (table_.room() > 0) reach += margin_for(reach);
  for (std::size_t length = longest - 1; length > 0 && longest - length <= max_backoff; --length) {
    const std::size_t candidate = length + table_.match_length(text.subspan(length));
    if (candidate > reach) {
      reach = candidate;
      chosen = length;
    }
  }
  return chosen;
}

// libarchive misreads a .Z stream whose first clear code has 9 bits.
bool BestEncoder::may_clear_after(std::size_t unwritten_codes) const {
  return !dialect_.is_z || writer_.ending().details.dictionary_resets != 0U ||
         dialect_.width_after(writer_.codes_since_clear() + unwritten_codes) > dialect_.min_width;
}

void BestEncoder::encode_flexibly(ByteView text) {
  const std::size_t stop = std::min(offset_ + bytes_per_step, text.size());
  std::vector<Code> codes;
  while (offset_ < stop) {
    const ByteView rest = text.subspan(offset_, ends_.back() - offset_);
    const std::size_t length = choose_length(rest, table_.match_prefixes(rest, prefixes_.get()));
    const PhraseTable::Phrase phrase = prefixes_[length - 1];
    codes.push_back(static_cast<Code>(phrase.code));
    offset_ += length;
    const bool is_at_end = length == rest.size();
    if (is_at_end) ends_.pop_back();
    if (offset_ == text.size()) break;
    const bool clears_here = is_at_end && may_clear_after(codes.size());
    if (!clears_here && table_.room() > 0) table_.learn(phrase, text[offset_]);
    if (clears_here || (table_.room() == 0 && !dialect_.is_z)) {
      writer_.put(codes, flexible_);
      codes.clear();
      writer_.clear(flexible_);
      table_.reset(dialect_, text.size() - offset_);
    }
  }
  writer_.put(codes, flexible_);
  if (offset_ == text.size()) keep_smaller();
}

// The segment may end the stream or be followed by a clear code and its padding; the flexible form must win in both
// cases.
void BestEncoder::keep_smaller() {
  writer_.finish(flexible_);
  const auto bits = [this](const Buffer& bytes, const SegmentEnd& end, bool cleared) {
    const unsigned codes_after = cleared ? 1 + dialect_.padding_after_clear(end.codes_since_clear) : 0;
    return bytes.size() * 8 - end.unused_bits + std::size_t{codes_after} * dialect_.width_after(end.codes_since_clear);
  };
  const SegmentEnd flexible_end = writer_.ending();
  if (bits(flexible_, flexible_end, false) < bits(result_, ending_, false) &&
      bits(flexible_, flexible_end, true) <= bits(result_, ending_, true)) {
    result_ = std::move(flexible_);
    ending_ = flexible_end;
  }
  offset_ = 0;
  stage_ = Stage::emit;
}

}  // namespace lzwd::lzw
