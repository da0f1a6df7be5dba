// Compresses one stream on many workers.
//
// The input is cut into segments at fixed places, and each is encoded by a SegmentStage. This stage joins their output
// in order, so the bytes never depend on how many ran at once. The job's own memory covers one narrow SegmentStage,
// which buffers a few chunks. A wide one buffers a whole segment, which lets the next one start, and takes spare
// memory for as long as the input keeps it busy.
#pragma once

#include <list>

#include "codec/stream/segmented_stream.hpp"
#include "server/service/workers/pipe.hpp"

namespace lzwd {

class ParallelEncoder final : public Stage, public Destination {
 public:
  // The segments are encoded on `encoders`.
  ParallelEncoder(JobControl& job, WorkerPool& encoders, MemoryBudget& budget, const Options& options,
                  const EncoderContext& context, Wakeable& writer);
  ~ParallelEncoder() override;

  static constexpr std::size_t narrow_chunks = 2;
  // The memory for one narrow stage, beside its encoder's own.
  static constexpr std::size_t memory = 2 * Pipe::memory(narrow_chunks) + chunk_bytes;

  // Call this before any input.
  void connect(Destination& output) { output_ = &output; }

  void write(ByteView& bytes) override;
  bool close() override;

  [[nodiscard]] bool has_loan();
  [[nodiscard]] const SegmentedStream& stream() const { return stream_; }

 private:
  class SegmentStage;

  bool open_segment();
  bool widen(SegmentStage& stage);
  void narrow_if_idle(SegmentStage& stage);
  bool advance() override;
  bool begin_next();
  void retire_segment();

  WorkerPool& encoders_;
  MemoryBudget& budget_;
  Wakeable& writer_;
  Destination* output_ = nullptr;
  SegmentedStream stream_;

  SegmentStage* filling_ = nullptr;  // Only the writer uses this.

  std::mutex mutex_;
  std::list<SegmentStage> busy_;  // In the order of their segments.
  std::list<SegmentStage> idle_;  // Kept, because a stage's last slice may still be returning.
  bool opened_any_ = false;
  bool closed_ = false;

  // The joining side.
  SegmentStage* joining_ = nullptr;
  Pipe::Chunk chunk_;
  ByteView unwritten_;
  bool finished_ = false;
  bool output_closed_ = false;
};

}  // namespace lzwd
