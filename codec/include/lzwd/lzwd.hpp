// lzwd: LZW (.Z, TIFF, PDF, GIF), LZ77 (LZ4 frames), gzip, zlib and zstd from bytes to bytes, and
// whole TIFF and GIF files.
//
//   std::vector<std::uint8_t> packed = lzwd::compress(bytes);      // Unix .Z
//   std::vector<std::uint8_t> again = lzwd::decompress(packed);    // format found by its magic bytes
//
// Failures throw lzwd::Error. The library opens no files and starts no threads. Calls on different objects may run
// at once; one Stream serves one thread at a time. Within a release, the same input and options give the same
// bytes however the input is split.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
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
};

// Compresses the images of a whole TIFF or GIF file again, and keeps all else that it holds.
[[nodiscard]] std::vector<std::uint8_t> recompress(ByteView file, const FileOptions& options = {});

// The same, and it sets `warnings`.
[[nodiscard]] std::vector<std::uint8_t> recompress(ByteView file, const FileOptions& options,
                                                   std::vector<Warning>& warnings);

// Compresses or decompresses input of any length, in chunks of any size, in bounded memory.
class Stream {
 public:
  // Receives the output in order. The view is valid only during the call.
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

  // Complete once finish() has returned.
  [[nodiscard]] std::vector<Warning> warnings() const;

 private:
  class Engine;
  explicit Stream(std::unique_ptr<Engine> engine);
  std::unique_ptr<Engine> engine_;
};

}  // namespace lzwd
