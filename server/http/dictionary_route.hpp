#pragma once

#include "server/http/exchange.hpp"

namespace lzwd {

// Calls `look` until it no longer throws DictionaryPending, or has done so for too long.
[[nodiscard]] Async<> once_dictionary_settles(Exchange& exchange, const std::function<void()>& look);

// Sends one dictionary's bytes.
[[nodiscard]] Async<> serve_dictionary(Exchange& exchange, const std::string& name_or_id);

}  // namespace lzwd
