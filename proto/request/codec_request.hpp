// What a request asks for, read from its query and headers.
#pragma once

#include "codec/stream/formats.hpp"

namespace lzwd {

enum class Operation : std::uint8_t { compress, decompress, convert, recompress, train, explain };
enum class ResponseMode : std::uint8_t { binary, json, metadata, stream };

[[nodiscard]] constexpr bool works_on_streams(Operation operation) {
  return operation == Operation::compress || operation == Operation::decompress || operation == Operation::convert;
}

struct Parameter {
  std::string name;
  std::string value;
};

struct CodecRequest {
  Operation operation = Operation::compress;
  ResponseMode mode = ResponseMode::binary;
  std::optional<Options> decode{};  // Convert has both sides.
  std::optional<Options> encode{};
  std::optional<FileOptions> rewrite{};     // Set when the body is a whole TIFF or GIF file.
  std::string boundary{};                   // Empty unless the body is multipart.
  std::vector<Format> content_encodings{};  // In the order to undo them.
  std::size_t dictionary_size = 64 * KiB;   // The largest dictionary that training may make.
  std::uint64_t max_output = UINT64_MAX;    // The limit on each decompressed file of samples.
  bool always_lines = false;                // Several files of samples hold one a line, and not one each.
  bool avoids_misreading = false;           // See FileContext.
  std::string dictionary_name{};
  SharedDictionary dictionary{};  // Filled in by whoever has the dictionary folder.
  std::string name{};             // The file's name, as the client gave it.
  bool is_chunked = false;        // The client asked for response=stream, even if `mode` holds the reply back.
  bool url_encoded = false;       // The type that curl -d gives a body.
};

struct RequestHeaders {
  std::string_view accept{};
  std::string_view content_type{};
  std::string_view content_encoding{};
};

// Throws Problem or Error if anything is unknown, repeated, out of range or does not apply. The option
// max_output can only lower `max_output`.
[[nodiscard]] CodecRequest parse_request(Operation operation, std::span<const Parameter> query,
                                         const RequestHeaders& headers = {}, std::uint64_t max_output = UINT64_MAX);

// The query parameters that a route takes.
[[nodiscard]] std::vector<std::string_view> option_names(Operation operation);

[[nodiscard]] std::string_view name_of(Operation operation);

// Finds a format by its name or an alias, in any letter case. Null if there is none.
[[nodiscard]] const FormatInfo* format_named(std::string_view name);

}  // namespace lzwd
