#include "server/cli/work/machine_share.hpp"

#include <thread>

#include "proto/body/plan.hpp"
#include "server/system/allocation.hpp"
#include "server/system/cgroup.hpp"
#include "server/system/process.hpp"

namespace lzwd {
namespace {

// Finding it reads several files, so a small job never asks.
std::size_t usable_memory() {
  static const std::size_t bytes = std::min<std::uint64_t>(resource_limit(), memory_limit());
  return bytes;
}

// The plans may take half. The rest is for the program itself, the allocator's waste and the files' cache.
std::size_t memory_for_work() {
  return usable_memory() / 2;
}

std::size_t memory_for_one_file(const Command& command) {
  constexpr std::size_t buffers = 2 * MiB;
  EncoderContext two_threads = for_small_encoder();
  two_threads.threads = 2;
  return make_plan(command.request, {}, UINT64_MAX, two_threads).memory + buffers;
}

}  // namespace

EncoderContext for_small_encoder() {
  return {.threads = 1, .threads_memory = default_memory_budget / 2};
}

MachineShare::MachineShare(const Command& command, std::size_t files, std::size_t most_at_once)
    : command_(command), files_(files), files_left_(files) {
  if (most_at_once < 2) return;
  const std::size_t fitting = std::max<std::size_t>(memory_for_work() / memory_for_one_file(command), 1);
  callers_ = static_cast<unsigned>(std::min<std::size_t>({command.worker_count(), most_at_once, fitting}));
}

void MachineShare::for_each_file(const std::function<void(std::size_t)>& work) {
  if (files_ > 1) prepare_heap_for(UINT64_MAX);  // The heap must be shaped before any other thread starts.
  std::atomic<std::size_t> next = 0;
  const auto take_files = [&] {
    const ThreadCache cache;  // With it, each file's table is where the last one's was, and no fresh page is touched.
    for (std::size_t index = next++; index < files_; index = next++) {
      work(index);
      --files_left_;
    }
  };
  const auto begin_and_take_files = [&take_files] {
    let_kernel_choose_cpu();
    take_files();
  };
  std::vector<std::jthread> others;
  try {
    while (others.size() + 1 < callers_) {
      others.emplace_back(begin_and_take_files);
      let_kernel_choose_cpu();
    }
  } catch (const std::system_error&) {  // NOLINT(bugprone-empty-catch): fewer threads do the same work.
  }
  take_files();
}

EncoderContext MachineShare::for_large_encoder() const {
  EncoderContext context = for_small_encoder();
  context.threads = command_.worker_count();
  context.many_threads_memory = memory_for_work() / 2 / callers_;
  return context;
}

void MachineShare::check_memory(std::size_t bytes) {
  constexpr std::size_t always_fits = 24 * MiB;
  if (bytes > always_fits && bytes > usable_memory() / 8 * 7) throw std::bad_alloc();
}

Helpers::Loan MachineShare::lend(const Helpers::Wish& wish) {
  const auto busy = static_cast<unsigned>(std::min<std::size_t>(callers_, files_left_));
  if (command_.worker_count() <= busy) return {};
  const std::lock_guard lock(mutex_);
  const std::size_t taken = busy * memory_for_one_file(command_) + memory_lent_ + wish.memory_once;
  const std::size_t free = memory_for_work() - std::min(memory_for_work(), taken);
  const auto helpers = static_cast<unsigned>(
      std::min<std::size_t>({command_.worker_count() - busy, wish.most, free / wish.memory_each}));
  if (helpers == 0) return {};
  if (!pool_) pool_.emplace(command_.worker_count() - 1);
  const std::size_t bytes = wish.memory_once + helpers * wish.memory_each;
  memory_lent_ += bytes;
  return {helpers, {nullptr, [this, bytes](void*) { memory_lent_ -= bytes; }}};
}

}  // namespace lzwd
