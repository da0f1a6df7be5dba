#include "proto/reply/metadata.hpp"

#include "codec/core/stats.hpp"
#include "proto/reply/json_object.hpp"

namespace lzwd {
namespace {

void describe(const CodecResult& side, JsonObject& json) {
  const auto& [format, stats, figures] = side.report;
  const FormatInfo& info = info_of(format);
  const auto figure = [&json](std::string_view name, const std::optional<std::uint64_t>& value) {
    if (value) json.number(name, *value);
  };
  json.text("format", info.name).text("algorithm", info.algorithm);
  // A bare code stream cannot be read again without these.
  for (const OptionSpec& spec : info.options) {
    if (spec.for_decompressing) json.number(spec.name, static_cast<std::uint64_t>(spec.value_in(side.options)));
  }
  json.number("original_bytes", stats.original_bytes).number("compressed_bytes", stats.compressed_bytes);
  json.decimal("ratio", ratio_of(stats.original_bytes, stats.compressed_bytes));
  figure("dictionary_size", figures.dictionary_size);
  figure("dictionary_capacity", figures.dictionary_capacity);
  json.text("dictionary_unit", info.dictionary_unit);
  figure("dictionary_resets", figures.dictionary_resets);
  figure("codes", figures.codes);
  figure("matches", figures.matches);
  figure("literals", figures.literals);
  if (figures.end_code) json.flag("end_code", *figures.end_code);
  figure("trailing_bytes", figures.trailing_bytes);
  json.text("crc32", crc_in_hex(stats.crc32));
}

}  // namespace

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
  json.decimal("elapsed_ms", std::chrono::duration<double, std::milli>(outcome.elapsed).count()).close();
  return out;
}

std::string json_document_opening(std::string metadata) {
  metadata.back() = ',';
  return metadata + R"("data":")";
}

}  // namespace lzwd
