#include "codec/lzw/decoding/expander.hpp"

#include <array>
#include <numeric>

namespace lzwd::lzw {
namespace {

constexpr std::uint32_t front = 256;  // The single bytes lie before all output.
constexpr std::uint32_t step_bytes = 128 * KiB;
constexpr std::uint32_t wide_copy = 32;
constexpr std::uint32_t narrow_copy = 16;
constexpr std::size_t max_short_phrase = 4;       // The mean length above which too many phrases need a second copy.
constexpr std::size_t codes_for_mean = 64;        // Fewer say too little of that length.
constexpr std::size_t group = 4;                  // The codes that are looked up before any is copied.
constexpr std::uint32_t rewind_after = 48 * KiB;  // With less output, a new step would cost more than the cache gains.
constexpr std::uint32_t max_mean_span = 32;       // A table of longer phrases is kept as chains.

std::uint32_t history_limit(const Dialect& dialect) {
  return std::max<std::uint32_t>(dialect.capacity * max_mean_span, 256 * KiB);
}

// No string is longer than the table has entries.
std::size_t storage_size(const Dialect& dialect) {
  const std::size_t bytes = std::size_t{history_limit(dialect)} + step_bytes + dialect.capacity + wide_copy;
  return (dialect.capacity + 1) * sizeof(std::uint32_t) + dialect.capacity * sizeof(Code) + bytes;
}

// Invariants: each defined entry's span lies below `out`; `slot` is the entry that begins with the next code's
// output; the entry before it lacks only its last byte, which is that code's first.
template <bool Learn, std::size_t CopyBytes>
struct Cursor {
  [[nodiscard, gnu::always_inline]] std::size_t length_of(std::size_t code) const {
    return starts[code + 1] - starts[code] + (code >= first_entry ? 1 : 0);
  }

  [[gnu::always_inline]] void copy(std::size_t to, std::size_t from, std::size_t length) const {
    assert(length != 0 && (!Learn || (from < to && from + length <= to + 1)));
    const std::uint8_t* const source = Learn ? bytes : full_bytes;
    copy_fixed<CopyBytes>(bytes + to, source + from);
    if (length <= CopyBytes) [[likely]] {
      return;
    }
    for (std::size_t i = CopyBytes; i < length; i += CopyBytes)
      copy_fixed<CopyBytes>(bytes + to + i, source + from + i);
  }

  // False if the code is not defined.
  [[gnu::always_inline]] bool expand_one(std::size_t code) {
    if constexpr (Learn) starts[slot] = static_cast<std::uint32_t>(out);
    const bool unfinished = code + 1 >= slot;
    if (unfinished && (!Learn || code >= slot)) return false;
    const std::size_t from = starts[code];
    const std::size_t length = length_of(code);
    copy(out, from, length);
    out += length;
    if (unfinished) bytes[out - 1] = bytes[from];
    if constexpr (Learn) ++slot;
    return true;
  }

  // All the look-ups come before any copy, because a load may have to wait until the processor knows where each
  // earlier store goes. False, with nothing done, unless the strings are all complete and fit below `limit`.
  [[gnu::always_inline]] bool expand_group(const Code* codes, std::size_t limit) {
    std::array<std::size_t, group> from;
    std::array<std::size_t, group + 1> to;
    to[0] = out;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < group; ++i) {
      const std::size_t code = codes[i];
      if constexpr (Learn) starts[slot + i] = static_cast<std::uint32_t>(to[i]);
      if (code + 1 >= slot + (Learn ? i : 0)) [[unlikely]] {
        return false;
      }
      from[i] = starts[code];
      to[i + 1] = to[i] + length_of(code);
    }
    if (to[group] > limit) return false;
#pragma GCC unroll 8
    for (std::size_t i = 0; i < group; ++i) copy(to[i], from[i], to[i + 1] - to[i]);
    out = to[group];
    if constexpr (Learn) slot += group;
    return true;
  }

  std::uint8_t* bytes;
  const std::uint8_t* full_bytes;  // Where a full table's spans lie, which may be in another expander's storage.
  std::conditional_t<Learn, std::uint32_t*, const std::uint32_t*> starts;
  std::uint32_t first_entry;
  std::size_t slot;
  std::size_t out;
};

}  // namespace

