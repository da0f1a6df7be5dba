#pragma once

#include "server/config/settings.hpp"

namespace lzwd {

// Throws std::runtime_error unless the server at `address` answers /healthz within a few seconds.
void check_health(ListenAddress address);

}  // namespace lzwd
