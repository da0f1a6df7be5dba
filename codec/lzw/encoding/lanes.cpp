#include "codec/lzw/encoding/lanes.hpp"

namespace lzwd::lzw {
namespace {

constexpr unsigned code_bits = 12;
constexpr std::uint32_t code_mask = (1U << code_bits) - 1;

// If `found` is a code, the phrase goes on with that code. Otherwise it starts again from `byte`, and `slot` and
// `entry` learn it. `foreign` keeps the old slot only if that held another phrase's entry. Compilers would make
// branches of this.
[[gnu::always_inline]] inline void choose(std::size_t found, std::size_t& byte_then_code, std::size_t& slot,
                                          std::size_t& foreign, std::size_t& entry) {
#ifdef __x86_64__
  static constexpr std::size_t zero = 0;
  asm("cmp $4095, %[found]\n cmovb %[found], %[code]\n cmovb %[foreign], %[slot]\n cmovb %[zero], %[foreign]\n"
      "sbb $-1, %[entry]"
      : [code] "+&r"(byte_then_code), [slot] "+&r"(slot), [foreign] "+&r"(foreign), [entry] "+r"(entry)
      : [found] "r"(found), [zero] "m"(zero)
      : "cc");
#else
  const std::size_t ends = found >= code_mask ? 1 : 0;
  const std::size_t goes_on = ends - 1;
  byte_then_code ^= (byte_then_code ^ found) & goes_on;
  slot ^= (slot ^ foreign) & goes_on;
  foreign &= ~goes_on;
  entry += ends;
#endif
}

}  // namespace

// Sixteen neighbouring bytes, such as the small differences that a predictor leaves, get separate parts of the table.
// A tag is 1 more than the byte's bits, so that a free slot less any tag is no code.
Lanes::Tables::Tables() {
  for (std::uint32_t byte = 0; byte < scatter.size(); ++byte) {
    scatter[byte] = byte % 16 << code_bits | (byte / 16 * 0x9E3779B1U) >> (32 - code_bits);
    tag[byte] = (byte / 16 << code_bits) + 1;
  }
}

Lanes::Lanes(const Dialect& dialect)
    : first_entry_(dialect.first_entry), end_entry_(dialect.first_entry + dialect.entries_to_learn()) {}

bool Lanes::gain_on(ByteView bytes) {
  constexpr std::size_t whole_pixels = 24;  // A multiple of every common pixel's size.
  constexpr std::size_t spacing = 509;      // A prime, so that the places do not fall in one column of an image.
  std::size_t places = 0;
  std::size_t in_runs = 0;
  for (std::size_t at = whole_pixels; at + sizeof(std::uint64_t) <= bytes.size(); at += spacing) {
    ++places;
    if (load<std::uint64_t>(&bytes[at]) == load<std::uint64_t>(&bytes[at - whole_pixels])) ++in_runs;
  }
  return 3 * in_runs <= places;
}

void Lanes::clear(std::size_t lane) {
  lanes_[lane].next_entry = first_entry_;
  tables_->slots[lane].fill(0);
  tables_->next_in_chain[lane].fill(0);
}

void Lanes::keep_codes(std::size_t lane) {
  const Code* const written = tables_->written[lane].data();
  lanes_[lane].out = std::copy(written + first_entry_, written + lanes_[lane].next_entry, lanes_[lane].out);
}

// Gives the code of the chain's entry for `byte`. If there is none, it adds `entry` as that, and gives 0. Only 16 bytes
// share a slot, which bounds the time that chosen input can take.
[[gnu::always_inline]] inline std::size_t Lanes::follow_chain(std::size_t lane, std::size_t head, std::size_t byte,
                                                              std::size_t entry) {
  Code* const next = tables_->next_in_chain[lane].data();
  std::uint8_t* const last_byte = tables_->last_byte[lane].data();
  for (; next[head] != 0; head = next[head]) {
    if (last_byte[next[head]] == byte) return next[head];
  }
  next[head] = static_cast<Code>(entry);
  last_byte[entry] = static_cast<std::uint8_t>(byte);
  return 0;
}

// The hot loop. No lane may reach the end of its input or fill its table before the last step.
template <std::size_t Width>
[[gnu::noinline]] void Lanes::take_steps(std::size_t first, std::size_t steps) {
  if constexpr (Width == count) first = 0;
  std::size_t code[Width];
  std::size_t entry[Width];
  const std::uint8_t* in[Width];
  Tables& tables = *tables_;
#pragma GCC unroll 8
  for (std::size_t i = 0; i < Width; ++i) {
    Lane& lane = lanes_[first + i];
    lane.in += steps;
    code[i] = lane.code;
    entry[i] = lane.next_entry;
    in[i] = lane.in;
  }
  for (auto at = -static_cast<std::ptrdiff_t>(steps); at != 0; ++at) {
    // All loads come before any store. Where a processor may not guess that a load is independent of an earlier store,
    // as on many virtual machines, each lane would otherwise wait for the one before.
    std::size_t bytes[Width];
    std::size_t indexes[Width];
    std::size_t old_slots[Width];
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Width; ++i) {
      bytes[i] = in[i][at];
      indexes[i] = code[i] ^ tables.scatter[bytes[i]];
      old_slots[i] = tables.slots[first + i][indexes[i]];
    }
#pragma GCC unroll 8
    for (std::size_t i = 0; i < Width; ++i) {
      tables.written[first + i][entry[i]] = static_cast<Code>(code[i]);
      const std::size_t tag = tables.tag[bytes[i]];
      std::size_t slot = tag + entry[i];
      std::size_t foreign = old_slots[i];
      code[i] = bytes[i];
      choose(old_slots[i] - tag, code[i], slot, foreign, entry[i]);
      if (foreign != 0) [[unlikely]] {
        // The step has so far counted as the end of a phrase, and code[i] is its byte.
        const std::size_t found = follow_chain(first + i, (foreign - 1) & code_mask, code[i], entry[i] - 1);
        code[i] = found != 0 ? found : code[i];
        entry[i] -= found != 0 ? 1 : 0;
        continue;
      }
      tables.slots[first + i][indexes[i]] = static_cast<std::uint16_t>(slot);
    }
  }
#pragma GCC unroll 8
  for (std::size_t i = 0; i < Width; ++i) {
    lanes_[first + i].code = static_cast<Code>(code[i]);
    lanes_[first + i].next_entry = static_cast<std::uint32_t>(entry[i]);
  }
}

