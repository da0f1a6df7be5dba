// Greedy parsing of four independent pieces side by side, for tables of 12-bit codes that are cleared when full.
//
// Why it is fast: PhraseTable ends each phrase by a branch that cannot be predicted, and where phrases are short, as in
// a photograph, that is most of its time. Here a step takes one byte with no such branch: it always writes a code and a
// slot, and conditional moves decide what they are. One step must wait for the load of the one before, so four lanes
// take turns, and their loads overlap. Long phrases are quicker in PhraseTable, which takes them a word at a time.
//
// The slot for a phrase and its next byte is `code ^ scatter(byte)`, whose top four bits are the byte's low four. Slot
// and byte together give the code back, so 16 bits hold all the rest: the byte's high four, and the new code. With so
// many slots, only about one step in a hundred finds another phrase's entry, and takes a branch.
#pragma once

#include <array>

#include "codec/core/recycled.hpp"
#include "codec/lzw/encoding/code_writer.hpp"

namespace lzwd::lzw {

class Lanes {
 public:
  static constexpr std::size_t count = 4;
  using Pieces = std::array<ByteView, count>;

  // A .Z file keeps a full table for as long as it serves, so its clears cannot be foreseen.
  [[nodiscard]] static bool suit(const Dialect& dialect) { return !dialect.is_z; }
  // False for bytes that lie largely in runs, as those of a scanned page or a mask do, and so make long phrases.
  [[nodiscard]] static bool gain_on(ByteView bytes);
  // For pieces of so many bytes in all.
  [[nodiscard]] static std::size_t memory(std::size_t bytes) { return sizeof(Tables) + bytes * sizeof(Code); }

  explicit Lanes(const Dialect& dialect);

  // Parses each piece from an empty table. None may be empty. Pieces of like sizes are fastest.
  void parse(const Pieces& pieces);

  // Writes the piece's next table, and a clear code if another follows. False once the piece is all written.
  bool write_table(std::size_t piece, CodeWriter& writer, Buffer& out);

 private:
  static constexpr std::size_t codes_in_table = 4096;
  static constexpr std::size_t slots_in_table = 16 * codes_in_table;
  // Without this gap, the same place in each lane's array would compete for one set of the cache.
  static constexpr std::size_t stagger = 160;

  // All that the hot loop reads lies at fixed distances from one register.
  struct Tables {
    Tables();

    std::array<std::uint32_t, 256> scatter;
    std::array<std::uint32_t, 256> tag;  // A slot holds its byte's tag plus its code, and a free slot holds 0.
    std::array<std::array<std::uint16_t, slots_in_table + stagger>, count> slots;
    std::array<std::array<Code, codes_in_table + stagger>, count> written;  // By the entry that each code learns.
    // Entries whose slot was taken form a chain behind the entry that took it.
    std::array<std::array<Code, codes_in_table>, count> next_in_chain;
    std::array<std::array<std::uint8_t, codes_in_table>, count> last_byte;
    RawArray<Code> codes;
    std::size_t codes_allocated = 0;
  };
  static void destroy(Tables* tables) { delete tables; }

  struct Lane {
    const std::uint8_t* in;
    const std::uint8_t* end;
    Code* unwritten;
    Code* out;  // The end of the codes of its earlier tables.
    Code code;
    std::uint32_t next_entry;
  };

  template <std::size_t Width>
  void advance(std::size_t first);
  template <std::size_t Width>
  void take_steps(std::size_t first, std::size_t steps);
  [[nodiscard]] std::size_t follow_chain(std::size_t lane, std::size_t head, std::size_t byte, std::size_t entry);
  void clear(std::size_t lane);
  void keep_codes(std::size_t lane);

  std::uint32_t first_entry_;
  std::uint32_t end_entry_;
  Recycled<Tables, destroy> recycled_{0, [] { return new Tables(); }};  // Fresh pages would cost a tenth of the time.
  Tables* tables_ = recycled_.get();
  std::array<Lane, count> lanes_{};
};

}  // namespace lzwd::lzw
