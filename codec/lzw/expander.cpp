#include "codec/lzw/expander.hpp"

#include <numeric>

namespace lzwd::lzw {
namespace {

constexpr std::uint32_t front = 256;
constexpr std::uint32_t slice_bytes = 128 * KiB;
constexpr std::uint32_t copy_bytes = 32;
constexpr std::uint32_t rewind_after = 48 * KiB;

std::uint32_t history_limit(const Dialect& dialect) {
  return std::max<std::uint32_t>(dialect.capacity * 32, 256 * KiB);
}

// No string is longer than the table has entries.
std::size_t buffer_size(const Dialect& dialect) {
  return std::size_t{history_limit(dialect)} + slice_bytes + dialect.capacity + copy_bytes;
}

}  // namespace

struct Expander::Loops {
  // Invariants: each defined entry's span lies below `out`; `slot` is the entry that begins with this code's output;
  // the entry before it lacks only its last byte, which is this code's first.
  template <bool Learn>
  [[gnu::always_inline]] static std::size_t run(Expander& self, std::span<const Code> codes) {
    std::uint8_t* const bytes = self.bytes_.get();
    std::uint32_t* const starts = self.starts_.get();
    const std::uint32_t first_entry = self.dialect_.first_entry;
    const std::size_t limit = self.limit_;
    std::size_t slot = Learn ? first_entry + self.count_ : self.dialect_.capacity + 1;
    std::size_t out = self.out_;

    const Code* next = codes.data();
    for (const Code* const end = next + codes.size(); next != end && out < limit; ++next) {
      const std::size_t code = *next;
      if constexpr (Learn) starts[slot] = static_cast<std::uint32_t>(out);
      const bool unfinished = code + 1 >= slot;
      if (unfinished) [[unlikely]] {
        if (!Learn || code >= slot) break;
      }
      const std::uint8_t* const from = bytes + starts[code];
      const std::size_t length = starts[code + 1] - starts[code] + (code >= first_entry ? 1 : 0);
      copy_fixed<copy_bytes>(bytes + out, from);
      if (length > copy_bytes) [[unlikely]] {
        for (std::size_t i = copy_bytes; i < length; i += copy_bytes) copy_fixed<copy_bytes>(bytes + out + i, from + i);
      }
      out += length;
      if (unfinished) [[unlikely]] {
        bytes[out - 1] = *from;
      }
      if constexpr (Learn) ++slot;
    }
    self.out_ = static_cast<std::uint32_t>(out);
    return static_cast<std::size_t>(next - codes.data());
  }

  template <bool Learn>
  static std::size_t dispatch(Expander& self, std::span<const Code> codes) {
#ifdef LZWD_AVX2
    if (self.isa_ == Isa::avx2) return run_avx2<Learn>(self, codes);
#endif
    return run<Learn>(self, codes);
  }

#ifdef LZWD_AVX2
  template <bool Learn>
  [[LZWD_AVX2]] static std::size_t run_avx2(Expander& self, std::span<const Code> codes) {
    return run<Learn>(self, codes);
  }
#endif
};

Expander::Expander(const Dialect& dialect, Isa isa)
    : dialect_(dialect),
      isa_(isa),
      bytes_(allocate_raw<std::uint8_t>(buffer_size(dialect))),
      starts_(allocate_raw<std::uint32_t>(dialect.capacity + 1)),
      history_(allocate_raw<Code>(codes_to_fill())),
      table_end_(front),
      slice_start_(front),
      out_(front),
      limit_(front) {
  std::iota(bytes_.get(), bytes_.get() + front, std::uint8_t{0});
  std::iota(starts_.get(), starts_.get() + dialect.literals + 1, 0U);
}

std::size_t Expander::memory(const Dialect& dialect) {
  return buffer_size(dialect) + dialect.capacity * (sizeof(std::uint32_t) + sizeof(Code)) + ChainTable::memory(dialect);
}

void Expander::begin_slice(std::uint64_t wanted) {
  if (table_end_ > history_limit(dialect_)) switch_to_chains();
  slice_start_ = out_ = table_end_;
  limit_ = out_ + static_cast<std::uint32_t>(std::min<std::uint64_t>(wanted, slice_bytes));
}

std::size_t Expander::expand(std::span<const Code> codes) {
  if (chained_) return expand_chains(codes);
  std::size_t taken = 0;
  if (count_ < codes_to_fill()) {
    taken = Loops::dispatch<true>(*this, codes.first(std::min<std::uint64_t>(codes.size(), codes_to_fill() - count_)));
    std::copy_n(codes.begin(), taken, history_.get() + count_);
    if (taken != 0) table_end_ = out_;
  }
  if (count_ + taken >= codes_to_fill()) taken += Loops::dispatch<false>(*this, codes.subspan(taken));
  count_ += taken;
  return taken;
}

void Expander::clear() {
  count_ = 0;
  chained_ = false;
  table_end_ = front;
  // Starting the next table at the front leaves it all the history, and stays in cache.
  if (out_ > rewind_after) limit_ = 0;
}

void Expander::switch_to_chains() {
  chains_.prepare(dialect_);
  const std::uint32_t defined = dialect_.entries_after(count_);
  for (std::uint32_t entry = dialect_.first_entry; entry < defined; ++entry) {
    chains_.define(entry, history_[entry - dialect_.first_entry], bytes_[starts_[entry + 1]]);
  }
  previous_ = history_[defined - dialect_.first_entry];
  chained_ = true;
  table_end_ = front;
}

std::size_t Expander::expand_chains(std::span<const Code> codes) {
  std::uint32_t next_entry = dialect_.entries_after(count_);
  std::size_t taken = 0;
  for (; taken < codes.size() && !slice_is_full(); ++taken) {
    const Code code = codes[taken];
    const bool learning = next_entry < dialect_.capacity;
    std::uint8_t* const out = bytes_.get() + out_;
    if (code < next_entry) {
      out_ += chains_.write(code, out);
    } else if (code == next_entry && learning) {
      out_ += chains_.write(previous_, out);
      bytes_[out_++] = *out;
    } else {
      break;
    }
    if (learning) chains_.define(next_entry++, previous_, *out);
    previous_ = code;
  }
  count_ += taken;
  return taken;
}

}  // namespace lzwd::lzw
