// The helpers' side of ParallelDecoder: the sections of a stream that wait to be decoded, and the work on one of them.
#pragma once

#include <atomic>
#include <deque>
#include <map>
#include <mutex>

#include "codec/core/helpers.hpp"
#include "codec/lzw/decoding/decoder.hpp"
#include "codec/lzw/decoding/output_store.hpp"

namespace lzwd::lzw {

// A section is a part of the compressed stream. A run is the codes from one clear code to the next.
// Runs are numbered in order.
struct Section {
  // What a helper keeps of the output, beside its size. Without the bytes it never has to wait for room.
  enum class Keep : std::uint8_t { bytes, crc32, size };

  // These are fixed from when the section is offered to the helpers.
  Buffer input;
  std::optional<Decoder::Position> start;  // Set if the table is empty or full there, so that a helper can begin.
  std::uint64_t first_run = 0;
  std::uint64_t last_run = 0;
  bool leaves_new_table = false;  // It ends inside a run, with a table that was not full at its start.
  Keep keep = Keep::bytes;

  std::size_t read_by_main = 0;
  std::atomic<bool> taken_over = false;

  std::mutex mutex;  // A helper holds it for one step. It guards the fields below.
  std::unique_ptr<Decoder> decoder;
  std::size_t read_by_helper = 0;
  std::deque<OutputStore::Chunk> output;
  Stats stats;
  std::size_t table_memory = 0;
};

// Any thread may call it. The helpers share it, and so it may outlive the decoder.
class Backlog {
 public:
  // Helpers pause while their output and their tables take `max_held` bytes.
  Backlog(Helpers::Loan loan, std::size_t max_held);

  [[nodiscard]] unsigned helpers() const { return loan_.helpers; }

  void add(std::shared_ptr<Section> section);

  // Lets helpers begin the sections that start inside `run`. `table` may be null, and then they cannot.
  void share_table(std::uint64_t run, const std::shared_ptr<const FullTable>& table);
  void forget_tables_before(std::uint64_t run);

  // The main Decoder has taken over output or a table that took so much memory.
  void release(std::size_t bytes) {
    assert(bytes <= held_);
    held_ -= bytes;
  }

  // If true, the caller must start another helper.
  [[nodiscard]] bool wants_helper();

  // One step of a helper, whose section in hand is `current`. False when the helper is to end.
  [[nodiscard]] bool step(std::shared_ptr<Section>& current);

 private:
  using Queue = std::deque<std::shared_ptr<Section>>;

  bool decode_more(Section& section);
  void keep_output(Section& section, ByteView bytes);
  std::shared_ptr<const FullTable> table_at_start(const Section& section);
  Queue::iterator choose_section();

  Helpers::Loan loan_;
  std::size_t max_held_;
  std::atomic<std::size_t> held_ = 0;
  std::shared_ptr<OutputStore> store_;

  std::mutex mutex_;  // Guards the fields below. Lock order: a Section's mutex first, and then this one.
  Queue waiting_;
  std::map<std::uint64_t, std::shared_ptr<const FullTable>> tables_;  // By run.
  unsigned running_ = 0;
};

}  // namespace lzwd::lzw
