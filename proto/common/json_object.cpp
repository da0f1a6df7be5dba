#include "proto/common/json_object.hpp"

#include <nlohmann/json.hpp>

#include "proto/common/text.hpp"

namespace lzwd {

std::string& JsonObject::begin_field(std::string_view name) {
  if (out_.back() != '{') out_ += ',';
  out_ += '"';
  out_ += name;
  out_ += '"';
  out_ += ':';
  return out_;
}

JsonObject& JsonObject::text(std::string_view name, std::string_view value) {
  begin_field(name);
  if (std::ranges::all_of(value, [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; })) {
    out_ += '"';
    out_ += value;
    out_ += '"';
  } else {
    out_ += nlohmann::json(value).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace);
  }
  return *this;
}

JsonObject& JsonObject::texts(std::string_view name, std::span<const std::string_view> values) {
  begin_field(name) += nlohmann::json(std::vector(values.begin(), values.end())).dump();
  return *this;
}

JsonObject& JsonObject::number(std::string_view name, std::uint64_t value) {
  append_number(begin_field(name), value);
  return *this;
}

JsonObject& JsonObject::decimal(std::string_view name, double value) {
  constexpr long long million = 1'000'000;
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is not negative, and llround would add libm to every start.
  const auto millionths = static_cast<long long>(value * million + 0.5);
  append_number(begin_field(name), millionths / million);
  // The leading 1 keeps the fraction's zeros, and then makes way for the point.
  const std::size_t point = out_.size();
  append_number(out_, million + millionths % million);
  out_[point] = '.';
  while (out_.back() == '0' && out_.size() > point + 2) out_.pop_back();
  return *this;
}

JsonObject& JsonObject::flag(std::string_view name, bool value) {
  begin_field(name) += value ? "true" : "false";
  return *this;
}

}  // namespace lzwd
