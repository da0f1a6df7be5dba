#include "proto/request/codec_request.hpp"

#include "codec/files/whole_file.hpp"
#include "proto/common/problem.hpp"
#include "proto/common/text.hpp"
#include "proto/request/media_type.hpp"

namespace lzwd {
namespace {

constexpr std::array<std::string_view, 6> operation_names{"compress",   "decompress", "convert",
                                                          "recompress", "train",      "explain"};
constexpr std::array<std::string_view, 4> mode_names{"binary", "json", "metadata", "stream"};

template <class Names>
std::string listed(const Names& names) {
  std::string list;
  for (const std::string_view name : names) list += (list.empty() ? "" : ", ") + std::string(name);
  return list;
}

[[noreturn]] void reject_option(std::string_view name, const Message& why) {
  throw Problem(Problem::bad_option, "The option " + option_term(name.substr(0, 60)) + " " + why + ".");
}

[[noreturn]] void reject(const Parameter& given, const std::string& allowed) {
  reject_option(given.name, "must be " + allowed + ", not " + in_quotes(given.value));
}

const OptionSpec* any_spec(std::string name) {
  std::ranges::transform(name, name.begin(), to_lower);
  for (const FormatInfo& format : all_formats()) {
    if (const OptionSpec* spec = format.option(name)) return spec;
  }
  return nullptr;
}

Format parse_format(const Parameter& given) {
  if (const FormatInfo* format = format_named(given.value)) return format->format;
  std::vector<std::string_view> names;
  for (const FormatInfo& format : all_formats()) names.push_back(format.name);
  reject(given, "one of " + listed(names));
}

// `names` are in the order of the enum.
template <class Enum>
Enum parse_choice(const Parameter& given, std::span<const std::string_view> names) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (same_ignoring_case(given.value, names[i])) return static_cast<Enum>(i);
  }
  reject(given, "one of " + listed(names));
}

bool is(const Parameter& given, std::string_view name) {
  return same_ignoring_case(given.name, name);
}

[[noreturn]] void reject_unknown(const Parameter& given, Operation operation) {
  reject_option(given.name,
                "is unknown. " + operation_term(name_of(operation)) + " takes " + listed(option_names(operation)));
}

// `numbers` is the range of the format's levels, if it has any.
template <class AnyOptions>
void read_level(const Parameter& given, const OptionSpec* numbers, AnyOptions& options) {
  options.best = same_ignoring_case(given.value, "best");
  if (options.best || same_ignoring_case(given.value, "default")) return;
  options.level = parse_number<std::int64_t>(given.value);
  if (!options.level) reject(given, numbers != nullptr ? "default, best or " + numbers->range() : "default or best");
}

std::uint64_t parse_byte_count(const Parameter& given) {
  const auto bytes = parse_number<std::uint64_t>(given.value);
  if (!bytes) reject(given, "a whole number of bytes");
  return *bytes;
}

bool parse_truth(const Parameter& given) {
  constexpr std::array<std::string_view, 2> truths{"false", "true"};
  return parse_choice<bool>(given, truths);
}

std::uint32_t parse_crc(const Parameter& given) {
  std::string_view digits = given.value;
  if (same_ignoring_case(digits.substr(0, 2), "0x")) digits.remove_prefix(2);
  const auto crc = parse_number<std::uint32_t>(digits, 16);
  if (!crc) reject(given, "up to 8 hex digits");
  return *crc;
}

// Collects both sides of the work. An option for a side that the operation lacks goes to the other, whose
// validation then says why it does not apply.
class QueryReader {
 public:
  explicit QueryReader(CodecRequest& request)
      : request_(request),
        source_(request.decode ? *request.decode : request.encode.value()),
        target_(request.encode ? *request.encode : source_) {}

  void read_format(const Parameter& given) {
    if (is(given, "format")) target_.format = parse_format(given);
    if (is_from(given)) source_.format = parse_format(given);
    if (is(given, "dictionary") && !target_.format) target_.format = Format::zstd;
  }

