#include "codec/zstd/format.hpp"

// For frame headers and memory estimates.
#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>
#include <zstd_errors.h>

#include <new>

#include "codec/core/block_encoder.hpp"

namespace lzwd::zstd {
namespace {

constexpr OptionSpec level_option{"level", &Options::level, 1, 22, 3, false, "libzstd's level; best is 19"};
constexpr std::size_t slice_bytes = 128 * KiB;
constexpr unsigned usual_window_log = 23;
constexpr std::uint64_t max_window = 128 * MiB;  // As the zstd tool has it.

// Levels 20 to 22 keep the window and tables of 19: their own would take up to 800 MiB.
ZSTD_compressionParameters parameters_for(int level, std::uint64_t size) {
  ZSTD_compressionParameters parameters = ZSTD_getCParams(level, size, 0);
  parameters.windowLog = std::min(parameters.windowLog, usual_window_log);
  parameters.chainLog = std::min(parameters.chainLog, usual_window_log + 1);
  parameters.hashLog = std::min(parameters.hashLog, usual_window_log - 1);
  return parameters;
}

std::size_t memory_for_window(std::uint64_t window) {
  return ZSTD_estimateDStreamSize(std::min(window, max_window)) + slice_bytes;
}

class Encoder final : public BlockEncoder {
 public:
  explicit Encoder(int level) : BlockEncoder(slice_bytes), level_(level) {
    if (!context_) throw std::bad_alloc();
  }

  [[nodiscard]] Figures figures() const override { return {std::min(total_input_, window_), window_}; }

 private:
  static std::size_t checked(std::size_t result) {
    if (ZSTD_isError(result) != 0) throw std::runtime_error(std::string("libzstd: ") + ZSTD_getErrorName(result));
    return result;
  }

  void configure(std::uint64_t size) {
    const ZSTD_compressionParameters parameters = parameters_for(level_, size);
    const auto set = [this](ZSTD_cParameter name, auto value) {
      checked(ZSTD_CCtx_setParameter(context_.get(), name, static_cast<int>(value)));
    };
    set(ZSTD_c_compressionLevel, level_);
    set(ZSTD_c_windowLog, parameters.windowLog);
    set(ZSTD_c_chainLog, parameters.chainLog);
    set(ZSTD_c_hashLog, parameters.hashLog);
    set(ZSTD_c_checksumFlag, 1);
    // A frame of known size takes that size as its window.
    window_ = size == ZSTD_CONTENTSIZE_UNKNOWN ? std::uint64_t{1} << parameters.windowLog : size;
  }

  bool encode_block(ByteView block, bool final_block, Buffer& out) override {
    if (total_input_ == 0) configure(final_block ? block.size() : ZSTD_CONTENTSIZE_UNKNOWN);
    total_input_ += block.size();
    ZSTD_inBuffer from{block.data(), block.size(), 0};
    std::size_t unflushed = 0;
    do {
      ZSTD_outBuffer to{out.prepare(ZSTD_CStreamOutSize()), ZSTD_CStreamOutSize(), 0};
      unflushed = checked(ZSTD_compressStream2(context_.get(), &to, &from, final_block ? ZSTD_e_end : ZSTD_e_continue));
      out.commit(to.pos);
    } while (from.pos < from.size || (final_block && unflushed != 0));
    return true;
  }

  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{ZSTD_createCCtx(), &ZSTD_freeCCtx};
  int level_;
  std::uint64_t window_ = 0;
  std::uint64_t total_input_ = 0;
};

class Decoder final : public Coder {
 public:
  Decoder(std::uint64_t offset, MemoryClaim claim) : offset_(offset), claim_(std::move(claim)) {
    if (!context_) throw std::bad_alloc();
  }

  Step step(ByteView& input, bool last) override {
    output_.clear();
    if (in_frame_) {
      decode_some(input);
    } else {
      begin_frame(input);
    }
    if (!input.empty() || output_.size() == slice_bytes) return {output_.view(), Step::Next::call_again};
    if (last && (in_frame_ || !header_.empty())) {
      fail_at(Error::Kind::truncated, "zstd", offset_ + header_.size(), "it ends inside a frame");
    }
    return {output_.view(), last ? Step::Next::done : Step::Next::needs_input};
  }

  [[nodiscard]] Figures figures() const override { return {std::min(total_output_, window_), window_}; }

