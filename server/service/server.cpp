#include "server/service/server.hpp"

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/signal_set.hpp>
#include <iostream>

#include "server/service/http/listener.hpp"
#include "server/service/io_thread.hpp"
#include "server/service/routes/routes.hpp"
#include "server/system/allocation.hpp"
#include "server/system/process.hpp"

namespace lzwd {
namespace {

using namespace std::chrono_literals;

// Room past --max-connections, so that probes are still answered and others hear why they are refused.
constexpr std::size_t extra_connections = 64;
constexpr Duration quiet_before_trimming = 5s;

class Server {
 public:
  explicit Server(const Settings& settings) : service_(settings) {
    announce_routes(service_.metrics);
    for (const ListenAddress& address : settings.listen)
      listeners_.emplace_back(context_.get_executor(), address, settings);
    while (threads_.size() < settings.workers) threads_.emplace_back(io_contexts_.emplace_back(1), service_);
  }

  void run() {
    signals_.async_wait([this](boost::system::error_code error, int /*signal*/) {
      if (!error) spawn(drain());
    });
    await_hangup();
    spawn(keep_house());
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
    threads_.clear();
    service_.log.event(LogLevel::info, "Stopped");
    // No one is waiting for what a long task would give, and it may be unable to stop.
    if (!service_.log.finish() || service_.long_tasks.is_busy() || service_.training.is_busy() ||
        service_.folder_thread.is_busy())
      std::_Exit(0);
  }

 private:
  void spawn(Async<> task) { asio::co_spawn(context_.get_executor(), std::move(task), asio::detached); }

  void await_hangup() {
    hangups_.async_wait([this](boost::system::error_code error, int /*signal*/) {
      if (error) return;
      read_token_file_again();
      await_hangup();
    });
  }

  void read_token_file_again() try {
    if (service_.settings.token_file.empty()) return;
    service_.tokens.replace(read_tokens(service_.settings.token_file));
    service_.log.event(LogLevel::info, "Read --token-file again");
  } catch (const std::invalid_argument& failure) {
    service_.log.event(LogLevel::warn, std::string(failure.what()) + ". The earlier tokens stay in use.");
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
      if (service_.budget.take_activity() || has_worked) {
        last_busy = Clock::now();
        trimmed = false;
      } else if (!trimmed && Clock::now() - last_busy > quiet_before_trimming) {
        for (const auto& post : service_.io_threads) post(ThreadCache::empty);
        co_await sleep(100ms);
        service_.pool.post({return_free_memory});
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

  std::list<asio::io_context> io_contexts_;  // First, because workers post to them until they are joined.
  asio::io_context context_{1};              // For accepting, signals and housekeeping.
  asio::basic_signal_set<Executor> signals_{context_.get_executor(), SIGTERM, SIGINT};
  asio::basic_signal_set<Executor> hangups_{context_.get_executor(), SIGHUP};
  Service service_;
  std::list<Listener> listeners_;
  std::list<IoThread> threads_;
  bool stopped_ = false;
};

}  // namespace

void serve(const Settings& settings) {
  prepare_for_serving();
  Server(settings).run();
}

}  // namespace lzwd
