#include "codec/lz77/format.hpp"

#include "codec/lz77/encoder.hpp"
#include "codec/lz77/parallel_decoder.hpp"

namespace lzwd::lz77 {
namespace {

constexpr OptionSpec window_option{
    "window", &Options::window, 1, 65535, 65535, false, "How far back a match may start, in bytes"};
constexpr OptionSpec lookahead{"lookahead", &Options::lookahead, 4, INT32_MAX, INT32_MAX, false, "The longest match"};

EncoderPlan plan(const Options& options, const EncoderContext& /*context*/) {
  const MatchLimits limits{static_cast<std::size_t>(window_option.value_in(options)),
                           static_cast<std::size_t>(lookahead.value_in(options))};
  const bool best = options.best;
  return {block_size_of(block_size_id(best)), Encoder::memory(best),
          [=] { return std::make_unique<Encoder>(limits, best); },
          [=] { return std::make_unique<FrameWriter>(limits, best); }};
}

std::unique_ptr<FormatDecoder> make_decoder(const DecoderSetup& setup) {
  if (setup.context.helpers == nullptr) return std::make_unique<FrameDecoder>(setup.offset);
  return std::make_unique<ParallelDecoder>(setup.offset, *setup.context.helpers);
}

std::optional<std::uint64_t> skippable(ByteView head) {
  if (!is_skippable_magic(load<std::uint32_t>(head.data()))) return std::nullopt;
  return load<std::uint32_t>(&head[4]);
}

}  // namespace

FormatInfo format() {
  return {.format = Format::lz4,
          .name = "lz4",
          .aliases = {"lz77"},
          .algorithm = "lz77",
          .description = "LZ4 frames",
          .extension = ".lz4",
          .magics = {"\x04\x22\x4D\x18", "\x02\x21\x4C\x18"},
          .options = {window_option, lookahead},
          .plan = plan,
          .make_decoder = make_decoder,
          .decoder_memory = [](ByteView) { return BlockDecoder::memory; },
          .shares_decoding = true,
          .skippable = skippable};
}

}  // namespace lzwd::lz77
