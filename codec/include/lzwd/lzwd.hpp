// lzwd: LZW (.Z, TIFF, PDF, GIF), LZ77 (LZ4 frames), gzip, zlib and zstd from bytes to bytes, and
// whole TIFF and GIF files.
//
//   std::vector<std::uint8_t> packed = lzwd::compress(bytes);      // Unix .Z
//   std::vector<std::uint8_t> again = lzwd::decompress(packed);    // format found by its magic bytes
//
// Failures throw lzwd::Error. The library opens no files, and starts threads only if the option `threads` asks for
// them. Calls on different objects may run at once; one Stream or Reader serves one thread at a time. Within a release,
// the same input and options give the same bytes and errors, however the input is split and for any number of threads.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

namespace lzwd {

using ByteView = std::span<const std::uint8_t>;

enum class Format : std::uint8_t { z, tiff, pdf, gif, lz4, gzip, zstd, zlib };

// A field left empty takes its default. One that is out of range, or does not apply to the format or the
// direction, throws Error::Kind::bad_option.
struct Options {
  std::optional<Format>
      format{};  // Default: z when compressing; detected when decompressing, but for tiff, pdf and gif.

  bool best = false;                            // Compressing: search harder for a smaller result.
  std::optional<std::int64_t> level{};          // Compressing gzip, zlib: 1..9, default 6. zstd: 1..22, default 3.
  std::optional<std::int64_t> max_bits{};       // Compressing z: 10..16, default 16.
  std::optional<std::int64_t> early_change{};   // pdf: 0 or 1, default 1.
  std::optional<std::int64_t> min_code_size{};  // gif: 2..8, or 1..11 to read; default 8.
  std::optional<std::int64_t> window{};         // Compressing lz4: farthest match, 1..65535, default 65535.
  std::optional<std::int64_t> lookahead{};      // Compressing lz4: longest match, 4 or more, default no limit.

  std::optional<std::uint64_t> size{};   // Decompressing: the expected size. LZW stops there; z only at padding.
  std::optional<std::uint32_t> crc32{};  // Decompressing: the expected CRC-32 of the output.

  // More output than this throws Error::Kind::too_large. Set it when the input is untrusted.
  std::uint64_t max_output = UINT64_MAX;

  // Decompressing: end at the first fault in the data, with all that decodes before it, and do not throw.
  bool recover = false;

  // The most threads to use, the caller's included. 1 starts none, and 0 is one for each CPU that the process may run
  // on. They share the compressing of every format but zstd, and the decompressing of LZW and LZ4.
  unsigned threads = 1;
  // Decompressing: also judge the content of a .Z file, which has no checksum, and raise maybe_cut or maybe_damaged.
  bool verify = false;
};

// What is worth knowing of work that succeeded.
enum class Warning : std::uint8_t {
  trailing_data,     // Bytes other than zeros follow the last member, frame or end code.
  zero_padding,      // A .Z file ends in zeros that decode as data, and are likely padding. `size` removes them.
  maybe_cut,         // A .Z file has spare bits that are not zero, or a code stream has no end code and no `size`.
  still_compressed,  // The output begins as compressed data does.
  whole_file,        // A whole TIFF, GIF or PDF file was made into one code stream.
  incomplete,        // `recover` skipped a fault.
  larger,            // A recompressed file is larger than its input.
  not_recompressed,  // An image was copied in its own compression, and not in the one asked for.
  irregular_file,    // The file breaks its format's rules in a way that readers accept.
  reader_support,    // The result is valid, but a common reader is known to misread it with no error.
  not_lines,         // Samples for training were split at line ends, but look binary, or like one document.
  unknown_content,   // A file holds a private tag or bytes that lzwd keeps, but whose own software may not read the
                     // result.
  maybe_damaged,     // With `verify`: a .Z file holds a run of zeros that its writer would not have made.
};

struct Stats {
  std::uint64_t original_bytes = 0;
  std::uint64_t compressed_bytes = 0;
  std::uint32_t crc32 = 0;  // The CRC-32 of the uncompressed bytes, as zlib computes it.
};

// what() names the cause and, where the data is at fault, the byte offset.
class Error : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t {
    bad_option,
    wrong_format,  // Empty, or data of another kind.
    corrupt,
    truncated,
    size_mismatch,      // The output differs from Options::size.
    checksum_mismatch,  // The output differs from Options::crc32, or from a checksum in the stream.
    not_encodable,      // A byte too large for min_code_size.
    too_large,
    unsupported_file,  // A TIFF file that holds something that would be lost.
  };

