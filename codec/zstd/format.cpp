#include "codec/zstd/format.hpp"

#include "codec/core/block_encoder.hpp"
#include "codec/zstd/decoder.hpp"
#include "codec/zstd/libzstd.hpp"

namespace lzwd::zstd {
namespace {

constexpr OptionSpec level_option{"level", &Options::level, 1, 22, 3, false, "libzstd's level; best is 19"};
constexpr std::size_t slice_bytes = 128 * KiB;
constexpr unsigned usual_window_log = 23;

// Levels 20 to 22 keep the window and tables of 19: their own would take up to 800 MiB.
ZSTD_compressionParameters parameters_for(int level, std::uint64_t size) {
  ZSTD_compressionParameters parameters = ZSTD_getCParams(level, size, 0);
  parameters.windowLog = std::min(parameters.windowLog, usual_window_log);
  parameters.chainLog = std::min(parameters.chainLog, usual_window_log + 1);
  parameters.hashLog = std::min(parameters.hashLog, usual_window_log - 1);
  return parameters;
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

EncoderPlan plan(const Options& options, const Context& /*context*/) {
  const int level = options.best ? 19 : static_cast<int>(level_option.value_in(options));
  const std::size_t memory = ZSTD_estimateCStreamSize_usingCParams(parameters_for(level, ZSTD_CONTENTSIZE_UNKNOWN));
  return {UINT64_MAX, memory + 4 * slice_bytes, [=] { return std::make_unique<Encoder>(level); }};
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
