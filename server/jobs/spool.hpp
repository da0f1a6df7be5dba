#pragma once

#include "server/jobs/spooled.hpp"

namespace lzwd {

// Holds a result until it is complete, and then ends the job. The disk is written by this stage, so that the
// writer goes on coding meanwhile.
class Spool final : public Stage, public Destination {
 public:
  static constexpr std::size_t disk_pieces = 4;
  static constexpr std::size_t memory = Spooled::assured_bytes + Pipe::memory(disk_pieces);

  Spool(JobControl& job, Spooled& result, Wakeable& writer)
      : Stage(job), result_(result), to_disk_(writer, *this, disk_pieces, disk_pieces - 1) {}

  void write(ByteView& bytes) override {
    result_.append_in_memory(bytes);
    to_disk_.write(bytes);
  }
  bool close() override { return to_disk_.close(); }

 private:
  bool advance() override {
    const std::optional<Pipe::Piece> piece = to_disk_.pop();
    if (!piece) return false;
    result_.append_to_file(piece->bytes.view());
    if (piece->last) job().succeed();
    return true;
  }

  Spooled& result_;
  Pipe to_disk_;
};

}  // namespace lzwd
