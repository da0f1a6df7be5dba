#pragma once

#include <atomic>
#include <mutex>

#include "codec/threads/thread_pool.hpp"
#include "server/cli/files/input_file.hpp"
#include "server/cli/listing/command.hpp"

namespace lzwd {

// How a command shares the machine's cores and memory among its files. Each file is worked on by one thread, its
// caller, and the cores that have no file to take are lent to those as helpers. Any thread may use it.
class MachineShare : NonCopyable {
 public:
  // Up to `most_at_once` of the files may be worked on at once.
  MachineShare(const Command& command, std::size_t files, std::size_t most_at_once);

  // Calls `work` for the number of each file, on this thread and the other callers. `work` must not throw.
  void for_each_file(const std::function<void(std::size_t)>& work);

  // What an encoder may use, for an input that is not small.
  [[nodiscard]] EncoderContext for_large_encoder() const;
  // Throws std::bad_alloc if data asks for more memory than the process may have, since the kernel would kill it.
  static void check_memory(std::size_t bytes);

 private:
  friend class FileHelpers;

  [[nodiscard]] Helpers::Loan lend(const Helpers::Wish& wish);

  const Command& command_;
  const std::size_t files_;
  unsigned callers_ = 1;
  std::atomic<std::size_t> files_left_;
  std::atomic<std::size_t> memory_lent_ = 0;
  std::mutex mutex_;                // It is held while a loan is made.
  std::optional<ThreadPool> pool_;  // Made with the first loan.
};

// The helpers of one file. Only its caller uses it.
class FileHelpers final : public Helpers {
 public:
  // `input` is null if all of it is at hand.
  FileHelpers(MachineShare& share, const InputFile* input) : share_(share), input_(input) {}

  Loan borrow(const Wish& wish) override { return share_.lend(wish); }
  void run(std::function<bool()> work) override { share_.pool_->run(std::move(work)); }
  [[nodiscard]] bool input_is_waiting() const override { return input_ == nullptr || input_->is_flowing(); }

 private:
  MachineShare& share_;
  const InputFile* input_;
};

// What makes zstd write the same bytes as a server with the default settings does.
[[nodiscard]] EncoderContext for_small_encoder();

}  // namespace lzwd
