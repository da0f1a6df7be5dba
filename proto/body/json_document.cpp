#include "proto/body/json_document.hpp"

#include <nlohmann/json.hpp>

#include "proto/common/problem.hpp"
#include "proto/common/text.hpp"
#include "proto/request/codec_request.hpp"

namespace lzwd {
namespace {

using Json = nlohmann::json;

constexpr std::size_t max_bytes = 64 * MiB;
constexpr std::size_t telling_bytes = 256;
constexpr std::size_t max_field_bytes = 8 * KiB;
constexpr std::size_t block_bytes = 64 * KiB;

[[noreturn]] void reject(const Message& why) {
  throw Problem(Problem::wrong_format,
                "The data is JSON, but " + why + ". Send compressed bytes, or a document that has them as 'data'.");
}

std::optional<std::string> text_field(const Json& fields, const std::string& name) {
  if (!fields.contains(name)) return std::nullopt;
  if (!fields[name].is_string()) reject("its '" + name + "' is not a string");
  return fields[name].get<std::string>();
}

template <class Number>
std::optional<Number> number_field(const Json& fields, const std::string& name) {
  if (!fields.contains(name)) return std::nullopt;
  // Some writers give every number a point.
  const double value = fields[name].is_number() ? fields[name].get<double>() : -1;
  if (value < 0 || value > 9e15 || value != static_cast<double>(static_cast<std::int64_t>(value)))
    reject("its '" + name + "' is not a whole number");
  return fields[name].get<Number>();
}

template <class T>
void adopt(std::optional<T>& option, const std::optional<T>& stated, std::string_view name) {
  if (option && stated && option != stated) {
    throw Problem(Problem::bad_option,
                  "The option " + option_term(name) + " disagrees with the JSON document. Leave the option out.");
  }
  if (stated) option = stated;
}

}  // namespace

// A bare code stream has no magic to rule it out, so this asks for a whole field name and not just the brace.
bool JsonDocument::begins(ByteView head) {
  std::string_view text = without_byte_order_mark(as_text(head).substr(0, telling_bytes));
  const std::string_view opening = take_until(text, '"');
  if (opening != "{") return false;
  const std::string_view name = take_until(text, '"');
  return name.size() >= 2 && name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos &&
         trimmed(text).starts_with(':');
}

// Most bodies are told by their first byte, and need not wait for more.
std::size_t JsonDocument::head_bytes(ByteView head) {
  return head.empty() || std::string_view("{ \t\n\r\xEF").find(as_text(head)[0]) != std::string::npos ? telling_bytes
                                                                                                      : 1;
}

std::size_t JsonDocument::memory(std::uint64_t document_bytes) {
  return std::min<std::uint64_t>(document_bytes, max_bytes) / 4 * 3 + block_bytes + 32 * max_field_bytes;
}

Step JsonDocument::step(ByteView& input, bool last) {
  if (whole_) {
    data_.pop_front();
  } else {
    add(take_front(input, 128 * KiB));
    if (!input.empty() || !last) return {{}, input.empty() ? Step::Next::needs_input : Step::Next::call_again};
    apply_fields();
    whole_ = true;
  }
  return {data_.front().view(), data_.size() == 1 ? Step::Next::done : Step::Next::call_again};
}

void JsonDocument::add(ByteView text) {
  if (size_ == 0) text = as_bytes(without_byte_order_mark(as_text(text)));
  size_ += text.size();
  if (size_ > max_bytes) {
    throw Problem(Problem::too_large, "A JSON document may have up to 64 MiB. Send the compressed bytes themselves.");
  }
  claim_(memory(size_));
  for (const char letter : as_text(text)) {
    if (in_data_ && (letter != '"' || !escape_.empty())) {
      add_to_data(letter);
    } else {
      add_to_fields(letter);
    }
  }
}

void JsonDocument::add_to_fields(char letter) {
  if (in_string_) {
    in_string_ = escaped_ || letter != '"';
    escaped_ = !escaped_ && letter == '\\';
    in_data_ = false;
  } else if (letter == '"') {
    in_string_ = true;
    in_data_ = depth_ == 1 && (fields_ == R"({"data":)" || fields_.ends_with(R"(,"data":)"));
    if (in_data_ && !data_.empty()) reject("it has 'data' twice");
    if (in_data_) data_.emplace_back();
  } else if (letter == '{' || letter == '[') {
    ++depth_;
  } else if (letter == '}' || letter == ']') {
    --depth_;
  } else if (trimmed({&letter, 1}).empty()) {
    return;
  }
  fields_ += letter;
  if (fields_.size() > max_field_bytes) reject("it has far more fields than lzwd writes");
}

void JsonDocument::add_to_data(char letter) {
  // Some writers escape '/', '+' or '='.
  if (letter == '\\' || !escape_.empty()) {
    escape_ += letter;
    if (escape_.size() < (escape_.starts_with("\\u") ? 6U : 2U)) return;
    const Json meant = Json::parse('"' + std::exchange(escape_, {}) + '"', nullptr, false);
    letter = meant.is_string() ? meant.get<std::string>()[0] : '\\';
  }
  if (data_.back().size() == block_bytes) data_.emplace_back().prepare(block_bytes);
  const bool is_digit = base64_.add(static_cast<std::uint8_t>(letter), data_.back());
  if (!is_digit) reject("its 'data' is not base64");
}

void JsonDocument::apply_fields() {
  Options& given = options_;
  const Json fields = Json::parse(fields_, nullptr, false);
  if (!fields.is_object()) reject("it is malformed or truncated");
  if (data_.empty()) reject("it has no 'data' string");
  if (!base64_.can_end_here()) reject("its 'data' is not base64");
  if (text_field(fields, "operation") == name_of(Operation::decompress)) reject("its data is already decompressed");

  // The data of a document with a container is a whole file, which is known by its own first bytes.
  if (const auto name = text_field(fields, "format"); name && !fields.contains("container")) {
    const FormatInfo* const format = format_named(*name);
    if (format == nullptr) reject("its format " + in_quotes(*name) + " is unknown");
    adopt(given.format, {format->format}, "format");
  }
  for (const OptionSpec& spec : target_of(given).options) {
    if (!spec.for_decompressing) continue;
    adopt(given.*spec.field, number_field<std::int64_t>(fields, std::string(spec.name)), spec.name);
  }
  // The query's size and checksum are the caller's own expectations, so they come first.
  if (!given.size) given.size = number_field<std::uint64_t>(fields, "original_bytes");
  if (const auto crc = text_field(fields, "crc32"); crc && !given.crc32) {
    given.crc32 = parse_number<std::uint32_t>(*crc, 16);
    if (!given.crc32) reject("its 'crc32' is not 8 hex digits");
  }
}

}  // namespace lzwd
