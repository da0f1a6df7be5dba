#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace lzwd {

// Writes a JSON object straight onto the end of a string, on one line. Every request writes two, its metadata and
// its log line, and building each as a tree first would take longer than compressing 1 KiB. Names are not escaped.
class JsonObject {
 public:
  explicit JsonObject(std::string& out) : out_(out) { out_ += '{'; }

  // Bytes that are not UTF-8 become U+FFFD.
  JsonObject& text(std::string_view name, std::string_view value);
  JsonObject& texts(std::string_view name, std::span<const std::string_view> values);
  JsonObject& number(std::string_view name, std::uint64_t value);
  JsonObject& decimal(std::string_view name, double value);  // Rounded to 6 places.
  JsonObject& flag(std::string_view name, bool value);

  // Close the inner object before going on with this one.
  [[nodiscard]] JsonObject object(std::string_view name) { return JsonObject(begin_field(name)); }
  void close() { out_ += '}'; }

 private:
  std::string& begin_field(std::string_view name);

  std::string& out_;
};

}  // namespace lzwd
