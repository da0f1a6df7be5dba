#include "codec/lzw/encoding/phrase_table.hpp"

namespace lzwd::lzw {
namespace {

constexpr unsigned small_table = 14, medium_table = 16, large_table = 18;  // Bits of the hash.
constexpr unsigned probe_limit = 48;  // Bounds the time that chosen input can take.
constexpr std::uint64_t slots_per_entry = 16;
constexpr unsigned word_bytes = 8;
constexpr std::uint64_t multiplier = 0x9E3779B185EBCA87;
constexpr std::size_t pair_slots = 1 << 16;
// A jump is a slot with the codes before and after a whole word, and two more slots that hold the word.
constexpr std::size_t jumps = 4096, slots_per_jump = 3;

// Leading zeros add nothing to a product, so each length has its slots a little further on: by one word of the bitmap,
// which costs no instruction.
constexpr std::size_t first_slot_for(unsigned length) {
  return pair_slots + jumps * slots_per_jump + std::size_t{64} * length;
}

// Mixes a finished word into the hash of those before it. The constants are arbitrary, and the factor is odd.
std::uint64_t base_after(std::uint64_t base, std::uint64_t product) {
  return (base + product) * 0xD6E8FEB86659FD93 + 0x243F6A8885A308D3;
}

// A slot does not store its byte. That is sound because the last byte reaches only the top 8 bits of the shifted
// product, and permutes them: the home slots of one parent's children lie whole 256ths of the table apart, and no
// probe goes that far. So a slot within reach that has the right parent also has the right byte.
[[gnu::always_inline]] inline std::size_t hash_of(std::uint64_t base, std::uint64_t product, unsigned length,
                                                  unsigned table_bits) {
  static_assert(probe_limit <= 1U << (small_table - 8));
  return (base + (product << (64 - 8 * length))) >> (64 - table_bits);
}

// A collision costs a wrong guess at a branch, so there are many slots for each entry, up to what a cache can hold.
unsigned table_bits_for(std::uint64_t entries) {
  return entries * slots_per_entry <= 1U << small_table    ? small_table
         : entries * slots_per_entry <= 1U << medium_table ? medium_table
                                                           : large_table;
}

std::size_t slot_count(unsigned table_bits) {
  return first_slot_for(word_bytes + 1) + (std::size_t{1} << table_bits);
}

PhraseTable::Phrase extended(const PhraseTable::Phrase& phrase, std::uint8_t byte, Code code) {
  const std::uint64_t word = phrase.word | std::uint64_t{byte} << 8 * phrase.length;
  if (phrase.length + 1 < word_bytes) return {code, phrase.length + 1, word, phrase.base};
  return {code, 1, byte, base_after(phrase.base, word * multiplier)};
}

}  // namespace

// A view of the slots from some word of the bitmap on.
struct PhraseTable::Slots {
  [[nodiscard, gnu::always_inline]] Slots for_length(unsigned length) const {
    return {slots, bits, first_slot_for(length)};
  }
  [[nodiscard, gnu::always_inline]] Slot& operator[](std::size_t index) const { return slots[first + index]; }
  [[nodiscard, gnu::always_inline]] std::uint64_t& word_of(std::size_t index) const {
    return bits[first / 64 + index / 64];
  }
  [[nodiscard, gnu::always_inline]] bool in_use(std::size_t index) const {
    return (word_of(index) >> index % 64 & 1) != 0;
  }
  [[nodiscard, gnu::always_inline]] bool holds(std::size_t index, std::uint32_t parent) const {
    return in_use(index) && (*this)[index].parent == parent;
  }
  [[gnu::always_inline]] void put(std::size_t index, std::uint32_t parent, std::uint32_t code) const {
    word_of(index) |= std::uint64_t{1} << index % 64;
    (*this)[index] = {static_cast<Code>(parent), static_cast<Code>(code)};
  }

  // The first slot from `home` that holds `parent` or is free, or else the last one in reach. Chosen input can
  // flood a fixed hash, but an LZW encoder may always miss a match.
  [[nodiscard]] std::size_t probe(std::size_t home, std::uint32_t parent) const {
    std::size_t index = home;
    while (in_use(index) && (*this)[index].parent != parent && index != home + probe_limit - 1) ++index;
    return index;
  }

