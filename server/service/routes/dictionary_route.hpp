#pragma once

#include "server/service/routes/exchange.hpp"

namespace lzwd {

using Dictionaries = std::vector<SharedDictionary>;
using DictionaryLookup = std::function<Dictionaries(DictionaryFolder&)>;

// Runs `look` on the folder's thread, and again while a file that it may need is being written. It must own what it
// captures. Throws a 503 Problem if the folder does not answer in time.
[[nodiscard]] Async<Dictionaries> look_in_folder(Exchange& exchange, const DictionaryLookup& look);

// One dictionary's bytes, or the list of all.
[[nodiscard]] Async<> serve_dictionary(Exchange& exchange, const std::optional<std::string>& name_or_id);

}  // namespace lzwd
