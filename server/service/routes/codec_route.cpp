#include "server/service/routes/codec_route.hpp"

#include "server/service/jobs/small_job.hpp"
#include "server/service/jobs/stream_job.hpp"
#include "server/service/routes/admission.hpp"
#include "server/service/routes/dictionary_route.hpp"
#include "server/service/routes/on_worker.hpp"
#include "server/service/routes/result_reply.hpp"
#include "server/system/process.hpp"

namespace lzwd {
namespace {

// A request takes no part of the memory budget, and no place in its queue, until this much of the body has come.
// So connections that idle or trickle cost others nothing.
constexpr std::size_t head_bytes = 16 * KiB;

// A connection may hold this much output outside the budget.
constexpr std::size_t max_free_output = 32 * KiB;
// A small job with more takes this from spare memory. It covers the body, and the reply in base64.
constexpr std::size_t small_job_bytes = max_small_input + 2 * max_small_output;

// While each whole chunk comes within this time, the job is told that more is coming, and so reads ahead for helpers.
// An empty pipe is no sign of a pause, since a worker takes chunks faster than any client sends them.
constexpr Duration chunk_interval = std::chrono::milliseconds(2);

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
    request_.read_body(chunk_, holds_memory() ? max_small_input : head_bytes);
    if (request_.body_done()) return true;
    const bool may_be_small = request_.head().body_bytes.value_or(UINT64_MAX) <= max_small_input;
    const bool has_head = chunk_.size() >= head_bytes;
    if (!may_be_small) return has_head || (!chunk_.empty() && can_start_early());
    if (!has_head || holds_memory()) return false;

    // The rest of a small body needs a little memory. Without that, it is read as a large one is.
    const bool has_room = take_small_lease();
    if (!has_room) return true;
    request_.read_body(chunk_, max_small_input);
    return request_.body_done();
  }

  // The id of a dictionary that the data names, and that the folder must be asked for. Or else 0.
  [[nodiscard]] std::uint32_t unknown_dictionary() {
    plan_ = plan();
    const std::uint32_t id = work_.dictionary ? 0 : plan_->dictionary_id;
    return id != 0 && !resources_.dictionaries.known_by_id(id) ? id : 0;
  }

  // Answers a small request, and else returns false and leaves a plan for the pool.
  bool answer_at_once() {
    if (!request_.body_done() || !is_small(*plan_, chunk_.view())) return false;
    const auto may_hold = [this](std::size_t bytes) { return bytes <= max_free_output ? true : take_small_lease(); };
    std::optional<SmallResult> result =
        run_small_job(std::move(*plan_), chunk_.view(), resources_.dictionaries, may_hold);
    if (!result) {
      plan_ = plan();  // The attempt used up the first.
      return false;
    }
    send_small_result(exchange_, work_, std::move(*result));
    return true;
  }

  // curl -d drops line ends and zeros, and gives the body the type of a form.
  [[nodiscard]] bool looks_sent_by_curl_d() const {
    const std::string_view start = as_text(chunk_.view());
    return work_.url_encoded && work_.decode && start.find_first_of({"\r\n\0", 3}) == std::string::npos &&
           !start.starts_with('{');
  }

  [[nodiscard]] bool holds_memory() const { return small_lease_.size() != 0; }

  Async<> run_on_pool() {
    small_lease_.release();
    channel_.release_memory();
    if (exchange_.service.settings.max_work_time != Duration::zero())
      meter_ = std::make_shared<WorkMeter>(writes_zstd());
    co_await admit(0, work_.mode != ResponseMode::stream);
    start_ = Clock::now();
    last_fed_ = start_;
    chunk_due_ = start_ + chunk_interval;
    std::shared_ptr<const Source> spooled = admission_.take_spooled();
    input_closed_ = spooled && request_.body_done() && chunk_.empty();
    co_await run_stream_job(std::move(spooled));
    if (file_) co_await run_file_job();
    admission_.leave_crowd();
    if (outcome_.file && (work_.mode == ResponseMode::stream || work_.mode == ResponseMode::json)) {
      // A plan with no layers brings the result into the reply's form.
      plan_ = Plan{{.mode = work_.mode}, {}};
      std::shared_ptr<const Source> rewritten = std::move(result_);
      co_await run_stream_job(std::move(rewritten));
    }
    if (work_.mode == ResponseMode::stream) co_return;
    if (work_.mode == ResponseMode::metadata) result_.reset();
    job_.reset();
    memory_.reset();
    co_await send_spooled_result(exchange_, work_, outcome_, result_);
  }

 private:
  // filling is waiting for the rest of a chunk that is not yet late, starved is any other waiting for the client to
  // send, and blocked is waiting for anything else.
  enum class Flow : std::uint8_t { moved, filling, starved, blocked };

