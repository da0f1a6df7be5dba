#include "codec/lzw/phrase_table.hpp"

namespace lzwd::lzw {
namespace {

constexpr Code empty_parent = 0xFFFF;
constexpr unsigned min_table_bits = 13;
constexpr unsigned max_table_bits = 18;
constexpr unsigned probe_limit = 48;
constexpr unsigned word_bytes = 8;
constexpr std::uint64_t multiplier = 0x9E3779B185EBCA87;

// Leading zeros add nothing to a product, so each length has its slots a little further on.
constexpr std::size_t slots_per_length = 20;

std::uint64_t base_after(std::uint64_t base, std::uint64_t product) {
  return (base + product) * 0xD6E8FEB86659FD93 + 0x243F6A8885A308D3;
}

// A slot does not store its byte. That is sound because the last byte reaches only the top 8 bits of the shifted
// product, and permutes them: the home slots of one parent's children lie whole 256ths of the table apart, and no
// probe goes that far. So a slot within reach that has the right parent also has the right byte.
[[gnu::always_inline]] inline std::size_t home_of(std::uint64_t base, std::uint64_t product, unsigned length,
                                                  unsigned shift) {
  return ((base + (product << (64 - 8 * length))) >> shift) + slots_per_length * length;
}

unsigned table_bits_for(std::uint64_t entries) {
  return std::clamp(static_cast<unsigned>(std::bit_width(entries * 8 - 1)), min_table_bits, max_table_bits);
}

std::size_t slot_count(unsigned table_bits) {
  return (std::size_t{1} << table_bits) + slots_per_length * word_bytes + probe_limit;
}

PhraseTable::Phrase extended(const PhraseTable::Phrase& phrase, std::uint8_t byte, Code code) {
  const std::uint64_t word = phrase.word | std::uint64_t{byte} << 8 * phrase.length;
  if (phrase.length + 1 < word_bytes) return {code, phrase.length + 1, word, phrase.base};
  return {code, 1, byte, base_after(phrase.base, word * multiplier)};
}

}  // namespace

std::size_t PhraseTable::memory(const Dialect& dialect) {
  return slot_count(table_bits_for(dialect.entries_to_learn())) * sizeof(Slot);
}

void PhraseTable::reset(const Dialect& dialect, std::uint64_t input_size) {
  const unsigned bits = table_bits_for(std::clamp<std::uint64_t>(input_size, 1, dialect.entries_to_learn()));
  const std::size_t count = slot_count(bits);
  if (allocated_ < count) {
    slots_ = allocate_raw<Slot>(count);
    allocated_ = count;
  }
  std::memset(slots_.get(), 0xFF, count * sizeof(Slot));
  shift_ = 64 - bits;
  max_probes_ = std::min(probe_limit, 1U << (bits - 8));
  next_entry_ = dialect.first_entry;
  end_entry_ = next_entry_ + dialect.entries_to_learn();
}

// The first slot from `home` that holds `parent` or is empty, or else the last one in reach. Chosen input can
// flood a fixed hash, but an LZW encoder may always miss a match.
inline PhraseTable::Slot* PhraseTable::probe(Slot* home, std::uint32_t parent) const {
  Slot* slot = home;
  while (slot->parent != parent && slot->parent != empty_parent && slot != home + max_probes_ - 1) ++slot;
  return slot;
}

inline PhraseTable::Slot* PhraseTable::find(const Phrase& phrase, std::uint8_t byte) const {
  const std::uint64_t word = phrase.word | std::uint64_t{byte} << 8 * phrase.length;
  return probe(&slots_[home_of(phrase.base, word * multiplier, phrase.length + 1, shift_)], phrase.code);
}

// The hot loop. Invariant between words: the table holds `code`, the phrase whose last word so far is just *in.
template <bool Learn>
struct PhraseTable::WordParser {
  // False if the phrase ends before the word's byte number `Length`, which then starts the next.
  template <unsigned Length>
  [[gnu::always_inline]] bool follow(std::uint64_t base, std::uint64_t product) {
    Slot* slot = slots + home_of(base, product, Length, shift);
    if (slot->parent != code) [[unlikely]] {
      if (slot->parent != empty_parent) [[unlikely]] {
        slot = table.probe(slot, code);
      }
      if (slot->parent != code) [[likely]] {
        if constexpr (Learn) *slot = {static_cast<Code>(code), static_cast<Code>(next_entry++)};
        *out++ = static_cast<Code>(code);
        in += Length - 1;
        code = *in;
        return false;
      }
    }
    code = slot->code;
    return true;
  }

