#include "server/config/units.hpp"

#include <array>
#include <cstdlib>

#include "proto/common/text.hpp"

namespace lzwd {
namespace {

// Small enough to add to any count or clock reading.
constexpr double largest = 4e18;

// `factor_of` gives 0 for a unit that it does not know. The library's from_chars and llround for doubles are not used,
// because they would add libm to the start of every command.
std::optional<std::int64_t> parse_quantity(std::string_view text, double (*factor_of)(std::string_view)) {
  const std::string number(text.substr(0, text.find_first_not_of("0123456789.")));
  char* end = nullptr;
  const double factor = factor_of(trimmed(text.substr(number.size())));
  const double value = std::strtod(number.c_str(), &end) * factor;
  if (number.empty() || *end != 0 || factor == 0 || value > largest) return std::nullopt;
  return static_cast<std::int64_t>(value + 0.5);  // NOLINT(bugprone-incorrect-roundings): it is not negative.
}

double bytes_in(std::string_view unit) {
  if (unit.empty() || same_ignoring_case(unit, "b")) return 1;
  const std::size_t prefix = std::string_view("kmgt").find(to_lower(unit[0]));
  if (prefix == std::string_view::npos) return 0;
  unit.remove_prefix(1);
  if (same_ignoring_case(unit, "b")) return std::array{1e3, 1e6, 1e9, 1e12}.at(prefix);
  return unit.empty() || same_ignoring_case(unit, "i") || same_ignoring_case(unit, "ib")
             ? static_cast<double>(std::uint64_t{1024} << 10 * prefix)
             : 0;
}

double nanoseconds_in(std::string_view given) {
  std::string unit(given);
  std::ranges::transform(unit, unit.begin(), to_lower);
  if (unit == "ms") return 1e6;
  if (unit == "s" || unit.empty()) return 1e9;
  if (unit == "m") return 60e9;
  return unit == "h" ? 3600e9 : 0;
}

}  // namespace

std::optional<std::uint64_t> parse_size(std::string_view text) {
  return parse_quantity(text, bytes_in);
}

std::optional<std::chrono::nanoseconds> parse_duration(std::string_view text) {
  const auto count = parse_quantity(text, nanoseconds_in);
  return count ? std::optional(std::chrono::nanoseconds(*count)) : std::nullopt;
}

}  // namespace lzwd
