#pragma once

#include "server/config/settings.hpp"

namespace lzwd {

// Serves until SIGTERM or SIGINT, and then drains. Throws if it cannot start.
void serve(const Settings& settings);

}  // namespace lzwd
