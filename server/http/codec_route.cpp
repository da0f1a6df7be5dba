#include "server/http/codec_route.hpp"

#include "server/config/process.hpp"
#include "server/http/admission.hpp"
#include "server/http/dictionary_route.hpp"
#include "server/http/result_reply.hpp"
#include "server/jobs/small_job.hpp"

namespace lzwd {
namespace {

// A request takes no part of the memory budget, and no place in its queue, until this much of the body has come.
// So connections that idle or trickle cost others nothing.
constexpr std::size_t head_bytes = 16 * KiB;

// A small job that holds more than a connection may takes this from spare memory: its body, and its reply in base64.
constexpr std::size_t max_free_output = 32 * KiB;
constexpr std::size_t small_job_bytes = max_small_input + 2 * max_small_output;

class CodecRoute : NonCopyable {
 public:
  CodecRoute(Exchange& exchange, const CodecRequest& work)
      : exchange_(exchange),
        work_(work),
        channel_(exchange.channel),
        request_(exchange.request),
        resources_(exchange.service.jobs),
        small_lease_(resources_.budget) {}
  ~CodecRoute() { end_job(); }

  // False while more of the body must come before the work can begin.
  bool read_body_start() {
    const bool may_be_small = request_.head().body_bytes.value_or(UINT64_MAX) <= max_small_input;
    request_.read_body(chunk_, small_lease_.size() == 0 ? head_bytes : max_small_input);
    if (request_.body_done()) return true;
    if (chunk_.size() == head_bytes && small_lease_.size() == 0)
      return !may_be_small || !take_small_lease() || read_body_start();
    // On a quiet server a slow stream starts at once, and so does an early error.
    if (chunk_.empty() || may_be_small) return false;
    return admission_.try_at_once(Job::memory(plan()));
  }

  // Answers a small request, or else gives the plan for the pool. It may throw DictionaryPending, and can then be
  // called again.
  std::optional<Plan> answer_or_plan() {
    const auto may_hold = [this](std::size_t bytes) { return bytes <= max_free_output || take_small_lease(); };
    std::optional<SmallResult> result =
        request_.body_done() ? run_small_job(work_, chunk_.view(), resources_, may_hold) : std::nullopt;
    if (result) {
      send_small_result(exchange_, work_, std::move(*result));
      return std::nullopt;
    }
    Plan planned = plan();
    // A job cannot wait for a dictionary, so it is looked for now.
    if (planned.dictionary_id != 0 && !work_.dictionary)
      std::ignore = resources_.dictionaries.with_id(planned.dictionary_id);
    return planned;
  }

  // curl -d drops line ends and zeros, and gives the body the type of a form.
  [[nodiscard]] bool looks_sent_by_curl_d() const {
    const std::string_view start = as_text(chunk_.view());
    return work_.url_encoded && work_.decode && start.find_first_of({"\r\n\0", 3}) == std::string::npos &&
           !start.starts_with('{');
  }

  [[nodiscard]] bool holds_memory() const { return small_lease_.size() != 0; }

  Async<> run_on_pool(Plan& planned) {
    small_lease_.release();
    channel_.release_memory();
    co_await admission_.wait(Job::memory(planned), work_.mode != ResponseMode::stream);
    JobFiles files{admission_.take_spooled()};
    input_closed_ = files.source && request_.body_done() && chunk_.empty();
    files.more_follows = !input_closed_;
    start_job(std::move(planned), std::move(files));
    for (JobState state = job_state(); state != JobState::succeeded; state = job_state()) {
      if (state == JobState::fell_short) {
        co_await restart_with_more_memory();
        continue;
      }
      const Flow input = feed_input();
      const Flow output = work_.mode == ResponseMode::stream ? relay_stream() : Flow::blocked;
      if (stream_ended_) co_return;
      channel_.check_presence(!exchange_.reply.begun());
      if (input == Flow::moved || output == Flow::moved) channel_.wake();
      co_await channel_.wait(input == Flow::starved);
    }
    const Outcome outcome = job_->outcome();
    const std::shared_ptr<Spool> result = job_->take_result();
    job_.reset();
    co_await send_spooled_result(exchange_, work_, outcome, result.get());
  }

 private:
  enum class JobState : std::uint8_t { running, succeeded, fell_short };
  // starved is waiting for the client to send, and blocked is waiting for anything else.
  enum class Flow : std::uint8_t { moved, starved, blocked };

  [[nodiscard]] Plan plan() const {
    const std::uint64_t most = request_.body_done() ? chunk_.size() : request_.head().body_bytes.value_or(UINT64_MAX);
    return make_plan(work_, chunk_.view(), most, resources_.encoder_context());
  }

  bool take_small_lease() {
    if (holds_memory()) return true;
    if (small_lease_.try_add(small_job_bytes, MemoryBudget::Ceiling::half)) channel_.hold_memory();
    return holds_memory();
  }