  [[nodiscard]] Plan plan() const {
    const std::uint64_t most = request_.body_done() ? chunk_.size() : request_.head().body_bytes.value_or(UINT64_MAX);
    EncoderContext allowed = resources_.encoder_context;
    allowed.can_revise_head = !work_.is_chunked;
    return make_plan(work_, chunk_.view(), most, allowed);
  }

  // On a quiet server a slow stream starts with its first bytes, and so does an early error.
  [[nodiscard]] bool can_start_early() const {
    return resources_.budget.would_start({.bytes = JobMemory::forecast(plan()), .can_spool = true});
  }

  bool take_small_lease() {
    if (holds_memory()) return true;
    const bool is_taken = small_lease_.try_add(small_job_bytes, Ceiling::spare);
    if (is_taken) channel_.hold_memory();
    return is_taken;
  }

  [[nodiscard]] bool writes_zstd() const {
    return (work_.encode && work_.encode->format == Format::zstd) ||
           (work_.rewrite && work_.rewrite->compression == Compression::zstd);
  }

  // Ending the request stops its job.
  void check_work_time() {
    constexpr Duration between_checks = std::chrono::milliseconds(50);
    if (!meter_ || Clock::now() < next_work_check_) return;
    next_work_check_ = Clock::now() + between_checks;
    if (meter_->used() <= exchange_.service.settings.max_work_time) return;
    throw Problem(
        Problem::too_much_work,
        "The request has had more processor time than --max-work-time allows. Send less, or use a lower level.");
  }

  // Waits for the memory that the plan needs, or for `at_least`.
  Async<> admit(std::size_t at_least, bool may_spool) {
    MemoryBudget::Lease lease = co_await admission_.wait(std::max(at_least, JobMemory::forecast(*plan_)), may_spool);
    // Large blocks are mapped afresh, and would come on top of the free chunks that the allocator keeps.
    if (lease.size() > 32 * MiB) resources_.workers.post({return_free_memory});
    memory_ = std::make_shared<JobMemory>(resources_, *plan_, std::move(lease));
    channel_.hold_memory();
  }

  void end_job() {
    if (!job_) return;
    job_->cancel();
    // Ending a codec can mean waiting for its library's threads.
    Lane& lane = job_->lane();
    lane.post({[job = std::move(job_)] {}});
  }

  Async<> run_stream_job(std::shared_ptr<const Source> source) {
    end_job();
    const auto job = std::make_shared<StreamJob>(memory_, *plan_, channel_.waker());
    job_ = job;
    job->set_meter(meter_);
    if (source) job->start_with(std::move(source), input_closed_);
    while (!job->succeeded()) {
      const Flow input = feed_input(job->input());
      const Flow output = work_.mode == ResponseMode::stream ? relay_stream(*job) : Flow::blocked;
      if (stream_ended_) co_return;
      channel_.check_presence(!exchange_.reply.begun());
      if (input == Flow::moved || output == Flow::moved) channel_.wake();
      co_await wait_for_news(input);
    }
    note_outcome(*job);
    result_ = job->take_result();
    file_ = job->take_whole_file();
  }

  Async<> run_file_job() {
    while (file_) {
      end_job();
      result_ = memory_->make_spool();
      auto job = std::make_shared<FileJob>(memory_, *std::exchange(file_, {}), result_, channel_.waker());
      job_ = job;
      job->set_meter(meter_);
      job->start();
      while (!job->settled()) {
        channel_.check_presence(true);
        co_await wait_for_news(Flow::blocked);
      }
      if (job->shortfall() == nullptr && job->succeeded()) {
        outcome_.file = job->report();
        outcome_.elapsed = Clock::now() - start_;
        co_return;
      }
      file_ = *job->shortfall();
      // The file's structure is counted as it is read, so it may need more than it has yet shown.
      const std::size_t bytes =
          std::max(memory_->needed(), std::min(memory_->needed() * 5 / 4, resources_.budget.most()));
      job.reset();
      result_.reset();
      memory_.reset();
      end_job();
      channel_.release_memory();
      plan_ = make_plan(file_->request, {}, 0, resources_.encoder_context);
      co_await admit(bytes, false);
    }
  }

