#include "proto/reply/catalog.hpp"

#include <nlohmann/json.hpp>

#include "codec/stream/formats.hpp"

namespace lzwd {

std::string formats_document() {
  using Json = nlohmann::ordered_json;
  Json formats = Json::array();
  for (const FormatInfo& format : all_formats()) {
    Json options = Json::array();
    for (const OptionSpec& spec : format.options) {
      options.push_back({{"name", spec.name},
                         {"min", spec.min},
                         {"max", spec.max},
                         {"default", spec.fallback},
                         {"for_decompressing", spec.for_decompressing},
                         {"description", spec.meaning}});
    }
    formats.push_back({{"name", format.name},
                       {"aliases", format.aliases},
                       {"algorithm", format.algorithm},
                       {"description", format.description},
                       {"extension", format.extension},
                       {"detected", !format.magics.empty()},
                       {"options", options}});
  }
  return Json{{"formats", formats}}.dump(2) + '\n';
}

std::string dictionaries_document(std::span<const SharedDictionary> dictionaries) {
  using Json = nlohmann::ordered_json;
  Json list = Json::array();
  for (const SharedDictionary& each : dictionaries)
    list.push_back({{"name", each->name}, {"id", each->id}, {"size", each->bytes.size()}});
  return Json{{"dictionaries", list}}.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace lzwd
