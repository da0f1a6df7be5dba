#include "codec/lzw/encoding/clear_search.hpp"

#include <array>

namespace lzwd::lzw {
namespace {

// Every start is followed for a table and a half. Some go on, so that a table can last through uniform data.
constexpr std::size_t long_start_interval = 4;
// The final parse is flexible, which saves about 4% on a full table.
constexpr std::uint64_t flexible_percent = 96;

}  // namespace

ClearSearch::ClearSearch(const Dialect& dialect, const std::vector<std::size_t>& places)
    : dialect_(dialect), long_steps_left_(places_per_table(dialect) * 3 / 4 * places.size()) {
  places_.reserve(places.size());
  for (const std::size_t offset : places) places_.push_back({offset, offset == 0 ? 0 : UINT64_MAX, 0});
}

std::uint64_t ClearSearch::bits_for(std::uint64_t count) const {
  const std::uint64_t learning = std::min<std::uint64_t>(count, dialect_.entries_to_learn());
  return dialect_.bits_of(learning) + (count - learning) * dialect_.max_width * flexible_percent / 100;
}

bool ClearSearch::advance(ByteView text, PhraseTable& table) {
  if (start_ + 1 >= places_.size()) return false;
  const std::size_t start = start_++;
  const std::size_t horizon = places_per_table(dialect_) * 3 / 2;
  std::size_t offset = places_[start].offset;
  table.reset(dialect_, text.size() - offset);
  PhraseTable::Phrase open = PhraseTable::single(text[offset++]);
  std::array<Code, 2048> codes;
  std::uint64_t count = 2;  // The open phrase and the clear code.
  std::uint64_t forced_bits = 0;
  std::uint64_t last_lag = 0;  // How far this path last lay behind the cheapest one.

  for (std::size_t end = start + 1; end < places_.size(); ++end) {
    ByteView input = text.subspan(offset, places_[end].offset - offset);
    offset = places_[end].offset;
    while (!input.empty()) {
      const std::size_t room = table.room() > 0 ? std::min<std::size_t>(table.room(), codes.size()) : codes.size();
      count += table.parse(open, input, std::span(codes).first(room));
      if (table.room() == 0 && !dialect_.is_z) {
        forced_bits += dialect_.bits_of(count - 1);
        count = 2;
        table.reset(dialect_, text.size());
      }
    }
    const std::uint64_t bits = places_[start].bits + forced_bits + bits_for(count);
    if (bits < places_[end].bits) places_[end] = {offset, bits, start};
    const std::uint64_t lag = bits - places_[end].bits;
    const bool promising = lag <= last_lag;
    last_lag = lag;
    if (end - start >= horizon) {
      if (!dialect_.is_z || start % long_start_interval != 0 || !promising || long_steps_left_ == 0) break;
      --long_steps_left_;
    }
  }
  return true;
}

std::vector<std::size_t> ClearSearch::ends() const {
  std::vector<std::size_t> offsets;
  for (std::size_t place = places_.size() - 1; place != 0; place = places_[place].previous) {
    offsets.push_back(places_[place].offset);
  }
  return offsets;
}

}  // namespace lzwd::lzw
