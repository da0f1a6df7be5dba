#pragma once

#include <span>
#include <string>

namespace lzwd {

// Prints the steps that lzwd explain is asked for, or its help, to std::cout.
void run_explain(std::span<const std::string> arguments);

}  // namespace lzwd
