// The one table of formats. It drives option checking, detection, /formats and the playground's menus.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "codec/core/coder.hpp"

namespace lzwd {

enum class Direction : std::uint8_t { compress, decompress };

struct OptionSpec {
  std::string_view name;
  std::optional<std::int64_t> Options::* field;
  std::int64_t min;
  std::int64_t max;
  std::int64_t fallback;
  bool for_decompressing;  // Every option applies to compressing.
  std::string_view meaning;

  [[nodiscard]] std::int64_t value_in(const Options& options) const { return (options.*field).value_or(fallback); }
  [[nodiscard]] std::string range() const { return std::to_string(min) + " to " + std::to_string(max); }
};

// How to compress with one set of options.
struct EncoderPlan {
  std::uint64_t segment_size;  // UINT64_MAX if the format cannot be cut.
  std::size_t memory;          // For one segment's encoder, its latest output included.
  std::function<std::unique_ptr<SegmentEncoder>()> make_encoder;
  std::function<std::unique_ptr<Framer>()> make_framer;
};

struct DecoderSetup {
  const Options& options;
  std::uint64_t offset;  // Of the first byte that the decoder will see.
  const MemoryClaim& claim;
};

struct FormatInfo {
  Format format;
  std::string_view name;
  std::vector<std::string_view> aliases;
  std::string_view algorithm;
  std::string_view description;
  std::string_view extension;
  std::string_view dictionary_unit;
  std::vector<std::string_view> magics;  // None for a bare code stream.
  bool cheap_to_start;                   // A small input takes microseconds.
  std::vector<OptionSpec> options;
  EncoderPlan (*plan)(const Options&) = nullptr;
  std::unique_ptr<Coder> (*make_decoder)(const DecoderSetup&) = nullptr;
  std::size_t (*decoder_memory)(ByteView head) = nullptr;
};

[[nodiscard]] std::span<const FormatInfo> all_formats();
[[nodiscard]] const FormatInfo& info_of(Format format);

// Throws Error::Kind::bad_option unless every option that is set applies and is in range.
void validate(const Options& options, Direction direction);

// The format that `options` compress to.
[[nodiscard]] inline const FormatInfo& target_of(const Options& options) {
  return info_of(options.format.value_or(Format::z));
}

}  // namespace lzwd
