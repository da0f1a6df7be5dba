#include "server/config/units.hpp"

#include <cmath>

#include "proto/text.hpp"

namespace lzwd {
namespace {

// Small enough to add to any count or clock reading.
constexpr double largest = 4e18;

// `factor_of` gives 0 for a unit that it does not know.
std::optional<std::int64_t> parse_quantity(std::string_view text, double (*factor_of)(std::string_view)) {
  double number = 0;
  const auto [unit, error] = std::from_chars(text.begin(), text.end(), number, std::chars_format::fixed);
  const double factor = factor_of(trimmed({unit, text.end()}));
  const bool in_range = number >= 0 && number * factor <= largest;
  return error == std::errc{} && factor != 0 && in_range ? std::optional(std::llround(number * factor)) : std::nullopt;
}

double bytes_in(std::string_view unit) {
  if (unit.empty() || same_ignoring_case(unit, "b")) return 1;
  const std::size_t prefix = std::string_view("kmgt").find(to_lower(unit[0]));
  if (prefix == std::string_view::npos) return 0;
  unit.remove_prefix(1);
  if (same_ignoring_case(unit, "b")) return std::pow(1000, prefix + 1);
  return unit.empty() || same_ignoring_case(unit, "i") || same_ignoring_case(unit, "ib") ? std::pow(1024, prefix + 1)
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
