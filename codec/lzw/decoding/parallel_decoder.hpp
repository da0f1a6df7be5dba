// Decodes one LZW stream, from any writer, on several threads.
//
// What follows a clear code does not depend on what came before it, and once the table is full, a code depends only on
// that table. So the input is read ahead and cut into sections at such places, and helpers decode the later sections
// into buffers while the caller's thread decodes the first.
//
// Why the result cannot differ from one Decoder's: there is always one main Decoder, and it goes through the sections
// in order. When it comes to a section that a helper has begun, it takes that output and is replaced by the helper's
// Decoder, which carries on from wherever it had got to. If the helper met a fault or went past the wanted size, its
// work is dropped, and the main Decoder reads the section itself. So it never waits for more than one step of a helper.
#pragma once

#include "codec/lzw/decoding/backlog.hpp"
#include "codec/lzw/decoding/clear_scanner.hpp"

namespace lzwd::lzw {

struct SectionSizes {
  std::size_t min_input = 128 * KiB;  // A section ends at the first clear code past this size.
  std::size_t max_input = 256 * KiB;  // Failing that it ends here, by when even a 16-bit table is full.
  std::size_t held = 8 * MiB;         // The memory for output and tables that wait for the caller, for each helper.
};

class ParallelDecoder final : public FormatDecoder {
 public:
  // `stop_at` is as for Decoder. The dialect's codes must have 9 bits or more.
  ParallelDecoder(const Dialect& dialect, std::uint64_t stop_at, Helpers& helpers, const SectionSizes& sizes = {});
  ~ParallelDecoder() override;

  Step step(ByteView& input, bool last) override;
  [[nodiscard]] FormatDetails details() const override { return main_->details(); }
  [[nodiscard]] ByteView partial_output() const override { return main_->partial_output(); }
  [[nodiscard]] Stats take_omitted_output(bool with_crc32) override;
  [[nodiscard]] bool can_fail() const override { return main_->can_fail(); }

 private:
  void try_to_borrow();
  [[nodiscard]] bool has_room() const;
  void read_ahead(ByteView& input);
  Section& begin_section(ByteView start, std::size_t seen_by_main);
  void cut(bool at_clear);
  void offer(const std::shared_ptr<Section>& section);
  void start_helpers();
  void take_over(Section& section);
  void retire_first();

  Helpers& helpers_;
  SectionSizes sizes_;
  std::unique_ptr<Decoder> main_;
  std::uint64_t resets_seen_ = 0;
  std::uint64_t next_try_;  // The offset from which it may ask for helpers again.
  Section::Keep keep_ = Section::Keep::bytes;

  // These are in use once there are helpers.
  std::shared_ptr<Backlog> backlog_;
  std::optional<ClearScanner> scanner_;            // Its position lies in the last section.
  std::uint64_t run_ = 0;                          // The number of clear codes that the scanner has passed.
  Dialect dialect_;                                // The dialect that the stream's first bytes showed.
  std::uint64_t last_offset_ = 0;                  // Where the last section begins in the stream.
  std::deque<std::shared_ptr<Section>> sections_;  // The main Decoder is in the first, and the last is still growing.
  bool all_offered_ = false;
  OutputStore::Chunk sent_;  // The chunk of a helper's output that the last step gave.
  Stats omitted_;            // The helper's output that the last step left out.
};

}  // namespace lzwd::lzw
