#include "proto/reply/run_line.hpp"

#include <nlohmann/json.hpp>

#include "proto/common/text.hpp"

namespace lzwd {

std::optional<RunLine> RunLine::parse(std::string_view text) try {
  const auto fields = nlohmann::json::parse(text);
  RunLine line;
  line.input = fields.at("file");
  if (fields.contains("name")) line.name = percent_decoded(fields.at("name").get<std::string>());
  line.warnings = fields.value("warnings", std::vector<std::string>());
  line.path = fields.at(fields.contains("output") ? "output" : "file");
  if (!fields.contains("operation")) {
    line.problem = fields.at("problem").at("detail");
    return line;
  }
  line.is_image = fields.contains("container");
  line.is_plain = fields.at("operation") == "decompress" && !line.is_image;
  line.content.original_bytes = fields.at("original_bytes");
  line.content.crc32 = parse_number<std::uint32_t>(fields.at("crc32").get<std::string>(), 16).value();
  if (!fields.contains("digest")) return line;
  line.digest = parse_number<std::uint64_t>(fields.at("digest").get<std::string>(), 16);
  if (!line.digest) return std::nullopt;
  return line;
} catch (const std::exception&) {
  return std::nullopt;
}

}  // namespace lzwd
