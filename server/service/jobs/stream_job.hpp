#pragma once

#include "codec/files/core/reading.hpp"
#include "proto/body/body_run.hpp"
#include "server/service/jobs/file_job.hpp"
#include "server/service/jobs/stream_outlet.hpp"

namespace lzwd {

// Runs one plan's layers on the pool:
//
//   input -> BodyRun -> base64 -> a spool, or a StreamOutlet
//
// A whole TIFF or GIF file is only unwrapped, for a FileJob. The public calls are for the connection's
// thread, and the private ones for the coding stage.
class StreamJob final : public JobControl {
 public:
  // For its pipes.
  [[nodiscard]] static std::size_t memory(const CodecRequest& request);

  StreamJob(std::shared_ptr<JobMemory> memory, const Plan& plan, Waker front);

  // Reads `source` before the pipe, or, if that is all of the input, in its place. Call it before any other.
  void start_with(std::shared_ptr<const Source> source, bool is_all);

  [[nodiscard]] Pipe& input() { return input_; }
  // For response=stream. The job has succeeded when this gives its last chunk.
  [[nodiscard]] StreamOutlet& stream() { return stream_.value(); }
  // Once there is output.
  [[nodiscard]] std::string disposition() const { return run_.disposition(); }

  // Once the job has succeeded. There is no result for response=metadata, or if there is a whole file.
  [[nodiscard]] Outcome outcome() const { return run_.outcome(); }
  [[nodiscard]] std::shared_ptr<Spool> take_result();
  [[nodiscard]] std::optional<WholeFile> take_whole_file();

 private:
  void wake_borrowers() override;
  bool advance();
  std::optional<Pipe::Chunk> next_input();
  Destination& make_output();
  Destination& after_layers();

  std::shared_ptr<JobMemory> memory_;
  JobHelpers helpers_{*this, memory_->resources.budget,
                      [this] { return unread_ || source_is_all_ || input_.is_flowing(); }};
  BodyRun run_;
  FunctionStage coding_stage_{*this, [this] { return advance(); }};
  Pipe input_;
  std::shared_ptr<const Source> source_;
  std::optional<SourceRange> unread_;  // The part of source_ that has yet to go through the layers.
  bool source_is_all_ = false;
  Pipe::Chunk chunk_;
  ByteView unread_input_;                   // The end of chunk_.
  Step step_{{}, Step::Next::needs_input};  // Its output is what has yet to be written.
  bool output_closed_ = false;

  Destination* output_ = nullptr;
  std::shared_ptr<Spool> result_;
  std::unique_ptr<Destination> base64_;
  std::unique_ptr<Destination> end_;
  std::optional<StreamOutlet> stream_;
  std::shared_ptr<Spool> unwrapped_;
};

}  // namespace lzwd
