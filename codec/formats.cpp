#include "codec/formats.hpp"

#include "codec/adapters/gzip.hpp"
#include "codec/adapters/zstd.hpp"
#include "codec/lz77/encoder.hpp"
#include "codec/lz77/frame_decoder.hpp"
#include "codec/lzw/best_encoder.hpp"
#include "codec/lzw/decoder.hpp"
#include "codec/lzw/framer.hpp"

namespace lzwd {
namespace {

using lzw::Dialect;

constexpr OptionSpec max_bits{"max_bits", &Options::max_bits, 10, 16, 16, false, "The widest code, in bits"};
constexpr OptionSpec early_change{"early_change", &Options::early_change, 0, 1, 1, true, "The stream's EarlyChange"};
constexpr OptionSpec min_code_size{
    "min_code_size", &Options::min_code_size, 2, 8, 8, true, "The image's LZW minimum code size"};
constexpr OptionSpec window{
    "window", &Options::window, 1, 65535, 65535, false, "How far back a match may start, in bytes"};
constexpr OptionSpec lookahead{"lookahead", &Options::lookahead, 4, INT32_MAX, INT32_MAX, false, "The longest match"};
constexpr OptionSpec gzip_level{"level", &Options::level, 1, 9, 6, false, "zlib's level; best is 9"};
constexpr OptionSpec zstd_level{"level", &Options::level, 1, 22, 3, false, "libzstd's level; best is 19"};

// On Silesia, 16-bit tables lose nothing to 4 MiB segments and 0.7% to 2 MiB ones. Small tables are cleared so often
// that short segments cost nothing, and they share out more evenly.
std::size_t lzw_segment_size(const Dialect& dialect) {
  return dialect.max_width > 12 ? 4 * MiB : 1 * MiB;
}

EncoderPlan lzw_plan(const Dialect& dialect, bool best) {
  const std::size_t size = lzw_segment_size(dialect);
  return {size, best ? lzw::BestEncoder::memory(dialect, size) : lzw::GreedyEncoder::memory(dialect),
          [=]() -> std::unique_ptr<SegmentEncoder> {
            // One more than a segment, so that the segment is a single, final block.
            if (best) return std::make_unique<lzw::BestEncoder>(dialect, size + 1);
            return std::make_unique<lzw::GreedyEncoder>(dialect);
          },
          [=] { return std::make_unique<lzw::StreamFramer>(dialect); }};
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
FormatInfo with_lzw(FormatInfo row) {
  row.plan = [](const Options& options) { return lzw_plan(DialectOf(options), options.best); };
  row.make_decoder = [](const DecoderSetup& setup) -> std::unique_ptr<Coder> {
    const Dialect dialect = DialectOf(setup.options);
    return std::make_unique<lzw::Decoder>(dialect, dialect.is_z ? UINT64_MAX : setup.options.size.value_or(UINT64_MAX));
  };
  row.decoder_memory = [](ByteView) { return lzw::Decoder::memory(DialectOf({})); };
  return row;
}

FormatInfo with_lz77(FormatInfo row) {
  row.plan = [](const Options& options) -> EncoderPlan {
    const lz77::MatchLimits limits{static_cast<std::size_t>(window.value_in(options)),
                                   static_cast<std::size_t>(lookahead.value_in(options))};
    const bool best = options.best;
    return {lz77::block_size_of(lz77::block_size_id(best)), lz77::Encoder::memory(best),
            [=] { return std::make_unique<lz77::Encoder>(limits, best); },
            [=] { return std::make_unique<lz77::FrameWriter>(limits, best); }};
  };
  row.make_decoder = [](const DecoderSetup& setup) -> std::unique_ptr<Coder> {
    return std::make_unique<lz77::FrameDecoder>(setup.offset);
  };
  row.decoder_memory = [](ByteView) { return lz77::BlockDecoder::memory; };
  return row;
}

std::unique_ptr<Framer> plain_framer() {
  return std::make_unique<Framer>();
}

FormatInfo with_zlib(FormatInfo row) {
  row.plan = [](const Options& options) -> EncoderPlan {
    const int level = options.best ? 9 : static_cast<int>(gzip_level.value_in(options));
    return {UINT64_MAX, gzip::memory, [=] { return gzip::make_encoder(level); }, plain_framer};
  };
  row.make_decoder = [](const DecoderSetup&) { return gzip::make_decoder(); };
  row.decoder_memory = [](ByteView) { return gzip::memory; };
  return row;
}

FormatInfo with_libzstd(FormatInfo row) {
  row.plan = [](const Options& options) -> EncoderPlan {
    const int level = options.best ? 19 : static_cast<int>(zstd_level.value_in(options));
    return {UINT64_MAX, zstd::encoder_memory(level), [=] { return zstd::make_encoder(level); }, plain_framer};
  };
  row.make_decoder = [](const DecoderSetup& setup) { return zstd::make_decoder(setup.offset, setup.claim); };
  row.decoder_memory = zstd::decoder_memory;
  return row;
}

}  // namespace

std::span<const FormatInfo> all_formats() {
  // In the order of enum Format.
  static const std::vector<FormatInfo> table{
      with_lzw<z_dialect>({Format::z,
                           "z",
                           {"lzw", "compress"},
                           "lzw",
                           "Unix compress (.Z)",
                           ".Z",
                           "entries",
                           {"\x1F\x9D"},
                           true,
                           {max_bits}}),
      with_lzw<tiff_dialect>({Format::tiff,
                              "tiff",
                              {},
                              "lzw",
                              "The LZW code stream of one TIFF strip or tile",
                              ".lzw",
                              "entries",
                              {},
                              true,
                              {}}),
      with_lzw<pdf_dialect>(
          {Format::pdf, "pdf", {}, "lzw", "A PDF LZWDecode stream", ".lzw", "entries", {}, true, {early_change}}),
      with_lzw<gif_dialect>({Format::gif,
                             "gif",
                             {},
                             "lzw",
                             "The LZW code stream of one GIF image, without sub-block lengths",
                             ".lzw",
                             "entries",
                             {},
                             true,
                             {min_code_size}}),
      with_lz77({Format::lz4,
                 "lz4",
                 {"lz77"},
                 "lz77",
                 "LZ4 frames",
                 ".lz4",
                 "bytes",
                 {"\x04\x22\x4D\x18", "\x02\x21\x4C\x18"},
                 true,
                 {window, lookahead}}),
      with_zlib({Format::gzip,
                 "gzip",
                 {},
                 "deflate",
                 "gzip, through zlib",
                 ".gz",
                 "bytes",
                 {"\x1F\x8B"},
                 false,
                 {gzip_level}}),
      with_libzstd({Format::zstd,
                    "zstd",
                    {},
                    "zstd",
                    "Zstandard, through libzstd",
                    ".zst",
                    "bytes",
                    {"\x28\xB5\x2F\xFD"},
                    false,
                    {zstd_level}}),
  };
  return table;
}

const FormatInfo& info_of(Format format) {
  const auto index = static_cast<std::size_t>(format);
  if (index >= all_formats().size()) throw Error(Error::Kind::bad_option, "The format is not one of lzwd::Format.");
  return all_formats()[index];
}

}  // namespace lzwd