  void read_option(const Parameter& given) {
    if (is(given, "format") || is_from(given) || is(given, "max_output")) return;
    if (is(given, "response")) {
      request_.mode = parse_choice<ResponseMode>(given, mode_names);
    } else if (is(given, "size")) {
      source_.size = parse_byte_count(given);
    } else if (is(given, "crc32")) {
      source_.crc32 = parse_crc(given);
    } else if (is(given, "dictionary")) {
      if (target_of(target_).load_dictionary == nullptr)
        reject_option("dictionary", "applies only to " + option_term("format", "zstd"));
      if (given.value.empty()) reject(given, "the name of one");
      request_.dictionary_name = given.value;
    } else if (is(given, "recover")) {
      if (!request_.decode) reject_option("recover", "applies only to decompressing");
      source_.recover = parse_truth(given);
    } else if (is(given, "verify")) {
      if (!request_.decode) reject_option("verify", "applies only to decompressing");
      source_.verify = parse_truth(given);
    } else if (is(given, "level")) {
      if (!request_.encode) reject_option("level", "applies only to compressing");
      read_level(given, target_of(target_).option("level"), target_);
    } else if (const OptionSpec* spec = any_spec(given.name)) {
      read_format_option(given, *spec);
    } else {
      reject_unknown(given, request_.operation);
    }
  }

 private:
  [[nodiscard]] bool is_from(const Parameter& given) const {
    return request_.operation == Operation::convert && is(given, "from");
  }

  void read_format_option(const Parameter& given, const OptionSpec& spec) {
    const auto value = parse_number<std::int64_t>(given.value);
    if (!value) reject(given, "a whole number from " + spec.range());
    const bool for_source = spec.for_decompressing && target_of(source_).option(spec.name) != nullptr;
    if (for_source) source_.*spec.field = value;
    if (!for_source || target_of(target_).option(spec.name) != nullptr) target_.*spec.field = value;
  }

  CodecRequest& request_;
  Options& source_;
  Options& target_;
};

void reject_repeats(std::span<const Parameter> query) {
  // Looking at 32 is enough: a longer query must hold an unknown option, which is refused later.
  for (std::size_t i = 0; i < std::min<std::size_t>(query.size(), 32); ++i) {
    for (const Parameter& earlier : query.first(i)) {
      if (is(earlier, query[i].name)) reject_option(earlier.name, "is given twice. Give it once");
    }
  }
}

void read_file_query(CodecRequest& request, std::span<const Parameter> query) {
  constexpr std::array<std::string_view, 5> compressions{"lzw", "deflate", "zstd", "none", "smallest"};
  constexpr std::array<std::string_view, 6> predictors{"auto", "keep", "1", "2", "3", "portable"};
  FileOptions& options = request.rewrite.value();
  for (const Parameter& given : query) {
    if (is(given, "compression")) {
      options.compression = parse_choice<Compression>(given, compressions);
    } else if (is(given, "predictor")) {
      options.predictor = parse_choice<Predictor>(given, predictors);
    } else if (is(given, "level")) {
      read_level(given, nullptr, options);
    } else if (is(given, "response")) {
      request.mode = parse_choice<ResponseMode>(given, std::span(mode_names).first(3));
    } else if (!is(given, "max_output")) {
      reject_unknown(given, request.operation);
    }
  }
  validate(options);
}

void read_training_query(CodecRequest& request, std::span<const Parameter> query) {
  for (const Parameter& given : query) {
    if (is(given, "dictionary_size")) {
      request.dictionary_size = parse_number<std::size_t>(given.value).value_or(0);
      if (request.dictionary_size < 256 || request.dictionary_size > 1 * MiB) reject(given, "256 to 1048576 bytes");
    } else if (is(given, "response")) {
      request.mode = parse_choice<ResponseMode>(given, std::span(mode_names).first(3));
    } else if (!is(given, "max_output")) {
      reject_unknown(given, request.operation);
    }
  }
}

void read_query(CodecRequest& request, std::span<const Parameter> query) {
  QueryReader reader(request);
  for (const Parameter& given : query) reader.read_format(given);
  for (const Parameter& given : query) reader.read_option(given);
  if (request.decode && request.encode && !request.encode->format) {
    reject_option("format",
                  "is missing. " + operation_term("convert") + " needs it, as in " + option_term("format", "zstd"));
  }
  if (request.decode) validate(*request.decode, Direction::decompress);
  if (request.encode) validate(*request.encode, Direction::compress);
}