 private:
  // The header is read here first, so that the window is allowed before the library allocates it.
  void begin_frame(ByteView& input) {
    ZSTD_frameHeader frame{};
    while (const std::size_t needed = checked(ZSTD_getFrameHeader(&frame, header_.view().data(), header_.size()))) {
      if (!header_.fill_from(input, needed)) return;
    }
    if (frame.frameType == ZSTD_frame) {
      if (frame.windowSize > max_window) {
        throw Error(Error::Kind::too_large, "The zstd frame at byte " + std::to_string(offset_) +
                                                " needs a window of " + std::to_string(frame.windowSize) +
                                                " bytes, and the limit is 128 MiB. Compress it again without --long.");
      }
      if (claim_) claim_(memory_for_window(frame.windowSize));
      window_ = std::max<std::uint64_t>(window_, frame.windowSize);
    }
    ByteView header = header_.view();
    decode_some(header);
    header_.clear();
  }

  void decode_some(ByteView& input) {
    ZSTD_inBuffer from{input.data(), std::min(input.size(), slice_bytes), 0};
    ZSTD_outBuffer to{output_.prepare(slice_bytes), slice_bytes, 0};
    in_frame_ = checked(ZSTD_decompressStream(context_.get(), &to, &from)) != 0;
    offset_ += take_front(input, from.pos).size();
    output_.commit(to.pos);
    total_output_ += to.pos;
  }

  std::size_t checked(std::size_t result) const {
    if (ZSTD_isError(result) == 0) return result;
    switch (ZSTD_getErrorCode(result)) {
      case ZSTD_error_memory_allocation:
        throw std::bad_alloc();
      case ZSTD_error_dictionary_wrong:
        throw Error(Error::Kind::wrong_format,
                    "The zstd frame needs a dictionary, which lzwd does not take. Use zstd -D.");
      case ZSTD_error_prefix_unknown:
        fail_at(Error::Kind::corrupt, "zstd", offset_, "bytes that are not a frame follow the last frame");
      case ZSTD_error_checksum_wrong:
        fail_at(Error::Kind::checksum_mismatch, "zstd", offset_, "the content checksum does not match");
      default:
        fail_at(Error::Kind::corrupt, "zstd", offset_,
                std::string("in the part from there, ") + ZSTD_getErrorName(result));
    }
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), &ZSTD_freeDCtx};
  std::uint64_t offset_;
  MemoryClaim claim_;
  Buffer header_;
  Buffer output_;
  bool in_frame_ = false;
  std::uint64_t window_ = 0;
  std::uint64_t total_output_ = 0;
};

EncoderPlan plan(const Options& options, const Context& /*context*/) {
  const int level = options.best ? 19 : static_cast<int>(level_option.value_in(options));
  const std::size_t memory = ZSTD_estimateCStreamSize_usingCParams(parameters_for(level, ZSTD_CONTENTSIZE_UNKNOWN));
  return {UINT64_MAX, memory + 4 * slice_bytes, [=] { return std::make_unique<Encoder>(level); }};
}

// For the frame that `head` begins, or for the largest window of levels 1 to 19 if `head` does not show one.
std::size_t decoder_memory(ByteView head) {
  ZSTD_frameHeader frame{};
  const bool known = ZSTD_getFrameHeader(&frame, head.data(), head.size()) == 0 && frame.frameType == ZSTD_frame;
  if (known && frame.windowSize > max_window) return slice_bytes;  // It will be refused.
  return memory_for_window(known ? frame.windowSize : std::uint64_t{1} << usual_window_log);
}

std::unique_ptr<Coder> make_decoder(const DecoderSetup& setup) {
  return std::make_unique<Decoder>(setup.offset, setup.context.claim);
}

std::optional<std::uint64_t> skippable(ByteView head) {
  if (ZSTD_isSkippableFrame(head.data(), head.size()) == 0) return std::nullopt;
  return load<std::uint32_t>(&head[4]);
}

}  // namespace

FormatInfo format() {
  return {.format = Format::zstd,
          .name = "zstd",
          .algorithm = "zstd",
          .description = "Zstandard, through libzstd",
          .extension = ".zst",
          .magics = {"\x28\xB5\x2F\xFD"},
          .cheap_to_start = false,
          .options = {level_option},
          .plan = plan,
          .make_decoder = make_decoder,
          .decoder_memory = decoder_memory,
          .skippable = skippable};
}

}  // namespace lzwd::zstd