struct Expander::Loops {
  template <bool Learn, std::size_t CopyBytes>
  [[gnu::always_inline]] static std::size_t run(Expander& self, std::span<const Code> codes) {
    const Dialect& dialect = self.dialect_;
    const std::size_t slot = Learn ? dialect.first_entry + self.count_ : dialect.capacity + 1;
    Cursor<Learn, CopyBytes> cursor{self.bytes_, self.bytes_, self.starts_, dialect.first_entry, slot, self.out_};
    if constexpr (!Learn) {
      if (self.borrowed_) {
        cursor.full_bytes = self.borrowed_->bytes;
        cursor.starts = self.borrowed_->starts;
      }
    }
    const std::size_t limit = self.limit_;
    const Code* next = codes.data();
    for (const Code* const end = next + codes.size(); next != end;) {
      while (std::cmp_greater_equal(end - next, group) && cursor.expand_group(next, limit)) next += group;
      const Code* const group_end = next + std::min<std::ptrdiff_t>(group, end - next);
      while (next != group_end && cursor.out < limit && cursor.expand_one(*next)) ++next;
      if (next != group_end) break;
    }
    assert(cursor.out <= std::max<std::size_t>(limit, self.out_) + dialect.capacity);
    self.out_ = static_cast<std::uint32_t>(cursor.out);
    return static_cast<std::size_t>(next - codes.data());
  }

  // The codes before these predict how long their phrases are.
  template <bool Learn>
  static std::size_t dispatch(Expander& self, std::span<const Code> codes) {
    const std::uint32_t before = self.out_;
    const std::size_t taken =
        self.short_phrases_ ? run_best<Learn, narrow_copy>(self, codes) : run_best<Learn, wide_copy>(self, codes);
    if (taken >= codes_for_mean) self.short_phrases_ = self.out_ - before <= max_short_phrase * taken;
    return taken;
  }

  template <bool Learn, std::size_t CopyBytes>
  static std::size_t run_best(Expander& self, std::span<const Code> codes) {
#ifdef LZWD_AVX2
    if (self.isa_ == Isa::avx2) return run_avx2<Learn, CopyBytes>(self, codes);
#endif
    return run<Learn, CopyBytes>(self, codes);
  }

#ifdef LZWD_AVX2
  template <bool Learn, std::size_t CopyBytes>
  [[LZWD_AVX2]] static std::size_t run_avx2(Expander& self, std::span<const Code> codes) {
    return run<Learn, CopyBytes>(self, codes);
  }
#endif
};

Expander::Expander(const Dialect& dialect, Isa isa, std::uint64_t count, std::shared_ptr<const FullTable> table)
    : dialect_(dialect),
      isa_(isa),
      storage_(allocate_raw<std::uint8_t>(storage_size(dialect))),
      starts_(reinterpret_cast<std::uint32_t*>(storage_.get())),
      history_(reinterpret_cast<Code*>(starts_ + dialect.capacity + 1)),
      bytes_(reinterpret_cast<std::uint8_t*>(history_ + dialect.capacity)),
      borrowed_(std::move(table)),
      count_(count),
      table_end_(front),
      output_start_(front),
      out_(front),
      limit_(front) {
  assert((count == 0) == !borrowed_);
  std::iota(bytes_, bytes_ + front, std::uint8_t{0});
  std::iota(starts_, starts_ + dialect.literals + 1, 0U);
}

std::size_t Expander::memory(const Dialect& dialect) {
  return storage_size(dialect) + ChainTable::memory(dialect);
}

void Expander::begin_output(std::uint64_t wanted) {
  if (table_end_ > history_limit(dialect_)) switch_to_chains();
  output_start_ = out_ = table_end_;
  limit_ = out_ + static_cast<std::uint32_t>(std::min<std::uint64_t>(wanted, step_bytes));
}

std::size_t Expander::expand(std::span<const Code> codes) {
  if (chained_) return expand_chains(codes);
  std::size_t taken = 0;
  if (count_ < dialect_.codes_to_fill()) {
    taken = Loops::dispatch<true>(
        *this, codes.first(std::min<std::uint64_t>(codes.size(), dialect_.codes_to_fill() - count_)));
    std::copy_n(codes.begin(), taken, history_ + count_);
    if (taken != 0) table_end_ = out_;
  }
  if (count_ + taken >= dialect_.codes_to_fill()) taken += Loops::dispatch<false>(*this, codes.subspan(taken));
  count_ += taken;
  return taken;
}

void Expander::clear() {
  count_ = 0;
  borrowed_.reset();
  chained_ = false;
  table_end_ = front;
  // Starting the next table at the front leaves it all the history, and stays in cache.
  if (out_ > rewind_after) limit_ = 0;
}

std::shared_ptr<const FullTable> Expander::release_full_table() {
  if (chained_ || count_ < dialect_.codes_to_fill()) return nullptr;
  if (borrowed_) return std::move(borrowed_);
  return std::make_shared<const FullTable>(FullTable{std::move(storage_), starts_, bytes_});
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
  for (; taken < codes.size() && !output_is_full(); ++taken) {
    const Code code = codes[taken];
    const bool learning = next_entry < dialect_.capacity;
    std::uint8_t* const out = bytes_ + out_;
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
