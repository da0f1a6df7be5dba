#pragma once

#include "server/service/jobs/spool.hpp"

namespace lzwd {

// Holds a result until it is complete, and then ends the job. The disk is written by this stage, so that the
// writer goes on coding meanwhile.
class SpoolWriter final : public Stage, public Destination {
 public:
  static constexpr std::size_t disk_chunks = 4;
  static constexpr std::size_t memory = Pipe::memory(disk_chunks);

  SpoolWriter(JobControl& job, Lane& workers, Spool& result, Wakeable& writer)
      : Stage(job), workers_(workers), result_(result), to_disk_(writer, *this, disk_chunks, disk_chunks - 1) {}

  void write(ByteView& bytes) override {
    result_.append_in_memory(bytes);
    to_disk_.write(bytes);
  }
  bool close() override { return to_disk_.close(); }

 private:
  [[nodiscard]] Lane& lane() const override { return workers_; }

  bool advance() override {
    const std::optional<Pipe::Chunk> chunk = to_disk_.pop();
    if (!chunk) return false;
    result_.append(chunk->bytes.view());
    if (chunk->last) job().succeed();
    return true;
  }

  Lane& workers_;
  Spool& result_;
  Pipe to_disk_;
};

}  // namespace lzwd