  Slot* slots;
  std::uint64_t* bits;
  std::size_t first = 0;
};

inline PhraseTable::Slots PhraseTable::slots() const {
  return {slots_.get(), in_use_.get()};
}

std::size_t PhraseTable::memory(const Dialect& dialect) {
  const std::size_t count = slot_count(table_bits_for(dialect.entries_to_learn()));
  return count * sizeof(Slot) + count / 8;
}

void PhraseTable::reset(const Dialect& dialect, std::uint64_t input_size) {
  const unsigned bits = table_bits_for(std::clamp<std::uint64_t>(input_size, 1, dialect.entries_to_learn()));
  const std::size_t count = slot_count(bits);
  if (allocated_ < count) {
    slots_ = allocate_raw<Slot>(count);
    in_use_ = allocate_raw<std::uint64_t>(count / 64);
    allocated_ = count;
  }
  std::fill_n(in_use_.get(), count / 64, 0);
  table_bits_ = bits;
  first_entry_ = next_entry_ = dialect.first_entry;
  end_entry_ = next_entry_ + dialect.entries_to_learn();
}

inline std::size_t PhraseTable::find(const Phrase& phrase, std::uint8_t byte) const {
  const std::uint64_t word = phrase.word | std::uint64_t{byte} << 8 * phrase.length;
  if (phrase.code < first_entry_) return word;
  const unsigned length = phrase.length + 1;
  return slots().probe(first_slot_for(length) + hash_of(phrase.base, word * multiplier, length, table_bits_),
                       phrase.code);
}

// The hot loop. Invariant between words: the table holds `code`, the phrase whose last word so far is just *in.
template <bool Learn, unsigned TableBits>
struct PhraseTable::WordParser {
  [[gnu::always_inline]] void end_phrase(Slots slots, std::size_t index, unsigned length) {
    assert(code < next_entry);
    if constexpr (Learn) slots.put(index, code, next_entry++);
    *out++ = static_cast<Code>(code);
    in += length;
  }

  // False if the phrase ends before the word's byte number `Length`, which then starts the next.
  template <unsigned Length>
  [[gnu::always_inline]] bool follow(std::size_t index, bool in_use) {
    const Slots slots = all.for_length(Length);
    if (!in_use) {
      end_phrase(slots, index, Length - 1);
      return false;
    }
    if (slots[index].parent != code) [[unlikely]] {
      index = slots.probe(index, code);
      if (!slots.holds(index, code)) {
        end_phrase(slots, index, Length - 1);
        return false;
      }
    }
    code = slots[index].code;
    return true;
  }

  // A branch for each length predicts better than one for all.
  template <unsigned Length>
  [[gnu::always_inline]] bool follow_word(std::uint64_t& base, std::uint64_t product) {
    if constexpr (Length > word_bytes) {
      in += word_bytes - 1;
      base = base_after(base, product);
      return true;
    } else {
      const std::size_t index = hash_of(base, product, Length, TableBits);
      return follow<Length>(index, all.for_length(Length).in_use(index)) && follow_word<Length + 1>(base, product);
    }
  }

  [[gnu::always_inline]] bool follow_first_word(std::uint64_t& base) {
    const std::size_t pair = load<std::uint16_t>(in);
    const std::uint64_t product = load<std::uint64_t>(in) * multiplier;
    const std::uint64_t pair_word = all.word_of(pair);
    const std::size_t triple = hash_of(0, product, 3, TableBits);
    std::uint64_t triple_bit = all.for_length(3).word_of(triple) >> triple % 64;
    // Keeps this load before the pair's branch, so that it is done when a wrong guess there has been undone.
    asm volatile("" : "+r"(triple_bit));
    base = 0;
    if ((pair_word >> pair % 64 & 1) == 0) {
      code = pair % 256;
      end_phrase(all, pair, 1);
      return false;
    }
    code = all[pair].code;
    return follow<3>(triple, (triple_bit & 1) != 0) && follow_word<4>(base, product);
  }

