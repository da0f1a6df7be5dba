// What a format's folder supplies to the table of formats.
#pragma once

#include "codec/core/coder.hpp"
#include "codec/core/helpers.hpp"
#include "codec/core/table_cache.hpp"

namespace lzwd {

enum class Direction : std::uint8_t { compress, decompress };

struct OptionSpec {
  std::string_view name;
  std::optional<std::int64_t> Options::* field;
  std::int64_t min;
  std::int64_t max;
  std::int64_t fallback;
  bool for_decompressing;  // Whether decompressing takes it too. Compressing takes every option.
  std::string_view meaning;
  std::int64_t min_to_read = min;
  std::int64_t max_to_read = max;

  [[nodiscard]] std::int64_t value_in(const Options& options) const { return (options.*field).value_or(fallback); }
  [[nodiscard]] std::string range() const { return std::to_string(min) + " to " + std::to_string(max); }
};

// A trained dictionary, prepared once. Any number of threads may use it at once.
struct Dictionary : NonCopyable {
  virtual ~Dictionary() = default;

  std::string name;
  std::uint32_t id = 0;
  Buffer bytes;
  std::size_t memory = 0;    // What it takes, apart from the tables in the cache.
  bool known_whole = false;  // The bytes have the size and checksum that training wrote into it.
};

using SharedDictionary = std::shared_ptr<const Dictionary>;
using DictionaryFinder = std::function<SharedDictionary(std::uint32_t id)>;  // Gives null for one that it lacks.

// What the program supplies to an encoder, beside the caller's options.
struct EncoderContext {
  // For a format whose library starts threads of its own: how many it may, and within how much memory. It starts none
  // unless two would fit, and otherwise gives the same bytes for any number.
  unsigned threads = 0;
  std::size_t threads_memory = 0;
  std::size_t many_threads_memory = SIZE_MAX;  // The memory limit when there are more than two threads.
  // Either of these lets a header state the input's size. With the first, the program must apply the revised_head.
  bool can_revise_head = false;
  std::optional<std::uint64_t> input_size{};
  SharedDictionary dictionary{};
  Helpers* helpers = nullptr;             // The helpers encode later segments.
  std::uint64_t most_input = UINT64_MAX;  // An input that cannot have a later segment is given no helpers.
};

// What the program supplies to a decoder.
struct DecoderContext {
  MemoryClaim claim{};
  SharedDictionary dictionary{};  // Used for data that names no dictionary.
  DictionaryFinder find_dictionary{};
  Helpers* helpers = nullptr;
  bool discards_output = false;  // Nobody reads the bytes, so a Decompressor may count some without giving them.
  bool skips_crc32 = false;      // Nobody reads the CRC-32 in the stats, so it is right only if an option checks it.
  // Without this, a fault in the first step gives no output, so that a reply can still be a plain error.
  bool gives_all_before_fault = false;
};

// How to compress with one set of options.
struct EncoderPlan {
  std::uint64_t segment_size;  // UINT64_MAX if the format cannot be cut.
  std::size_t memory;          // What one segment's encoder takes, with its latest output.
  std::function<std::unique_ptr<SegmentEncoder>()> make_encoder;
  std::function<std::unique_ptr<Framer>()> make_framer = [] { return std::make_unique<Framer>(); };
};

struct DecoderSetup {
  const Options& options;
  std::uint64_t offset;  // Where the decoder's first byte lies in the data, for messages.
  const DecoderContext& context;
};

struct FormatInfo {
  Format format;
  std::string_view name;
  std::vector<std::string_view> aliases{};
  std::string_view algorithm{};
  std::string_view description;
  std::string_view extension = ".lzw";
  std::string_view dictionary_unit = "bytes";
  std::vector<std::string_view> magics{};  // None for a bare code stream.
  bool has_long_steps = false;             // One step of its encoder is a library's call, and can take a long time.
  bool weak_magic = false;                 // Text can begin with it by chance.
  std::vector<OptionSpec> options{};
  EncoderPlan (*plan)(const Options&, const EncoderContext&) = nullptr;
  std::unique_ptr<FormatDecoder> (*make_decoder)(const DecoderSetup&) = nullptr;
  std::size_t (*decoder_memory)(ByteView head) = nullptr;
  bool shares_decoding = false;  // Its decoder can use helpers.
  // If `head`, of 8 bytes, opens a frame that readers skip: how many more bytes it has.
  std::optional<std::uint64_t> (*skippable)(ByteView head) = nullptr;
  // For data that failed to decode and begins with `start`: a sentence on what would read it, or nothing.
  Message (*advise)(const Options&, ByteView start) = nullptr;

  // For a format with trained dictionaries. The first gives the id that data names, or 0. The second gives null if
  // `bytes` are not a dictionary, or are known to be incomplete. The third takes the samples end to end, and gives
  // nothing if they will not do.
  std::uint32_t (*dictionary_id)(ByteView head) = nullptr;
  SharedDictionary (*load_dictionary)(std::string name, Buffer bytes, std::shared_ptr<TableCache> cache) = nullptr;
  Buffer (*train_dictionary)(ByteView samples, std::span<const std::size_t> sizes, std::size_t max_size) = nullptr;

  [[nodiscard]] const OptionSpec* option(std::string_view option_name) const {
    const auto found = std::ranges::find(options, option_name, &OptionSpec::name);
    return found == options.end() ? nullptr : &*found;
  }
};

}  // namespace lzwd
