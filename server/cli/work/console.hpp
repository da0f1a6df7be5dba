#pragma once

#include <condition_variable>
#include <thread>

#include "server/cli/listing/command.hpp"
#include "server/cli/listing/file_task.hpp"

namespace lzwd {

// All that a command says: progress, warnings, failures, metadata and the summary. Any thread may report.
class Console {
 public:
  Console(const Command& command, const FileList& files);

  [[nodiscard]] std::atomic<std::uint64_t>& progress() { return bytes_done_; }

  void report(const FileTask& task, const FileResult& result);
  void report(const FileTask& task, const std::exception& failure);

  // Prints the summary, and returns the exit status.
  [[nodiscard]] int finish();

 private:
  void show_progress(const std::stop_token& stop);
  void count(const FileResult& result);
  void explain(const FileTask& task, const FileResult& result);
  void say_about(const FileTask& task, const std::string& text);
  void hide_bar();
  void say(const std::string& line);
  [[nodiscard]] std::string summary() const;
  void say_json(const std::string& line);

  const Command& command_;
  const FileList& files_;
  int json_descriptor_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::uint64_t bytes_due_ = 0;
  std::atomic<std::uint64_t> bytes_done_ = 0;

  std::mutex mutex_;  // The mutex guards the fields below, and the terminal.
  bool bar_shown_ = false;
  std::size_t done_ = 0;
  std::size_t failed_ = 0;
  std::size_t skipped_ = 0;
  std::size_t grew_ = 0;
  std::size_t warned_ = 0;
  std::size_t left_alone_ = 0;
  std::size_t would_not_shrink_ = 0;
  std::size_t were_uncompressed_ = 0;  // The TIFF files that --in-place has compressed for the first time.
  int json_error_ = 0;                 // The errno of the first line of --json that could not be written.
  std::uint64_t input_bytes_ = 0;
  std::uint64_t output_bytes_ = 0;
  std::string training_summary_;
  std::jthread bar_;
};

}  // namespace lzwd