void read_content_encodings(CodecRequest& request, std::string_view list) {
  using Coding = std::pair<std::string_view, Format>;
  constexpr std::array codings{Coding{"gzip", Format::gzip}, Coding{"x-gzip", Format::gzip},
                               Coding{"deflate", Format::zlib}, Coding{"zstd", Format::zstd}};
  // On a .Z body this is only a label, and has always been taken as one.
  if (request.decode && (same_ignoring_case(list, "compress") || same_ignoring_case(list, "x-compress"))) {
    if (request.decode->format.value_or(Format::z) == Format::z) list = {};
  }
  while (!list.empty()) {
    const std::string_view name = take_until(list, ',');
    if (name.empty() || same_ignoring_case(name, "identity")) continue;
    if (!request.decode)
      throw Problem(Problem::unsupported_body,
                    "This route takes no Content-Encoding. Send plain bytes, or use /convert.");
    const auto* const found =
        std::ranges::find_if(codings, [name](const Coding& coding) { return same_ignoring_case(coding.first, name); });
    if (found == codings.end() || request.content_encodings.size() == 2) {
      throw Problem(Problem::unsupported_body, "The Content-Encoding " + in_quotes(name) +
                                                   " cannot be undone. Use up to two of gzip, deflate and zstd.");
    }
    request.content_encodings.insert(request.content_encodings.begin(), found->second);
  }
}

void read_body_form(CodecRequest& request, const RequestHeaders& headers) {
  read_content_encodings(request, headers.content_encoding);
  request.url_encoded = has_type(headers.content_type, "application/x-www-form-urlencoded");
  if (!has_type(headers.content_type, "multipart/form-data")) return;
  if (request.operation == Operation::explain) {
    throw Problem(Problem::unsupported_body, "/explain takes a JSON object as the body, not a multipart form.");
  }
  constexpr std::size_t longest_boundary = 200;
  request.boundary = parameter_of(headers.content_type, "boundary").value_or("");
  if (request.boundary.empty() || request.boundary.size() > longest_boundary) {
    throw Problem(Problem::bad_request,
                  "multipart/form-data needs a boundary of 1 to 200 characters. Let the client set Content-Type.");
  }
}

}  // namespace

CodecRequest parse_request(Operation operation, std::span<const Parameter> query, const RequestHeaders& headers,
                           std::uint64_t max_output) {
  CodecRequest request{operation};
  reject_repeats(query);
  for (const Parameter& given : query) {
    if (is(given, "max_output")) max_output = std::min(max_output, parse_byte_count(given));
  }
  if (operation != Operation::explain && accepts_only_json(headers.accept)) request.mode = ResponseMode::json;
  if (operation == Operation::recompress) {
    request.rewrite = FileOptions{.max_output = max_output};
    read_file_query(request, query);
  } else if (operation == Operation::train) {
    request.max_output = max_output;
    read_training_query(request, query);
  } else if (operation != Operation::explain) {
    if (operation != Operation::compress) request.decode = Options{.max_output = max_output};
    if (operation != Operation::decompress) request.encode = Options{.max_output = max_output};
    read_query(request, query);
  } else if (!query.empty()) {
    reject_option(query[0].name, "is unknown. /explain takes its settings in the JSON body");
  }
  read_body_form(request, headers);
  return request;
}

std::vector<std::string_view> option_names(Operation operation) {
  if (operation == Operation::explain) return {};
  if (operation == Operation::recompress) return {"compression", "predictor", "level", "max_output", "response"};
  if (operation == Operation::train) return {"dictionary_size", "max_output", "response"};
  std::vector<std::string_view> names{"format", "response", "dictionary", "max_output"};
  if (operation == Operation::convert) names.emplace_back("from");
  if (operation != Operation::compress) names.insert(names.end(), {"size", "crc32", "recover", "verify"});
  for (const FormatInfo& format : all_formats()) {
    for (const OptionSpec& spec : format.options) {
      const bool applies = operation != Operation::decompress || spec.for_decompressing;
      if (applies && std::ranges::count(names, spec.name) == 0) names.push_back(spec.name);
    }
  }
  return names;
}

std::string_view name_of(Operation operation) {
  return operation_names.at(static_cast<std::size_t>(operation));
}

const FormatInfo* format_named(std::string_view name) {
  const auto matches = [name](std::string_view known) { return same_ignoring_case(known, name); };
  for (const FormatInfo& format : all_formats()) {
    if (matches(format.name) || std::ranges::any_of(format.aliases, matches)) return &format;
  }
  return nullptr;
}

}  // namespace lzwd