  // A branch for each length predicts better than one for all.
  [[gnu::always_inline]] bool follow_word(std::uint64_t& base) {
    const std::uint64_t product = load<std::uint64_t>(in) * multiplier;
    if (!(follow<2>(base, product) && follow<3>(base, product) && follow<4>(base, product) &&
          follow<5>(base, product) && follow<6>(base, product) && follow<7>(base, product) &&
          follow<8>(base, product))) {
      return false;
    }
    in += word_bytes - 1;
    base = base_after(base, product);
    return true;
  }

  // Returns the open phrase's base. A phrase's first word has a copy of the code to itself, with the base known as 0.
  [[gnu::always_inline]] std::uint64_t run(std::uint64_t base, const std::uint8_t* last_word, const Code* out_end) {
    while (true) {
      do {
        if (in > last_word) return base;
      } while (follow_word(base));
      do {
        base = 0;
        if (out == out_end || in > last_word) return base;
      } while (!follow_word(base));
    }
  }

  const PhraseTable& table;
  Slot* slots;
  unsigned shift;
  std::uint32_t next_entry;
  std::uint32_t code;
  const std::uint8_t* in;
  Code* out;
};

// Goes a byte at a time only to finish a word that began in earlier input, and near the end.
template <bool Learn>
std::size_t PhraseTable::parse_with(Phrase& open, ByteView& input, std::span<Code> codes) {
  Code* out = codes.data();
  const Code* const out_end = out + codes.size();
  while (!input.empty() && out != out_end) {
    const std::uint8_t* const byte = take_front(input, 1).data();
    if (Slot* const slot = find(open, *byte); slot->parent == open.code) {
      open = extended(open, *byte, slot->code);
    } else {
      if constexpr (Learn) *slot = {static_cast<Code>(open.code), static_cast<Code>(next_entry_++)};
      *out++ = static_cast<Code>(open.code);
      open = single(*byte);
    }
    if (open.length != 1 || input.size() < word_bytes || out == out_end) continue;

    const std::uint8_t* const end = input.data() + input.size();
    WordParser<Learn> parser{*this, slots_.get(), shift_, next_entry_, open.code, byte, out};
    const std::uint64_t base = parser.run(open.base, end - word_bytes, out_end);
    open = {parser.code, 1, *parser.in, base};
    input = {parser.in + 1, end};
    next_entry_ = parser.next_entry;
    out = parser.out;
  }
  return static_cast<std::size_t>(out - codes.data());
}

std::size_t PhraseTable::parse(Phrase& open, ByteView& input, std::span<Code> codes) {
  return room() > 0 ? parse_with<true>(open, input, codes) : parse_with<false>(open, input, codes);
}

template <class Visit>
std::size_t PhraseTable::walk(ByteView text, Visit visit) const {
  std::uint32_t code = text[0];
  std::uint64_t base = 0;
  for (std::size_t start = 0;; start += word_bytes - 1) {
    const std::size_t left = text.size() - start;
    std::uint64_t word = 0;
    if (left >= word_bytes) [[likely]] {
      word = load<std::uint64_t>(&text[start]);
    } else {
      std::memcpy(&word, &text[start], left);
    }
    const std::uint64_t product = word * multiplier;
#pragma GCC unroll 7
    for (unsigned length = 1; length < word_bytes; ++length) {
      visit(Phrase{code, length, word & ((std::uint64_t{1} << 8 * length) - 1), base});
      if (length == left) return start + length;
      const Slot* const slot = probe(&slots_[home_of(base, product, length + 1, shift_)], code);
      if (slot->parent != code) return start + length;
      code = slot->code;
    }
    base = base_after(base, product);
  }
}

std::size_t PhraseTable::match_length(ByteView text) const {
  return walk(text, [](const Phrase&) {});
}

std::size_t PhraseTable::match_prefixes(ByteView text, Phrase* prefixes) const {
  return walk(text, [&prefixes](const Phrase& phrase) { *prefixes++ = phrase; });
}

void PhraseTable::learn(const Phrase& phrase, std::uint8_t byte) {
  Slot* const slot = find(phrase, byte);
  if (slot->parent != phrase.code) *slot = {static_cast<Code>(phrase.code), static_cast<Code>(next_entry_)};
  ++next_entry_;
}

}  // namespace lzwd::lzw
