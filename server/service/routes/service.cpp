#include "server/service/routes/service.hpp"

namespace lzwd {

DictionaryMemory dictionary_memory(MemoryBudget& budget) {
  const auto reserve = [&budget]() -> MemoryClaim {
    return [held = std::make_shared<MemoryBudget::Reserve>(budget)](std::size_t total) { held->resize(total); };
  };
  return {budget.total() / 8, reserve};
}

// The tasks of each pool post to the other, so neither may be destroyed until both are quiet.
Service::~Service() {
  long_calls.stop();
  worker_pool.stop();
  for (bool had_work = true; had_work;) {
    had_work = long_calls.run_queued();
    had_work |= worker_pool.run_queued();
  }
}

Service::Service(Settings given, std::string_view confinement)
    : settings(std::move(given)), log(settings.log_level, confinement) {
  metrics.add_gauge("lzwd_connections", "Open connections", [this] { return connections.load(); });
  metrics.add_gauge("lzwd_requests_in_flight", "Requests begun and not ended",
                    [this] { return requests_in_flight.load(); });
  metrics.add_gauge("lzwd_queue_depth", "Requests waiting for memory", [this] { return budget.waiting(); });
  metrics.add_gauge("lzwd_worker_queue_depth", "Tasks waiting for a worker", [this] { return workers.queue_depth(); });
  metrics.add_gauge("lzwd_workers", "Codec threads", [this] { return workers.size(); });
  metrics.add_gauge("lzwd_memory_bytes", "The memory budget in use", [this] { return budget.in_use(); });
  metrics.add_gauge("lzwd_memory_budget_bytes", "The whole memory budget", [this] { return budget.total(); });
  metrics.add_gauge("lzwd_spool_bytes", "Spool files in use", [this] { return spool_folder.in_use.load(); });
  metrics.add_gauge("lzwd_spool_limit_bytes", "The limit on spool files", [this] { return spool_folder.limit; });
  for (const SharedDictionary& dictionary : dictionaries.all()) metrics.announce_dictionary(dictionary->name);
  metrics.add_gauge("lzwd_log_batches_dropped", "Lost to a slow log reader", [this] { return log.dropped_batches(); });

  for (const std::string& warning : settings.warnings) log.event(LogLevel::warn, warning);
  try {
    SpoolFile(spool_folder).append(as_bytes("?"));
  } catch (const Problem& problem) {
    log.event(LogLevel::warn, "Large results will get " + std::to_string(problem.status()) + " with spool folder " +
                                  settings.spool_dir + ". " + problem.what());
  }
}

}  // namespace lzwd
