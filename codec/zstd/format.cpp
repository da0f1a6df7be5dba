#include "codec/zstd/format.hpp"

#include "codec/zstd/decoder.hpp"
#include "codec/zstd/dictionary.hpp"
#include "codec/zstd/encoder.hpp"

namespace lzwd::zstd {
namespace {

constexpr OptionSpec level_option{"level", &Options::level, 1, 22, 3, false, "libzstd's level; best is 19"};

EncoderPlan plan(const Options& options, const EncoderContext& context) {
  return plan_for_level(options.best ? 19 : static_cast<int>(level_option.value_in(options)), context);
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
          .has_long_steps = true,
          .options = {level_option},
          .plan = plan,
          .make_decoder = make_decoder,
          .decoder_memory = decoder_memory,
          .skippable = skippable,
          .dictionary_id = [](ByteView head) -> std::uint32_t {
            return ZSTD_getDictID_fromFrame(head.data(), head.size());
          },
          .load_dictionary = PreparedDictionary::load,
          .train_dictionary = PreparedDictionary::train};
}

// The codec uses libzstd's experimental interface, which may change from one series, such as 1.5, to the next.
void check_version() {
  constexpr unsigned releases_in_series = 100;
  if (ZSTD_versionNumber() / releases_in_series == ZSTD_VERSION_NUMBER / releases_in_series) return;
  throw std::runtime_error(std::string("This lzwd was built for libzstd " ZSTD_VERSION_STRING ", and cannot use ") +
                           ZSTD_versionString() + ". Build it again, or use the static binary.");
}

}  // namespace lzwd::zstd
