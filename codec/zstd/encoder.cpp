#include "codec/zstd/encoder.hpp"

#include "codec/core/block_encoder.hpp"
#include "codec/core/recycled.hpp"
#include "codec/zstd/dictionary.hpp"

namespace lzwd::zstd {
namespace {

constexpr std::size_t max_short_input = 256 * KiB;  // It is gathered whole, and then needs no threads or revising.
constexpr unsigned usual_window_log = 23;
constexpr std::size_t longest_header = 18;

// Levels 20 to 22 keep the window and tables of 19: their own would take up to 800 MiB.
ZSTD_compressionParameters parameters_for(int level, std::uint64_t size) {
  ZSTD_compressionParameters parameters = ZSTD_getCParams(level, size, 0);
  parameters.windowLog = std::min(parameters.windowLog, usual_window_log);
  parameters.chainLog = std::min(parameters.chainLog, usual_window_log + 1);
  parameters.hashLog = std::min(parameters.hashLog, usual_window_log - 1);
  return parameters;
}

// What one thread takes at a time. libzstd's own four windows would leave files of a few megabytes to one thread.
std::size_t job_size_for(const ZSTD_compressionParameters& parameters) {
  return std::max(2 * MiB, std::size_t{parameters.strategy <= ZSTD_dfast ? 1U : 2U} << parameters.windowLog);
}

std::size_t checked(std::size_t result) {
  if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  if (ZSTD_isError(result) != 0) throw std::runtime_error(std::string("libzstd: ") + ZSTD_getErrorName(result));
  return result;
}

class Encoder final : public BlockEncoder {
 public:
  Encoder(int level, unsigned threads, const EncoderContext& context)
      : BlockEncoder(step_bytes),
        dictionary_(context.dictionary),
        level_(level),
        threads_(threads),
        can_revise_(context.can_revise_head),
        input_size_(context.input_size) {}
  ~Encoder() override {
    if (long_ || ZSTD_sizeof_CCtx(context_.get()) > max_kept_context) context_.discard();
  }

  [[nodiscard]] FormatDetails details() const override {
    return with_dictionary({std::min(total_input_, window_), window_}, dictionary_.get());
  }

  [[nodiscard]] SegmentEnd ending() const override {
    SegmentEnd end{details()};
    if (size_at_ != 0 && !input_size_) {
      end.revised_head = as_text(head_.view());
      store(&end.revised_head[size_at_], total_input_);
    }
    return end;
  }

 private:
  bool encode_block(ByteView block, bool final_block, Buffer& out) override {
    if (!ending_) total_input_ += block.size();
    if (!long_ && total_input_ <= max_short_input) {
      if (!final_block || !gathered_.empty()) gathered_.append(block);
      if (final_block) encode_short(gathered_.empty() ? block : gathered_.view(), out);
      return true;
    }
    if (!long_) {
      long_ = true;
      configure(ZSTD_CONTENTSIZE_UNKNOWN);
    }
    if (!ending_ && !block.empty()) {
      // The last byte waits for the end. Else, where the input fills a job exactly, timing would choose the last block.
      feed(gathered_.view(), out);
      feed(block.first(block.size() - 1), out);
      gathered_ = Buffer(block.last(1));
    }
    ending_ = final_block;
    const bool finished = !final_block || end(out);
    if (head_.size() < longest_header && !out.empty()) state_size(out);
    if (final_block && input_size_.value_or(total_input_) != total_input_)
      throw std::runtime_error("its size changed while it was read");
    return finished;
  }

  void configure(std::uint64_t size) {
    const ZSTD_compressionParameters parameters = parameters_for(level_, size);
    const auto set = [this](ZSTD_cParameter name, auto value) {
      checked(ZSTD_CCtx_setParameter(context_.get(), name, static_cast<int>(value)));
    };
    ZSTD_CCtx_reset(context_.get(), ZSTD_reset_session_and_parameters);
    set(ZSTD_c_compressionLevel, level_);
    if (dictionary_) tables_ = PreparedDictionary::of(*dictionary_).for_encoding(level_);
    if (dictionary_) checked(ZSTD_CCtx_refCDict(context_.get(), tables_.get()));
    if (long_) {
      set(ZSTD_c_windowLog, parameters.windowLog);
      set(ZSTD_c_chainLog, parameters.chainLog);
      set(ZSTD_c_hashLog, parameters.hashLog);
    }
    set(ZSTD_c_checksumFlag, 1);
    if (long_ && threads_ != 0) {
      set(ZSTD_c_nbWorkers, threads_);
      set(ZSTD_c_jobSize, job_size_for(parameters));
    }
    // A frame of known size takes that size as its window.
    window_ = long_ ? std::uint64_t{1} << parameters.windowLog : size;
  }