// Runs `Width` lanes from `first` until one of them has no input left.
template <std::size_t Width>
void Lanes::advance(std::size_t first) {
  while (true) {
    std::size_t steps = SIZE_MAX;
    for (std::size_t i = first; i < first + Width; ++i) {
      Lane& lane = lanes_[i];
      if (lane.next_entry == end_entry_) {
        keep_codes(i);
        clear(i);
      }
      steps =
          std::min({steps, static_cast<std::size_t>(lane.end - lane.in), std::size_t{end_entry_ - lane.next_entry}});
    }
    if (steps == 0) return;
    take_steps<Width>(first, steps);
  }
}

void Lanes::parse(const Pieces& pieces) {
  std::size_t bytes = 0;
  for (const ByteView piece : pieces) bytes += piece.size();
  if (tables_->codes_allocated < bytes) {
    tables_->codes = allocate_raw<Code>(bytes);
    tables_->codes_allocated = bytes;
  }
  Code* room = tables_->codes.get();
  for (std::size_t i = 0; i < count; ++i) {
    const ByteView piece = pieces[i];
    lanes_[i] = {piece.data() + 1, piece.data() + piece.size(), room, room, piece[0], 0};
    clear(i);
    room += piece.size();
  }
  advance<count>(0);
  for (std::size_t i = 0; i < count; ++i) {
    advance<1>(i);
    keep_codes(i);
    Lane& lane = lanes_[i];
    *lane.out++ = static_cast<Code>(lane.code);
  }
}

bool Lanes::write_table(std::size_t piece, CodeWriter& writer, Buffer& out) {
  Lane& lane = lanes_[piece];
  const auto codes =
      std::min<std::size_t>(static_cast<std::size_t>(lane.out - lane.unwritten), end_entry_ - first_entry_);
  writer.put({lane.unwritten, codes}, out);
  lane.unwritten += codes;
  if (lane.unwritten == lane.out) return false;
  writer.clear(out);
  return true;
}

}  // namespace lzwd::lzw