  // Waits for the job or the client, and then holds the job to its limits.
  Async<> wait_for_news(Flow input) {
    const bool starved = input == Flow::starved;
    if (!starved) last_fed_ = Clock::now();
    if (Clock::now() - last_fed_ >= Channel::brief_pause) admission_.leave_crowd();
    Duration at_most = starved && admission_.holds_up_crowd() ? Channel::brief_pause : Channel::tick;
    if (input == Flow::filling) at_most = chunk_interval;
    co_await channel_.wait(starved || input == Flow::filling, at_most);
    check_work_time();

    job_->recall_loans(channel_.must_give_back());
    if (!job_->loans_recalled()) co_return;
    const std::vector<std::shared_ptr<Spool>> spools = memory_->borrowing_spools();
    for (const std::shared_ptr<Spool>& spool : spools) co_await give_back(exchange_, spool);
  }

  // The job that delivers a rewritten file has nothing to add to its outcome.
  void note_outcome(const StreamJob& job) {
    if (!outcome_.file) outcome_ = job.outcome();
    outcome_.elapsed = Clock::now() - start_;
  }

  Flow feed_input(Pipe& input) {
    if (input_closed_) return Flow::blocked;
    const std::uint64_t before = request_.body_bytes_read();
    if (!request_.body_done() && chunk_.size() < chunk_bytes) request_.read_body(chunk_, chunk_bytes);
    const bool arrived = request_.body_bytes_read() != before;
    if (request_.body_done() || chunk_.size() == chunk_bytes) {
      input.promise_more(true);
      const bool is_pushed = input.try_push(chunk_);
      if (!is_pushed) return Flow::blocked;
      chunk_due_ = Clock::now() + chunk_interval;
      if (request_.body_done()) input_closed_ = input.close();
      return Flow::moved;
    }
    if (arrived) return Flow::moved;
    if (Clock::now() < chunk_due_) return Flow::filling;
    // Part of a chunk goes only to a job that has nothing else to do.
    if (!chunk_.empty()) std::ignore = input.try_push(chunk_, 1);
    input.promise_more(false);
    return Flow::starved;
  }

  Flow relay_stream(StreamJob& job) {
    const bool is_flushed = channel_.flush();
    if (!is_flushed) return channel_.output_blocked() ? Flow::blocked : Flow::moved;
    std::optional<Pipe::Chunk> chunk = job.stream().pop();
    if (!chunk) return Flow::blocked;
    // The header waits for the first output, so that an early failure still gets its status.
    if (!exchange_.reply.begun()) begin_stream(exchange_, outcome_.file ? outcome_.disposition : job.disposition());
    exchange_.reply.send_chunk(std::move(chunk->bytes));
    stream_ended_ = chunk->last;
    if (!stream_ended_) return Flow::moved;
    note_outcome(job);
    end_stream(exchange_, work_, outcome_);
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
  std::optional<Plan> plan_;
  std::shared_ptr<JobMemory> memory_;
  std::shared_ptr<JobControl> job_;
  Clock::time_point start_;
  Clock::time_point last_fed_;  // The job has been waiting for the client to send since then, or is not waiting.
  Clock::time_point chunk_due_;
  std::shared_ptr<WorkMeter> meter_;
  Clock::time_point next_work_check_;
  std::optional<WholeFile> file_;  // A whole file that waits for its FileJob.
  std::shared_ptr<Spool> result_;
  Outcome outcome_;
  bool input_closed_ = false;
  bool stream_ended_ = false;
};

}  // namespace

Async<> serve_codec_route(Exchange& exchange, CodecRequest& work) {
  // Reading first keeps the threads from fighting over the flag's cache line.
  if (!exchange.service.has_worked) exchange.service.has_worked = true;
  if (!work.dictionary_name.empty())
    work.dictionary = exchange.service.dictionaries.known_by_name(work.dictionary_name);
  if (!work.dictionary_name.empty() && !work.dictionary) {
    const DictionaryLookup look = [name = work.dictionary_name](DictionaryFolder& folder) {
      return Dictionaries{folder.named(name)};
    };
    const Dictionaries found = co_await look_in_folder(exchange, look);
    work.dictionary = found.at(0);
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
    // A job cannot wait for a dictionary's file to be written, so that is done now.
    if (const std::uint32_t id = route.unknown_dictionary(); id != 0) {
      const DictionaryLookup look = [id](DictionaryFolder& folder) { return Dictionaries{folder.with_id(id)}; };
      std::ignore = co_await look_in_folder(exchange, look);
    }
    const bool is_answered = route.answer_at_once();
    if (!is_answered) co_await route.run_on_pool();
  } catch (const std::runtime_error& failure) {
    const Problem problem = Problem::from(failure);
    if (!blame_curl || problem.status() != 422 || problem.code() == Problem::wrong_format.code) throw;
    throw Problem(problem.kind(),
                  problem.message + " It looks sent by curl -d, which drops line ends and zeros: use curl -T.");
  }
  if (route.holds_memory()) co_await exchange.channel.flush_all();
}

}  // namespace lzwd
