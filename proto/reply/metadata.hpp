// The document that describes finished work.
#pragma once

#include <chrono>

#include "codec/core/stats.hpp"
#include "codec/files/core/rewriter.hpp"
#include "proto/request/codec_request.hpp"

namespace lzwd {

// One direction of the work, and the options that it ran with.
struct CodecResult {
  Options options;
  StreamReport report;
};

struct Training {
  std::uint32_t dictionary_id = 0;
  std::size_t samples = 0;
  std::size_t held_out = 0;
  StreamReport with_dictionary;  // This and the next field are measured on the held-out samples.
  std::uint64_t bytes_without_dictionary = 0;
};

// All that a finished request or command has to tell.
struct Outcome {
  std::optional<CodecResult> decoded{};
  std::optional<CodecResult> encoded{};
  std::optional<FileReport> file{};
  std::optional<Training> training{};
  std::chrono::nanoseconds elapsed{};
  std::string disposition{};
  std::vector<Warning> other_warnings{};  // Warnings from training, or from undoing a Content-Encoding.
  std::optional<Fault> fault{};           // The fault that `recover` skipped.
  std::string revised_head{};             // Whoever stores the output must write this over its first bytes.

  [[nodiscard]] std::uint64_t output_bytes() const {
    if (file) return file->output_bytes;
    return encoded ? encoded->report.stats.compressed_bytes : decoded.value().report.stats.original_bytes;
  }
  // The side that the reply's bytes come from. None for /explain.
  [[nodiscard]] const std::optional<CodecResult>& last() const { return encoded ? encoded : decoded; }
};

[[nodiscard]] std::string_view code_of(Warning warning);
[[nodiscard]] std::optional<Warning> warning_with_code(std::string_view code);
[[nodiscard]] std::vector<Warning> warnings_of(const Outcome& outcome);

// One line of JSON.
[[nodiscard]] std::string metadata_document(Operation operation, const Outcome& outcome);

// A response=json document is its opening, the output in base64, and its closing.
[[nodiscard]] std::string json_document_opening(std::string metadata);
inline constexpr std::string_view json_document_closing = "\"}\n";

}  // namespace lzwd
