#pragma once

#include "server/config/settings.hpp"
#include "server/config/tokens.hpp"
#include "server/service/jobs/job_memory.hpp"
#include "server/service/memory/turnstile.hpp"
#include "server/service/routes/token_watch.hpp"
#include "server/service/telemetry/metrics.hpp"

namespace lzwd {

[[nodiscard]] DictionaryMemory dictionary_memory(MemoryBudget& budget);

// What all connections share. Any thread may use it.
struct Service {
  // After a stop signal, /readyz fails at once, and work is refused after --drain-delay.
  enum class Phase : std::uint8_t { serving, leaving, draining };

  // `confinement` says what the process has given up, for the log's first line.
  Service(Settings given, std::string_view confinement);
  ~Service();

  const Settings settings;
  Log log;
  Metrics metrics;
  Tokens tokens{settings.tokens};
  TokenWatch token_watch{settings.token_file, tokens, log};
  std::atomic<bool> has_worked = false;  // Housekeeping clears this. A small job leaves no mark on the budget.
  std::atomic<Phase> phase = Phase::serving;
  std::atomic<std::size_t> connections = 0;
  std::atomic<std::size_t> requests_in_flight = 0;
  std::atomic<std::size_t> unfinished = 0;  // Connections that were told to close and still have bytes to deliver.
  std::vector<std::function<void(Waker)>>
      io_threads;  // Each posts a task to one I/O thread. Set before the first request.

  MemoryBudget budget{settings.memory_budget};
  Turnstile turnstile{2 * std::size_t{settings.workers}};  // One job at work on each worker, and one ready to follow.
  SpoolFolder spool_folder{settings.spool_dir, settings.spool_limit};
  DictionaryFolder dictionaries{settings.dictionary_dir, dictionary_memory(budget),
                                [this](const std::string& text) { log.event(LogLevel::warn, text); }};

  // The pools come after all that their tasks use.
  WorkerPool worker_pool{settings.workers};
  Lane& workers = worker_pool.add_lane(settings.workers);
  // These calls cannot be interrupted, so the system's scheduler takes the place of time slices. libzstd's own threads
  // inherit their low priority. Each kind has a lane, so that none can take all of the threads.
  WorkerPool long_calls{1, "lzwd-long", 7};
  Lane& folder_reads =
      long_calls.add_lane(1);  // For the I/O threads, which must go on if the dictionary folder stalls.
  Lane& token_reads = long_calls.add_lane(1);
  Lane& file_structure = long_calls.add_lane(settings.workers + 2);
  Lane& long_steps = long_calls.add_lane(settings.workers);
  Lane& training = long_calls.add_lane(1);

  // libzstd cannot give a thread back, so one request may take half the budget for two of them, and an eighth for more.
  const EncoderContext encoder_context{
      .threads = settings.workers, .threads_memory = budget.total() / 2, .many_threads_memory = budget.total() / 8};
  const JobResources jobs{budget,  spool_folder, dictionaries,   encoder_context,
                          workers, long_steps,   file_structure, training};
};

}  // namespace lzwd
