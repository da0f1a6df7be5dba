#pragma once

#include "server/config/settings.hpp"
#include "server/config/tokens.hpp"
#include "server/service/jobs/job_memory.hpp"
#include "server/service/memory/turnstile.hpp"
#include "server/service/telemetry/metrics.hpp"

namespace lzwd {

// What all connections share. Any thread may use it.
struct Service {
  // After a stop signal, /readyz fails at once, and work is refused after --drain-delay.
  enum class Phase : std::uint8_t { serving, leaving, draining };

  explicit Service(Settings given);

  const Settings settings;
  Log log;
  Metrics metrics;
  Tokens tokens{settings.tokens};
  std::atomic<bool> has_worked = false;  // Since housekeeping last looked. A small job leaves no mark on the budget.
  std::atomic<Phase> phase = Phase::serving;
  std::atomic<std::size_t> connections = 0;
  std::atomic<std::size_t> requests_in_flight = 0;
  std::atomic<std::size_t> unfinished = 0;  // Connections that were told to close and still have bytes to deliver.
  std::vector<std::function<void(Waker)>>
      io_threads;  // Each posts a task to one I/O thread. Set before the first request.

  MemoryBudget budget{settings.memory_budget};
  Turnstile turnstile{2 * std::size_t{settings.workers}};  // One job at work on each worker, and one ready to follow.
  SpoolFolder spool_folder{settings.spool_dir, settings.spool_limit};
  DictionaryFolder dictionaries{settings.dictionary_dir, budget,
                                [this](const std::string& text) { log.event(LogLevel::warn, text); }};
  WorkerPool pool{settings.workers};  // After all that its tasks use.
  // These three post to the workers, and so must end first. Their calls cannot be interrupted, so the system's
  // scheduler takes the place of time slices. libzstd's own threads inherit their priority.
  WorkerPool long_steps{settings.workers, "lzwd-slow", 7};
  WorkerPool long_tasks{settings.workers + 2, "lzwd-long"};
  WorkerPool training{1, "lzwd-train", 10};
  // Reads the dictionary folder for the I/O threads, which must go on if it stalls.
  WorkerPool folder_thread{settings.dictionary_dir.empty() ? 0U : 1U, "lzwd-folder"};
  const EncoderContext encoder_context{.threads = settings.workers,
                                       .threads_memory = library_threads_share.of(budget.total()),
                                       .many_threads_memory = many_library_threads_share.of(budget.total())};
  const JobResources jobs{budget, spool_folder, dictionaries, encoder_context, pool, long_steps, long_tasks, training};
};

}  // namespace lzwd
