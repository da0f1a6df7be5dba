#include "codec/lzw/format.hpp"

#include "codec/lzw/decoding/advice.hpp"
#include "codec/lzw/decoding/parallel_decoder.hpp"
#include "codec/lzw/encoding/best_encoder.hpp"
#include "codec/lzw/encoding/framer.hpp"

namespace lzwd::lzw {
namespace {

constexpr OptionSpec max_bits{"max_bits", &Options::max_bits, 10, 16, 16, false, "The widest code, in bits"};
constexpr OptionSpec early_change{"early_change", &Options::early_change, 0, 1, 1, true, "The stream's EarlyChange"};
constexpr OptionSpec min_code_size{
    "min_code_size", &Options::min_code_size, 2, 8, 8, true, "The image's LZW minimum code size", 1, 11};

// On Silesia, 16-bit tables lose nothing to 4 MiB segments and 0.7% to 2 MiB ones. Small tables are cleared so often
// that short segments cost nothing, and they share out more evenly.
std::size_t segment_size(const Dialect& dialect) {
  return dialect.max_width > 12 ? 4 * MiB : 1 * MiB;
}

EncoderPlan plan(const Dialect& dialect, bool best) {
  const std::size_t size = segment_size(dialect);
  return {size, best ? BestEncoder::memory(dialect, size) : GreedyEncoder::memory(dialect, Lanes::suit(dialect)),
          [=]() -> std::unique_ptr<SegmentEncoder> {
            // One more than a segment, so that the segment is a single, final block.
            if (best) return std::make_unique<BestEncoder>(dialect, size + 1);
            return std::make_unique<GreedyEncoder>(dialect, Lanes::suit(dialect));
          },
          [=] { return std::make_unique<StreamFramer>(dialect); }};
}

Dialect z_dialect(const Options& options) {
  return Dialect::z(static_cast<unsigned>(max_bits.value_in(options)));
}
Dialect tiff_dialect(const Options& /*options*/) {
  return Dialect::tiff();
}
Dialect pdf_dialect(const Options& options) {
  return Dialect::pdf(static_cast<unsigned>(early_change.value_in(options)));
}
Dialect gif_dialect(const Options& options) {
  return Dialect::gif(static_cast<unsigned>(min_code_size.value_in(options)));
}

// Completes a row with the LZW engine in one dialect.
template <Dialect (*DialectOf)(const Options&)>
FormatInfo in_dialect(FormatInfo row) {
  row.algorithm = "lzw";
  row.dictionary_unit = "entries";
  row.shares_decoding = true;
  row.plan = [](const Options& options, const EncoderContext&) { return plan(DialectOf(options), options.best); };
  row.make_decoder = [](const DecoderSetup& setup) -> std::unique_ptr<FormatDecoder> {
    const Dialect dialect = DialectOf(setup.options);
    const std::uint64_t stop_at = setup.options.size.value_or(UINT64_MAX);
    if (setup.context.helpers == nullptr || dialect.literals != 256) return std::make_unique<Decoder>(dialect, stop_at);
    // The other dialects clear every few kilobytes, and so need not look far ahead.
    const SectionSizes sizes = dialect.is_z ? SectionSizes{} : SectionSizes{.max_input = 192 * KiB, .held = 4 * MiB};
    return std::make_unique<ParallelDecoder>(dialect, stop_at, *setup.context.helpers, sizes);
  };
  if (row.magics.empty())
    row.advise = [](const Options& options, ByteView start) { return advise(DialectOf(options), start); };
  row.decoder_memory = [](ByteView) { return Decoder::memory(DialectOf({})); };
  return row;
}

}  // namespace

FormatInfo z_format() {
  return in_dialect<z_dialect>({.format = Format::z,
                                .name = "z",
                                .aliases = {"lzw", "compress"},
                                .description = "Unix compress (.Z)",
                                .extension = ".Z",
                                .magics = {"\x1F\x9D"},
                                .options = {max_bits}});
}

FormatInfo tiff_format() {
  return in_dialect<tiff_dialect>(
      {.format = Format::tiff, .name = "tiff", .description = "The LZW code stream of one TIFF strip or tile"});
}

FormatInfo pdf_format() {
  return in_dialect<pdf_dialect>(
      {.format = Format::pdf, .name = "pdf", .description = "A PDF LZWDecode stream", .options = {early_change}});
}

FormatInfo gif_format() {
  return in_dialect<gif_dialect>({.format = Format::gif,
                                  .name = "gif",
                                  .description = "The LZW code stream of one GIF image, without sub-block lengths",
                                  .options = {min_code_size}});
}

}  // namespace lzwd::lzw
