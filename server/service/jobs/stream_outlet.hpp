#pragma once

#include "server/service/jobs/spool.hpp"
#include "server/service/workers/pipe.hpp"

namespace lzwd {

// The end of a job whose output is read as it is made. The coding stage calls all but pop().
//
// A slow reader blocks the job, which then could never give back the memory that it borrowed to work ahead. So while
// `must_unload` says so, the output that the reader has no room for goes to a spool file, if one can be had.
class StreamOutlet final : public Destination {
 public:
  static constexpr std::size_t chunks = 3;
  static constexpr std::size_t memory = Pipe::memory(chunks);

  StreamOutlet(JobControl& job, Wakeable& writer, SpoolFolder& folder, Lane& workers, std::function<bool()> must_unload)
      : workers_(workers), folder_(folder), must_unload_(std::move(must_unload)), pipe_(writer, job, chunks) {}

  void write(ByteView& bytes) override;
  bool close() override {
    if (unloaded_) return false;  // The output in the spool must go through the pipe first.
    return pipe_.close();
  }
  void catch_up() override;

  // For the reader's thread.
  [[nodiscard]] std::optional<Pipe::Chunk> pop() { return pipe_.pop(); }

 private:
  Lane& workers_;
  SpoolFolder& folder_;
  std::function<bool()> must_unload_;
  Pipe pipe_;
  std::shared_ptr<SpoolFile> unloaded_;  // What comes after the pipe's bytes. Null once all of it has been passed on.
  std::uint64_t passed_on_ = 0;
};

}  // namespace lzwd
