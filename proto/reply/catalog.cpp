#include "proto/reply/catalog.hpp"

#include <nlohmann/json.hpp>

#include "codec/stream/formats.hpp"

namespace lzwd {

using nlohmann::ordered_json;

std::string formats_document() {
  ordered_json formats = ordered_json::array();
  for (const FormatInfo& format : all_formats()) {
    ordered_json options = ordered_json::array();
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
  return ordered_json{{"formats", formats}}.dump(2) + '\n';
}

std::string dictionaries_document(std::span<const SharedDictionary> dictionaries) {
  ordered_json list = ordered_json::array();
  for (const SharedDictionary& each : dictionaries)
    list.push_back({{"name", each->name}, {"id", each->id}, {"size", each->bytes.size()}});
  return ordered_json{{"dictionaries", list}}.dump(2, ' ', false, ordered_json::error_handler_t::replace) + '\n';
}

}  // namespace lzwd
