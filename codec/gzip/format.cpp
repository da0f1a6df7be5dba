#include "codec/gzip/format.hpp"

#include <array>

#include "codec/gzip/decoder.hpp"

namespace lzwd::gzip {
namespace {

constexpr OptionSpec level_option{"level", &Options::level, 1, 9, 6, false, "The Deflate level; best is 9"};

// zlib has no magic, but only these pairs pass its header's check: one for each window and level.
std::vector<std::string_view> zlib_headers() {
  static constexpr auto pairs = [] {
    std::array<std::array<char, 2>, 32> all{};
    for (unsigned i = 0; i < all.size(); ++i) {
      const unsigned header = (7 - i / 4) << 12 | 0x0800 | (i + 2) % 4 << 6;
      all[i] = {static_cast<char>(header >> 8), static_cast<char>(header + (31 - header % 31) % 31)};
    }
    return all;
  }();
  std::vector<std::string_view> headers;
  headers.reserve(pairs.size());
  for (const auto& pair : pairs) headers.emplace_back(pair.data(), pair.size());
  return headers;
}

template <Wrapper Kind>
FormatInfo in_wrapper(FormatInfo row) {
  row.algorithm = "deflate";
  row.has_long_steps = true;
  row.options = {level_option};
  row.plan = [](const Options& options, const EncoderContext&) -> EncoderPlan {
    const int level = options.best ? 9 : static_cast<int>(level_option.value_in(options));
    return {Encoder::segment_size, Encoder::memory, [=] { return std::make_unique<Encoder>(level); },
            [=] { return std::make_unique<MemberWriter>(Kind, level); }};
  };
  row.make_decoder = [](const DecoderSetup& setup) -> std::unique_ptr<FormatDecoder> {
    return std::make_unique<Decoder>(Kind, setup.options.recover);
  };
  row.decoder_memory = [](ByteView) { return Decoder::memory; };
  return row;
}

}  // namespace

FormatInfo gzip_format() {
  return in_wrapper<Wrapper::gzip>(
      {.format = Format::gzip, .name = "gzip", .description = "gzip", .extension = ".gz", .magics = {"\x1F\x8B"}});
}

FormatInfo zlib_format() {
  return in_wrapper<Wrapper::zlib>({.format = Format::zlib,
                                    .name = "zlib",
                                    .description = "zlib data (RFC 1950)",
                                    .extension = ".zz",
                                    .magics = zlib_headers(),
                                    .weak_magic = true});
}

}  // namespace lzwd::gzip
