#include "codec/lzw/phrase_table.hpp"

#include <array>
#include <numeric>

namespace lzwd::lzw {
namespace {

constexpr Code empty_parent = 0xFFFF;
constexpr unsigned min_table_bits = 13;
constexpr unsigned max_table_bits = 18;
constexpr unsigned probe_limit = 48;

// A slot does not store its byte. That is sound because the top 8 bits of `step` are a permutation and the next 3
// are zero: the home slots of one parent's children lie at least 7/8 of 1/256 of the table apart, and no probe goes
// that far. So a slot within reach that has the right parent also has the right byte.
struct HashKeys {
  std::array<std::uint32_t, 256> first{};
  std::array<std::uint32_t, 256> step{};
};

constexpr HashKeys keys = [] {
  std::uint64_t state = 0x243F6A8885A308D3;
  const auto random = [&state] {
    state = state * 6364136223846793005U + 1442695040888963407U;
    return static_cast<std::uint32_t>(state >> 32);
  };
  HashKeys made;
  std::iota(made.step.begin(), made.step.end(), 0U);
  for (std::uint32_t i = 255; i > 0; --i) std::swap(made.step[i], made.step[random() % (i + 1)]);
  for (std::size_t i = 0; i < 256; ++i) {
    made.step[i] = made.step[i] << 24 | random() >> 11;
    made.first[i] = random();
  }
  return made;
}();

constexpr unsigned max_probes_for(unsigned table_bits) {
  return std::min(probe_limit, 7U << (table_bits - 11));
}

inline std::uint32_t extend(std::uint32_t hash, std::uint8_t byte) {
  return hash * 9 + keys.step[byte];
}

unsigned table_bits_for(std::uint64_t entries) {
  return std::clamp(static_cast<unsigned>(std::bit_width(entries * 8 - 1)), min_table_bits, max_table_bits);
}

std::size_t slot_count(unsigned table_bits) {
  return (std::size_t{1} << table_bits) + probe_limit;
}

}  // namespace

std::size_t PhraseTable::memory(const Dialect& dialect) {
  return slot_count(table_bits_for(dialect.entries_to_learn())) * sizeof(Slot);
}

PhraseTable::Phrase PhraseTable::single(std::uint8_t byte) {
  return {byte, keys.first[byte]};
}

void PhraseTable::reset(const Dialect& dialect, std::uint64_t input_size) {
  const unsigned bits = table_bits_for(std::clamp<std::uint64_t>(input_size, 1, dialect.entries_to_learn()));
  const std::size_t count = slot_count(bits);
  if (allocated_ < count) {
    slots_ = allocate_raw<Slot>(count);
    allocated_ = count;
  }
  std::memset(slots_.get(), 0xFF, count * sizeof(Slot));
  shift_ = 32 - bits;
  max_probes_ = max_probes_for(bits);
  next_entry_ = dialect.first_entry;
  end_entry_ = next_entry_ + dialect.entries_to_learn();
}

// The first slot from `home` that holds `parent` or is empty, or else the last one in reach. Chosen input can
// flood a fixed hash, but an LZW encoder may always miss a match.
inline PhraseTable::Slot* PhraseTable::probe(Slot* home, std::uint32_t parent, unsigned max_probes) {
  Slot* slot = home;
  while (slot->parent != empty_parent && slot->parent != parent && slot != home + max_probes - 1) ++slot;
  return slot;
}

// Invariant: (code, hash) is the phrase that ends just before `in`, and the table holds it.
template <bool Learn>
std::size_t PhraseTable::parse_with(Phrase& open, ByteView& input, std::span<Code> codes) {
  constexpr std::ptrdiff_t unrolled = 8;
  auto [code, hash] = open;
  Slot* const slots = slots_.get();
  const unsigned shift = shift_;
  std::uint32_t next_entry = next_entry_;
  const std::uint8_t* in = input.data();
  const std::uint8_t* const in_end = in + input.size();
  Code* out = codes.data();
  Code* const out_end = out + codes.size();

  Slot* slot = nullptr;
  const auto advance = [&] {
    hash = extend(hash, *in++);
    slot = slots + (hash >> shift);
    if (slot->parent != code) [[unlikely]] {
      return false;
    }
    code = slot->code;
    return true;
  };

  while (in != in_end) {
    if (in_end - in >= unrolled) [[likely]] {
      // NOLINTNEXTLINE(misc-redundant-expression): a branch for each depth predicts better than one for all.
      if (advance() && advance() && advance() && advance() && advance() && advance() && advance() && advance())
        continue;
    } else if (advance()) {
      continue;
    }
    if (slot->parent != empty_parent) [[unlikely]] {
      slot = probe(slot, code, max_probes_);
      if (slot->parent == code) {
        code = slot->code;
        continue;
      }
    }
    if constexpr (Learn) *slot = {static_cast<Code>(code), static_cast<Code>(next_entry++)};
    *out++ = static_cast<Code>(code);
    code = in[-1];
    hash = keys.first[code];
    if (out == out_end) break;
  }
  open = {code, hash};
  next_entry_ = next_entry;
  input = {in, in_end};
  return static_cast<std::size_t>(out - codes.data());
}

std::size_t PhraseTable::parse(Phrase& open, ByteView& input, std::span<Code> codes) {
  return room() > 0 ? parse_with<true>(open, input, codes) : parse_with<false>(open, input, codes);
}

template <class Visit>
std::size_t PhraseTable::walk(ByteView text, Visit visit) const {
  Phrase phrase = single(text[0]);
  for (std::size_t length = 1;; ++length) {
    visit(phrase);
    if (length == text.size()) return length;
    phrase.hash = extend(phrase.hash, text[length]);
    Slot* slot = &slots_[phrase.hash >> shift_];
    if (slot->parent != phrase.code) [[unlikely]] {
      slot = probe(slot, phrase.code, max_probes_);
      if (slot->parent != phrase.code) return length;
    }
    phrase.code = slot->code;
  }
}

std::size_t PhraseTable::match_length(ByteView text) const {
  return walk(text, [](Phrase) {});
}

std::size_t PhraseTable::match_prefixes(ByteView text, Phrase* prefixes) const {
  return walk(text, [&prefixes](Phrase phrase) { *prefixes++ = phrase; });
}

void PhraseTable::learn(Phrase phrase, std::uint8_t byte) {
  Slot* slot = probe(&slots_[extend(phrase.hash, byte) >> shift_], phrase.code, max_probes_);
  if (slot->parent != phrase.code) *slot = {static_cast<Code>(phrase.code), static_cast<Code>(next_entry_)};
  ++next_entry_;
}

}  // namespace lzwd::lzw