  void encode_short(ByteView input, Buffer& out) {
    configure(input.size());
    const std::size_t bound = ZSTD_compressBound(input.size());
    out.commit(checked(ZSTD_compress2(context_.get(), out.prepare(bound), bound, input.data(), input.size())));
  }

  std::size_t call(ZSTD_inBuffer& from, Buffer& out, ZSTD_EndDirective directive) {
    ZSTD_outBuffer to{out.prepare(2 * step_bytes), 2 * step_bytes, 0};
    const std::size_t unflushed = ZSTD_compressStream2(context_.get(), &to, &from, directive);
    // libzstd gives this error also if it cannot start its threads.
    if (threads_ != 0 && ZSTD_getErrorCode(unflushed) == ZSTD_error_memory_allocation) throw NoMemoryOrThreads();
    out.commit(to.pos);
    return checked(unflushed);
  }

  void feed(ByteView input, Buffer& out) {
    for (ZSTD_inBuffer from{input.data(), input.size(), 0}; from.pos < from.size;) call(from, out, ZSTD_e_continue);
  }

  // False while there is more to flush.
  bool end(Buffer& out) {
    ZSTD_inBuffer from{gathered_.view().data(), gathered_.size(), 0};
    const bool flushed = call(from, out, ZSTD_e_end) == 0;
    gathered_.drop_front(from.pos);
    return flushed && gathered_.empty();
  }

  // Adds the field for the content's size to the header, which comes whole with the first output.
  void state_size(Buffer& out) {
    if (head_.empty() && (can_revise_ || input_size_)) {
      ByteView rest = out.view();
      size_at_ = checked(ZSTD_frameHeaderSize(rest.data(), rest.size()));
      Buffer widened(take_front(rest, size_at_));
      widened.from(4)[0] |= 0xC0;
      // A size of 0 makes any reader fail, so a header that was never revised cannot pass for a good one.
      widened.append_value(input_size_.value_or(0));
      widened.append(rest);
      out = std::move(widened);
    }
    ByteView start = out.view();
    head_.fill_from(start, longest_header);
  }

  SharedDictionary dictionary_;
  std::shared_ptr<const ZSTD_CDict> tables_;
  Recycled<ZSTD_CCtx, ZSTD_freeCCtx> context_{0, ZSTD_createCCtx};
  int level_;
  unsigned threads_;
  bool can_revise_;
  std::optional<std::uint64_t> input_size_;
  bool long_ = false;
  bool ending_ = false;
  Buffer gathered_;
  Buffer head_;
  std::size_t size_at_ = 0;
  std::uint64_t window_ = 0;
  std::uint64_t total_input_ = 0;
};

}  // namespace

EncoderPlan plan_for_level(int level, const EncoderContext& context) {
  const ZSTD_compressionParameters parameters = parameters_for(level, ZSTD_CONTENTSIZE_UNKNOWN);
  // libzstd holds the input of each thread's job and of three more, and the output of each and of up to three more.
  const std::size_t job = job_size_for(parameters);
  const std::size_t shared = 6 * job;
  const std::size_t each = ZSTD_estimateCCtxSize_usingCParams(parameters) + 2 * job;
  static const bool has_threads = ZSTD_cParam_getBounds(ZSTD_c_nbWorkers).upperBound > 0;
  const auto fitting = [&](std::size_t room) { return has_threads && room > shared ? (room - shared) / each : 0; };
  const std::size_t most =
      std::min(fitting(context.threads_memory), std::max<std::size_t>(fitting(context.many_threads_memory), 2));
  const auto threads = static_cast<unsigned>(most < 2 ? 0 : std::min<std::size_t>(most, context.threads));
  const std::size_t memory = threads != 0 ? shared + threads * each : ZSTD_estimateCStreamSize_usingCParams(parameters);
  return {UINT64_MAX, memory + max_short_input + 4 * step_bytes,
          [=] { return std::make_unique<Encoder>(level, threads, context); }};
}

}  // namespace lzwd::zstd
