#pragma once

#include "server/jobs/pipe.hpp"
#include "server/jobs/spool_file.hpp"

namespace lzwd {

// A whole result: the pieces, then the file if there is one.
struct Spooled {
  MemoryBudget::Lease lease;
  std::vector<Buffer> pieces{};
  std::shared_ptr<SpoolFile> file{};
  std::uint64_t size = 0;
};

// Holds a result until it is complete, and then ends the job. The disk is written by this stage, so that the
// writer goes on coding meanwhile.
class Spool final : public Stage, public Destination {
 public:
  // The part of a result that never needs the disk, however busy the server is.
  static constexpr std::size_t assured_bytes = 2 * piece_bytes;
  static constexpr std::size_t disk_pieces = 4;
  static constexpr std::size_t memory = assured_bytes + Pipe::memory(disk_pieces);

  // `lease` covers assured_bytes.
  Spool(JobControl& job, SpoolFolder& folder, MemoryBudget::Lease lease, Wakeable& writer)
      : Stage(job), folder_(folder), result_{std::move(lease)}, to_disk_(writer, *this, disk_pieces, disk_pieces - 1) {}

  void write(ByteView& bytes) override;
  bool close() override { return to_disk_.close(); }

  // Once the job has succeeded.
  [[nodiscard]] Spooled take() { return std::move(result_); }

 private:
  bool add_piece();
  bool advance() override;

  SpoolFolder& folder_;
  Spooled result_;
  bool overflowed_ = false;
  Pipe to_disk_;
};

}  // namespace lzwd
