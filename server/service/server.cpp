#include "server/service/server.hpp"

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/signal_set.hpp>
#include <filesystem>
#include <iostream>

#include "server/service/http/listener.hpp"
#include "server/service/io_thread.hpp"
#include "server/service/routes/routes.hpp"
#include "server/system/allocation.hpp"
#include "server/system/confinement.hpp"
#include "server/system/process.hpp"

namespace lzwd {
namespace {

using namespace std::chrono_literals;

// Room past --max-connections, so that probes are still answered and others hear why they are refused.
constexpr std::size_t extra_connections = 64;
constexpr Duration quiet_before_trimming = 5s;

std::list<Listener> listen(const Executor& executor, const Settings& settings) {
  std::list<Listener> listeners;
  for (const ListenAddress& address : settings.listen) listeners.emplace_back(executor, address, settings);
  return listeners;
}

std::string confine(const Settings& settings) {
  std::vector<std::string> socket_folders;
  for (const ListenAddress& address : settings.listen) {
    if (!address.unix_path.empty())
      socket_folders.push_back(std::filesystem::absolute(address.unix_path).parent_path());
  }
  return confine_process(settings.spool_dir, socket_folders);
}

// Accepts connections, and looks after signals and housekeeping. All of it runs on the main thread.
class Server {
 public:
  // The order of the members matters here: it listens, then is confined, and only then starts threads.
  explicit Server(const Settings& settings)
      : listeners_(listen(context_.get_executor(), settings)), service_(settings, confine(settings)) {
    announce_routes(service_.metrics);
    while (threads_.size() < settings.workers) threads_.emplace_back(io_contexts_.emplace_back(1), service_);
  }

  void run() {
    signals_.async_wait([this](boost::system::error_code error, int /*signal*/) {
      if (!error) spawn(drain());
    });
    await_hangup();
    spawn(keep_house());
    if (!service_.settings.token_file.empty()) spawn(watch_token_file());
    for (Listener& listener : listeners_) {
      spawn(accept_from(listener));
      if (listener.is_beyond_loopback() && !service_.tokens.required()) {
        service_.log.event(LogLevel::warn, "Anyone who can reach " + listener.url() +
                                               " may use it, because no token is set. See --token-file.");
      }
      std::cout << "listening on " << listener.url() << '\n' << std::flush;
    }
    notify_service_manager("READY=1");
    context_.run();
    block_hangups();
    threads_.clear();
    service_.log.event(LogLevel::info, "Stopped");
    // No one is waiting for what a long task would give, and it may be unable to stop.
    const bool is_logged = service_.log.finish();
    const std::array lanes{&service_.file_structure, &service_.training, &service_.folder_reads, &service_.token_reads};
    if (!is_logged || std::ranges::any_of(lanes, &Lane::is_busy)) std::_Exit(0);
  }

 private:
  void spawn(Async<> task) { asio::co_spawn(context_.get_executor(), std::move(task), asio::detached); }

  // Once hangups_ is destroyed, SIGHUP would kill the process. By then this is its only thread.
  static void block_hangups() {
    sigset_t hangup;
    sigemptyset(&hangup);
    sigaddset(&hangup, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &hangup, nullptr);
  }

  void await_hangup() {
    hangups_.async_wait([this](boost::system::error_code error, int /*signal*/) {
      // A signal that came just before the end of the drain arrives with no error, and must not begin another wait.
      if (error || stopped_) return;
      if (!service_.settings.token_file.empty())
        service_.token_reads.post({[this] { service_.token_watch.read_now(); }});
      await_hangup();
    });
  }

  Async<> watch_token_file() {
    for (Clock::time_point next = Clock::now(); !stopped_;) {
      co_await sleep(100ms);
      if (Clock::now() < next || service_.token_reads.queue_depth() != 0) continue;
      service_.token_reads.post({[this] { service_.token_watch.look(); }});
      next = Clock::now() + 1s;
    }
  }

  Async<> sleep(Duration time) {
    Timer timer(context_.get_executor(), time);
    co_await timer.async_wait(use_async);
  }

  Async<> accept_from(Listener& listener) {
    bool failing = false;
    while (listener.is_open()) {
      try {
        if (open_connections() < service_.settings.max_connections + extra_connections) {
          Socket socket = co_await listener.accept();
          if (listener.is_open()) admit(std::move(socket));
          failing = false;
          continue;
        }
      } catch (const std::exception& failure) {
        // Most often out of descriptors. The client waits in the backlog until some are free.
        if (listener.is_open() && !failing)
          service_.log.event(LogLevel::warn, std::string("Cannot accept connections for now: ") + failure.what());
        failing = true;
      }
      co_await sleep(20ms);
    }
  }

  [[nodiscard]] std::size_t open_connections() const {
    std::size_t sum = 0;
    for (const IoThread& thread : threads_) sum += thread.connections();
    return sum;
  }

  void admit(Socket socket) {
    const bool over_limit = service_.connections >= service_.settings.max_connections;
    std::ranges::min_element(threads_, {}, &IoThread::connections)->adopt(std::move(socket), over_limit);
  }

  Async<> keep_house() {
    Clock::time_point last_busy = Clock::now();
    bool trimmed = true;
    while (!stopped_) {
      co_await sleep(100ms);
      service_.log.flush();
      const bool has_worked = service_.has_worked.exchange(false);
      const bool has_held_memory = service_.budget.take_activity();
      if (has_held_memory || has_worked) {
        last_busy = Clock::now();
        trimmed = false;
      } else if (!trimmed && Clock::now() - last_busy > quiet_before_trimming) {
        for (const auto& post : service_.io_threads) post(ThreadCache::empty);
        co_await sleep(100ms);
        service_.workers.post({return_free_memory});
        trimmed = true;
      }
    }
  }

  // The listeners stay open to the end, so that /readyz can say what is happening.
  Async<> drain() {
    service_.log.event(LogLevel::info, "Draining");
    notify_service_manager("STOPPING=1");
    service_.phase = Service::Phase::leaving;
    if (service_.settings.drain_delay > 0s) co_await sleep(service_.settings.drain_delay);
    service_.phase = Service::Phase::draining;
    for (IoThread& thread : threads_) thread.dismiss_all();

    const Clock::time_point end = Clock::now() + service_.settings.drain_timeout;
    do {
      co_await sleep(10ms);
    } while (service_.unfinished + service_.requests_in_flight != 0 && Clock::now() < end);
    if (const std::size_t left = std::max(service_.requests_in_flight.load(), service_.unfinished.load()); left != 0) {
      service_.log.event(LogLevel::warn, "Requests cut off at --drain-timeout: " + std::to_string(left));
    }
    stopped_ = true;
    hangups_.cancel();
    for (Listener& listener : listeners_) listener.close();
  }

  std::list<asio::io_context> io_contexts_;  // These come first, because workers post to them until they are joined.
  asio::io_context context_{1};              // For accepting, signals and housekeeping.
  asio::basic_signal_set<Executor> signals_{context_.get_executor(), SIGTERM, SIGINT};
  asio::basic_signal_set<Executor> hangups_{context_.get_executor(), SIGHUP};
  std::list<Listener> listeners_;
  Service service_;
  std::list<IoThread> threads_;
  bool stopped_ = false;
};

}  // namespace

void serve(const Settings& settings) {
  prepare_for_serving();
  Server(settings).run();
}

}  // namespace lzwd