  Error(Kind kind, const std::string& message) : std::runtime_error(message), kind_(kind) {}
  [[nodiscard]] Kind kind() const noexcept { return kind_; }

 private:
  Kind kind_;
};

[[nodiscard]] std::vector<std::uint8_t> compress(ByteView input, const Options& options = {});
[[nodiscard]] std::vector<std::uint8_t> decompress(ByteView input, const Options& options = {});
// Decodes into the caller's memory, and returns the size. More output than fits throws Error::Kind::too_large.
std::size_t decompress_into(ByteView input, std::span<std::uint8_t> output, const Options& options = {});

// smallest gives each image the smallest of Deflate, LZW and the way that it came, and never enlarges a file.
enum class Compression : std::uint8_t { lzw, deflate, zstd, none, smallest };

// automatic takes the one that makes a sample smallest, and portable chooses among only those that all common readers
// open. An image that cannot take the one named gets none.
enum class Predictor : std::uint8_t { automatic, keep, none, horizontal, floating_point, portable };

struct FileOptions {
  Compression compression = Compression::lzw;  // TIFF. A GIF file is always LZW.
  Predictor predictor = Predictor::automatic;  // TIFF.
  bool best = false;
  std::optional<std::int64_t> level{};    // deflate, smallest: 1..9, default 6. zstd: 1..22, default 3.
  std::uint64_t max_output = UINT64_MAX;  // Limits both the result and the decoded samples.
  unsigned threads = 1;                   // As in Options.
};

// Compresses the images of a whole TIFF or GIF file again, and keeps all else that it holds.
[[nodiscard]] std::vector<std::uint8_t> recompress(ByteView file, const FileOptions& options = {});

// The same, and it sets `warnings`.
[[nodiscard]] std::vector<std::uint8_t> recompress(ByteView file, const FileOptions& options,
                                                   std::vector<Warning>& warnings);

// All that is known of finished work: the service's metadata. A figure that the format lacks stays empty.
struct Report {
  Format format = Format::z;  // A whole file's format is tiff or gif.
  Stats stats;                // A whole file's stats describe its samples.
  std::vector<Warning> warnings;
  std::optional<Error> skipped_fault;  // What `recover` passed over.

  std::optional<std::uint64_t> dictionary_size;      // Entries for LZW, and bytes of history for the other formats.
  std::optional<std::uint64_t> dictionary_capacity;  // The most that the dictionary could have held.
  std::optional<std::uint64_t> dictionary_resets;    // LZW.
  std::optional<std::uint64_t> codes;                // LZW.
  std::optional<std::uint64_t> matches;              // LZ4.
  std::optional<std::uint64_t> literals;             // LZ4.
  std::optional<bool> end_code;                      // tiff, pdf and gif: whether the stream had one.
  std::optional<std::uint64_t> trailing_bytes;       // What followed the compressed data.
  std::optional<std::uint64_t> images;               // A whole file.
  std::optional<std::uint64_t> images_copied;        // A whole file: those that were left in their own compression.
};

struct Result {
  std::vector<std::uint8_t> bytes;
  Report report;
};

// Is called on the caller's thread between the steps of a long call. It may throw, to end the call.
using Checkpoint = std::function<void()>;

// The same four calls, with a report.
[[nodiscard]] Result compress_with_report(ByteView input, const Options& options = {},
                                          const Checkpoint& checkpoint = {});
[[nodiscard]] Result decompress_with_report(ByteView input, const Options& options = {},
                                            const Checkpoint& checkpoint = {});
[[nodiscard]] Result recompress_with_report(ByteView file, const FileOptions& options = {},
                                            const Checkpoint& checkpoint = {});
// The size is the report's stats.original_bytes.
[[nodiscard]] Report decompress_into_with_report(ByteView input, std::span<std::uint8_t> output,
                                                 const Options& options = {}, const Checkpoint& checkpoint = {});

