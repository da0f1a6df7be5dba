// The document that describes finished work.
#pragma once

#include <chrono>

#include "codec/files/rewriter.hpp"
#include "proto/request/codec_request.hpp"

namespace lzwd {

// One direction of the work, and the options that it ran with.
struct CodecResult {
  Options options;
  Report report;
};

struct Training {
  std::uint32_t dictionary_id = 0;
  std::size_t samples = 0;
  std::size_t held_out = 0;
  Report with_dictionary;  // These two are of the samples held out.
  std::uint64_t bytes_without_dictionary = 0;
};

struct Outcome {
  std::optional<CodecResult> decoded{};
  std::optional<CodecResult> encoded{};
  std::optional<FileReport> file{};
  std::optional<Training> training{};
  std::chrono::nanoseconds elapsed{};
  std::string disposition{};

  // The side that the reply's bytes come from. None for /explain.
  [[nodiscard]] const std::optional<CodecResult>& last() const { return encoded ? encoded : decoded; }
};

[[nodiscard]] std::string_view code_of(Warning warning);
[[nodiscard]] std::vector<Warning> warnings_of(const Outcome& outcome);

// One line of JSON.
[[nodiscard]] std::string metadata_document(Operation operation, const Outcome& outcome);

// A response=json document is its opening, the output in base64, and its closing.
[[nodiscard]] std::string json_document_opening(std::string metadata);
inline constexpr std::string_view json_document_closing = "\"}\n";

// 0 if either is.
[[nodiscard]] inline double ratio_of(std::uint64_t original, std::uint64_t compressed) {
  return compressed == 0 ? 0 : static_cast<double>(original) / static_cast<double>(compressed);
}

}  // namespace lzwd
