// Compresses one stream on many workers.
//
// The input is cut into segments at fixed places, and each goes down a lane of its own. This stage joins what the
// lanes make, in order, so the bytes never depend on how many there were. One narrow lane is always to be had. Wide
// lanes hold a whole segment, which lets the next one start, and they come from spare memory.
#pragma once

#include <list>

#include "codec/stream/segmented_stream.hpp"
#include "server/jobs/pipe.hpp"

namespace lzwd {

class ParallelEncoder final : public Stage, public Destination {
 public:
  ParallelEncoder(JobControl& job, MemoryBudget& budget, const Options& options, const Context& context,
                  Wakeable& writer);
  ~ParallelEncoder() override;

  static constexpr std::size_t narrow_pieces = 2;
  // For one narrow lane, beside its encoder's own.
  static constexpr std::size_t memory = 2 * Pipe::memory(narrow_pieces) + piece_bytes;

  // Before any input.
  void connect(Destination& output) { output_ = &output; }

  void write(ByteView& bytes) override;
  bool close() override;

  [[nodiscard]] Report report() const { return stream_.report(); }

 private:
  class Lane;

  Context with_more_threads(const Options& options, Context context);
  bool open_lane();
  bool advance() override;
  bool begin_next();
  void retire_lane();

  MemoryBudget& budget_;
  Wakeable& writer_;
  Destination* output_ = nullptr;
  MemoryBudget::Lease threads_lease_;
  SegmentedStream stream_;

  // The writer's side.
  Lane* filling_ = nullptr;
  std::uint64_t room_ = 0;    // The input that its segment still takes.
  std::size_t observed_ = 0;  // The front of the writer's bytes that has been observed and not yet taken.

  std::mutex mutex_;
  std::list<Lane> busy_;  // In the order of their segments.
  std::list<Lane> idle_;  // Kept, because a lane's last slice may still be returning.
  bool opened_any_ = false;
  bool closed_ = false;

  // The joining side.
  Lane* joining_ = nullptr;
  Pipe::Piece piece_;
  ByteView unwritten_;
  bool finished_ = false;
  bool output_closed_ = false;
};

}  // namespace lzwd