// Compresses or decompresses input of any length, in chunks of any size, in bounded memory. With several threads the
// output can lag some megabytes behind the input. It may be destroyed at any moment between calls.
class Stream {
 public:
  // Receives the output in order, on the thread that called write() or finish(). The view is valid only during the
  // call.
  using Sink = std::function<void(ByteView)>;

  [[nodiscard]] static Stream compressor(const Options& options, Sink sink);
  [[nodiscard]] static Stream decompressor(const Options& options, Sink sink);

  Stream(Stream&&) noexcept;
  Stream& operator=(Stream&&) noexcept;
  ~Stream();

  // Errors are permanent: after a throw, each later call throws the same again.
  void write(ByteView input);

  // Ends the input. The output is whole and checked only once this has returned. A later call of either function
  // throws std::logic_error.
  Stats finish();

  // These two are complete once finish() has returned.
  [[nodiscard]] std::vector<Warning> warnings() const;
  [[nodiscard]] Report report() const;

 private:
  class Engine;
  explicit Stream(std::unique_ptr<Engine> engine);
  std::unique_ptr<Engine> engine_;
};

// The same work as a Stream's, for a caller that pulls the output. However far the data expands, it decodes only a
// bounded amount ahead of what has been read.
class Reader {
 public:
  // Puts input at the front of `room` and returns its size, which is 0 only at the end. It runs inside read().
  using Source = std::function<std::size_t(std::span<std::uint8_t> room)>;

  [[nodiscard]] static Reader compressor(const Options& options, Source source);
  [[nodiscard]] static Reader decompressor(const Options& options, Source source);

  Reader(Reader&&) noexcept;
  Reader& operator=(Reader&&) noexcept;
  ~Reader();

  // Puts some output at the front of `room`, and returns its size. For a `room` that is not empty, that is 0 only at
  // the end, and only then is the output whole and checked. Errors are permanent, as for a Stream.
  std::size_t read(std::span<std::uint8_t> room);

  // Complete once read() has returned 0.
  [[nodiscard]] Report report() const;

 private:
  class Engine;
  explicit Reader(std::unique_ptr<Engine> engine);
  std::unique_ptr<Engine> engine_;
};

// The rest is not for direct use. A structured binding must name every field, so one that was written before Options
// and FileOptions gained `threads` would no longer compile. This keeps such bindings at the fields that they had.
namespace detail {

template <class T>
concept AnyOptions =
    std::is_same_v<std::remove_cvref_t<T>, Options> || std::is_same_v<std::remove_cvref_t<T>, FileOptions>;

template <AnyOptions T>
constexpr auto bound_fields(T& o) {
  if constexpr (std::is_same_v<std::remove_const_t<T>, Options>) {
    return std::tie(o.format, o.best, o.level, o.max_bits, o.early_change, o.min_code_size, o.window, o.lookahead,
                    o.size, o.crc32, o.max_output, o.recover);
  } else {
    return std::tie(o.compression, o.predictor, o.best, o.level, o.max_output);
  }
}

template <AnyOptions T>
using BoundFields = decltype(bound_fields(std::declval<T&>()));

}  // namespace detail

template <std::size_t Index, detail::AnyOptions T>
constexpr decltype(auto) get(T&& options) {
  auto& field = std::get<Index>(detail::bound_fields(options));
  if constexpr (std::is_lvalue_reference_v<T>) {
    return field;
  } else {
    return std::move(field);
  }
}

}  // namespace lzwd

template <>
struct std::tuple_size<lzwd::Options> : std::tuple_size<lzwd::detail::BoundFields<lzwd::Options>> {};
template <>
struct std::tuple_size<lzwd::FileOptions> : std::tuple_size<lzwd::detail::BoundFields<lzwd::FileOptions>> {};
template <std::size_t Index>
struct std::tuple_element<Index, lzwd::Options>
    : std::remove_reference<std::tuple_element_t<Index, lzwd::detail::BoundFields<lzwd::Options>>> {};
template <std::size_t Index>
struct std::tuple_element<Index, lzwd::FileOptions>
    : std::remove_reference<std::tuple_element_t<Index, lzwd::detail::BoundFields<lzwd::FileOptions>>> {};