  void start_job(Plan planned, JobFiles files) {
    MemoryBudget::Lease lease = admission_.take_lease();
    // Large blocks are mapped afresh, and would come on top of the free chunks that the allocator keeps.
    if (lease.size() > 32 * MiB) resources_.pool.post(WorkerPool::Kind::new_job, return_free_memory);
    job_ = Job::start(resources_, std::move(planned), std::move(lease), channel_.waker(), std::move(files));
    channel_.hold_memory();
  }

  void end_job() {
    if (!job_) return;
    job_->cancel();
    // Ending a codec can mean waiting for its library's threads.
    resources_.pool.post(WorkerPool::Kind::woken, [job = std::move(job_)] {});
  }

  // Throws the job's Problem if it has failed for good.
  [[nodiscard]] JobState job_state() const try {
    return job_->succeeded() ? JobState::succeeded : JobState::running;
  } catch (const Problem&) {
    if (job_->shortfall() == nullptr) throw;
    return JobState::fell_short;
  }

  Async<> restart_with_more_memory() {
    const Shortfall shortfall = *job_->shortfall();
    end_job();
    channel_.release_memory();
    // The file's structure is counted as it is read, so it may need more than it has yet shown.
    const std::size_t bytes = std::max(shortfall.memory, std::min(shortfall.memory * 5 / 4, resources_.budget.most()));
    Plan again = make_plan(shortfall.request, {}, 0, resources_.encoder_context());
    co_await admission_.wait(std::max(bytes, Job::memory(again)), false);
    start_job(std::move(again), {shortfall.file});
  }

  Flow feed_input() {
    if (input_closed_) return Flow::blocked;
    const std::uint64_t before = request_.body_bytes_read();
    if (!request_.body_done() && chunk_.size() < chunk_bytes) request_.read_body(chunk_, chunk_bytes);
    const bool arrived = request_.body_bytes_read() != before;
    if (request_.body_done() || chunk_.size() == chunk_bytes) {
      if (!job_->input().try_push(chunk_)) return Flow::blocked;
      if (request_.body_done()) input_closed_ = job_->input().close();
      return Flow::moved;
    }
    if (arrived) return Flow::moved;
    // Part of a chunk goes only to a job that has nothing else to do.
    if (!chunk_.empty()) std::ignore = job_->input().try_push(chunk_, 1);
    return Flow::starved;
  }

  Flow relay_stream() {
    if (!channel_.flush()) return channel_.output_blocked() ? Flow::blocked : Flow::moved;
    std::optional<Pipe::Chunk> chunk = job_->stream().pop();
    if (!chunk) return Flow::blocked;
    // The header waits for the first output, so that an early failure still gets its status.
    if (!exchange_.reply.begun()) begin_stream(exchange_, job_->disposition());
    exchange_.reply.send_chunk(std::move(chunk->bytes));
    stream_ended_ = chunk->last;
    if (stream_ended_) end_stream(exchange_, work_, job_->outcome());
    return Flow::moved;
  }

  Exchange& exchange_;
  const CodecRequest& work_;
  Channel& channel_;
  RequestReader& request_;
  const JobResources& resources_;
  MemoryBudget::Lease small_lease_;
  Buffer chunk_;
  Admission admission_{exchange_, chunk_};
  std::shared_ptr<Job> job_;
  bool input_closed_ = false;
  bool stream_ended_ = false;
};

}  // namespace

Async<> serve_codec_route(Exchange& exchange, CodecRequest& work) {
  if (!work.dictionary && !work.dictionary_name.empty()) {
    const std::function<void()> look = [&] {
      work.dictionary = exchange.service.dictionaries.named(work.dictionary_name);
    };
    co_await once_dictionary_settles(exchange, look);
  }
  if (exchange.request.head().expects_continue && !exchange.request.body_done()) {
    exchange.reply.send_continue();
    co_await exchange.channel.flush_all();
  }
  CodecRoute route(exchange, work);
  while (!route.read_body_start()) {
    const Duration at_most = route.holds_memory() ? Channel::tick : exchange.service.settings.idle_timeout;
    co_await exchange.channel.wait(true, at_most);
  }
  const bool blame_curl = route.looks_sent_by_curl_d();
  try {
    std::optional<Plan> planned;
    const std::function<void()> attempt = [&] { planned = route.answer_or_plan(); };
    // Only decoding looks for a dictionary, and others are spared the coroutine.
    if (work.decode) {
      co_await once_dictionary_settles(exchange, attempt);
    } else {
      attempt();
    }
    if (planned) co_await route.run_on_pool(*planned);
  } catch (const std::runtime_error& failure) {
    const Problem problem = Problem::from(failure);
    if (!blame_curl || problem.status() != 422 || problem.code() == Problem::wrong_format.code) throw;
    throw Problem(problem.kind(),
                  problem.message + " It looks sent by curl -d, which drops line ends and zeros: use curl -T.");
  }
  if (route.holds_memory()) co_await exchange.channel.flush_all();
}

}  // namespace lzwd
