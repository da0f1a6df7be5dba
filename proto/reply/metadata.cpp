#include "proto/reply/metadata.hpp"

#include <array>

#include "codec/core/stats.hpp"
#include "proto/common/json_object.hpp"
#include "proto/common/problem.hpp"

namespace lzwd {
namespace {

void describe(const CodecResult& side, JsonObject& json, const FileReport* file = nullptr) {
  const auto& [format, stats, details, fault] = side.report;
  const FormatInfo& info = info_of(format);
  const auto figure = [&json](std::string_view name, const std::optional<std::uint64_t>& value) {
    if (value) json.number(name, *value);
  };
  json.text("format", info.name).text("algorithm", file != nullptr ? file->algorithm : info.algorithm);
  // A bare code stream cannot be read again without these.
  for (const OptionSpec& spec : info.options) {
    if (spec.for_decompressing && file == nullptr)
      json.number(spec.name, static_cast<std::uint64_t>(spec.value_in(side.options)));
  }
  json.number("original_bytes", stats.original_bytes).number("compressed_bytes", stats.compressed_bytes);
  json.decimal("ratio", ratio_of(stats.original_bytes, stats.compressed_bytes));
  if (!details.dictionary.empty()) json.text("dictionary", details.dictionary);
  figure("dictionary_size", details.dictionary_size);
  figure("dictionary_capacity", details.dictionary_capacity);
  json.text("dictionary_unit", file != nullptr && file->algorithm != info.algorithm ? "bytes" : info.dictionary_unit);
  figure("dictionary_resets", details.dictionary_resets);
  figure("codes", details.codes);
  figure("matches", details.matches);
  figure("literals", details.literals);
  if (details.end_code) json.flag("end_code", *details.end_code);
  figure("trailing_bytes", details.trailing_bytes);
  json.text("crc32", crc_in_hex(stats.crc32));
}

void describe_file(const FileReport& file, JsonObject& json) {
  describe({{}, file.samples}, json, &file);
  json.text("container", file.container)
      .number("input_bytes", file.input_bytes)
      .number("output_bytes", file.output_bytes);
  json.number("images", file.images).number("images_copied", file.images_copied);
}

void describe_training(const Training& training, JsonObject& json) {
  describe({{}, training.with_dictionary}, json);
  json.decimal("ratio_without_dictionary",
               ratio_of(training.with_dictionary.stats.original_bytes, training.bytes_without_dictionary));
  json.number("dictionary_id", training.dictionary_id)
      .number("samples", training.samples)
      .number("samples_held_out", training.held_out);
}

// In the order of the enum.
constexpr std::array<std::string_view, 13> warning_codes{
    "trailing_data", "zero_padding",    "maybe_cut",        "still_compressed", "whole_file",
    "incomplete",    "larger",          "not_recompressed", "irregular_file",   "reader_support",
    "not_lines",     "unknown_content", "maybe_damaged"};

}  // namespace

std::string_view code_of(Warning warning) {
  return warning_codes.at(static_cast<std::size_t>(warning));
}

std::optional<Warning> warning_with_code(std::string_view code) {
  const auto* const found = std::ranges::find(warning_codes, code);
  return found == warning_codes.end() ? std::nullopt
                                      : std::optional(static_cast<Warning>(found - warning_codes.begin()));
}

std::vector<Warning> warnings_of(const Outcome& outcome) {
  std::vector<Warning> found;
  if (outcome.file) found = outcome.file->samples.details.warnings;
  for (const auto* const side : {&outcome.decoded, &outcome.encoded}) {
    if (*side) std::ranges::copy((*side)->report.details.warnings, std::back_inserter(found));
  }
  for (const Warning warning : outcome.other_warnings) {
    if (std::ranges::count(found, warning) == 0) found.push_back(warning);
  }
  return found;
}

std::string metadata_document(Operation operation, const Outcome& outcome) {
  std::string out;
  out.reserve(384);
  JsonObject json(out);
  json.text("operation", name_of(operation));
  if (const std::optional<CodecResult>& last = outcome.last()) describe(*last, json);
  if (outcome.decoded && outcome.encoded) {
    JsonObject from = json.object("from");
    describe(*outcome.decoded, from);
    from.close();
  }
  if (outcome.file) describe_file(*outcome.file, json);
  if (outcome.training) describe_training(*outcome.training, json);
  std::vector<std::string_view> warnings;
  std::ranges::transform(warnings_of(outcome), std::back_inserter(warnings), code_of);
  if (!warnings.empty()) json.texts("warnings", warnings);
  if (const std::optional<Fault>& fault = outcome.fault)
    Problem::from(AdvisedError(fault->kind, fault->message)).describe(json.object("problem"));
  json.decimal("elapsed_ms", std::chrono::duration<double, std::milli>(outcome.elapsed).count()).close();
  return out;
}

std::string json_document_opening(std::string metadata) {
  metadata.back() = ',';
  return metadata + R"("data":")";
}

}  // namespace lzwd