  // A long phrase mostly goes the way that the last one did, as in a run, so each code remembers its last whole word.
  [[gnu::always_inline]] bool follow_or_jump(std::uint64_t& base) {
    const auto word = load<std::uint64_t>(in);
    const std::uint32_t from = code;
    const std::size_t jump = pair_slots + from % jumps * slots_per_jump;
    if (all.holds(jump, from) && load<std::uint64_t>(&all[jump + 1]) == word) {
      code = all[jump].code;
      return follow_word<word_bytes + 1>(base, word * multiplier);
    }
    if (!follow_word<2>(base, word * multiplier)) return false;
    all.put(jump, from, code);
    store(&all[jump + 1], word);
    return true;
  }

  // Returns the open phrase's base.
  [[gnu::always_inline]] std::uint64_t run(std::uint64_t base, const std::uint8_t* last_word, const Code* out_end) {
    for (;; is_single = false) {
      // Most phrases that reach a second word end in it, so a jump would only be in their way.
      if (!is_single && in <= last_word) is_single = !follow_word<2>(base, load<std::uint64_t>(in) * multiplier);
      while (!is_single) {
        if (in > last_word) return base;
        is_single = !follow_or_jump(base);
      }
      do {
        if (out == out_end || in > last_word) return 0;
      } while (!follow_first_word(base));
    }
  }

  Slots all;
  std::uint32_t next_entry;
  std::uint32_t code;
  const std::uint8_t* in;
  Code* out;
  bool is_single;  // The open phrase is one byte, and `code` is then not kept up to date.
};

// Goes a byte at a time only to finish a word that began in earlier input, and near the end.
template <bool Learn, unsigned TableBits>
std::size_t PhraseTable::parse_with(Phrase& open, ByteView& input, std::span<Code> codes) {
  Code* out = codes.data();
  const Code* const out_end = out + codes.size();
  while (!input.empty() && out != out_end) {
    const std::uint8_t* const byte = take_front(input, 1).data();
    if (const std::size_t index = find(open, *byte); slots().holds(index, open.code)) {
      open = extended(open, *byte, slots_[index].code);
    } else {
      if constexpr (Learn) slots().put(index, open.code, next_entry_++);
      *out++ = static_cast<Code>(open.code);
      open = single(*byte);
    }
    if (open.length != 1 || input.size() < word_bytes || out == out_end) continue;

    const std::uint8_t* const end = input.data() + input.size();
    WordParser<Learn, TableBits> parser{slots(), next_entry_, open.code, byte, out, open.code < first_entry_};
    const std::uint64_t base = parser.run(open.base, end - word_bytes, out_end);
    open = parser.is_single ? single(*parser.in) : Phrase{parser.code, 1, *parser.in, base};
    input = {parser.in + 1, end};
    next_entry_ = parser.next_entry;
    out = parser.out;
  }
  return static_cast<std::size_t>(out - codes.data());
}

template <unsigned TableBits>
std::size_t PhraseTable::parse_sized(Phrase& open, ByteView& input, std::span<Code> codes) {
  return room() > 0 ? parse_with<true, TableBits>(open, input, codes)
                    : parse_with<false, TableBits>(open, input, codes);
}

std::size_t PhraseTable::parse(Phrase& open, ByteView& input, std::span<Code> codes) {
  assert(room() == 0 || codes.size() <= room());
  if (table_bits_ == small_table) return parse_sized<small_table>(open, input, codes);
  if (table_bits_ == medium_table) return parse_sized<medium_table>(open, input, codes);
  return parse_sized<large_table>(open, input, codes);
}

template <class Visit>
std::size_t PhraseTable::walk(ByteView text, Visit visit) const {
  const Slots all = slots();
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
      const std::size_t index =
          length == 1 && start == 0
              ? word % pair_slots
              : all.probe(first_slot_for(length + 1) + hash_of(base, product, length + 1, table_bits_), code);
      if (!all.holds(index, code)) return start + length;
      code = all[index].code;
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
  assert(room() != 0);
  const std::size_t index = find(phrase, byte);
  if (!slots().holds(index, phrase.code)) slots().put(index, phrase.code, next_entry_);
  ++next_entry_;
}

}  // namespace lzwd::lzw
