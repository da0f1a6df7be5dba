// Checks options against the table of formats.
#include "codec/stream/formats.hpp"

namespace lzwd {
namespace {

[[noreturn]] void reject(std::string_view name, const Message& why) {
  throw AdvisedError(Error::Kind::bad_option, "The option " + option_term(name) + " " + why + ".");
}

Message formats_taking(std::string_view name) {
  Message names;
  for (const FormatInfo& format : all_formats()) {
    if (format.option(name) == nullptr) continue;
    names = names.empty() ? option_term("format", format.name) : names + " or " + std::string(format.name);
  }
  return names;
}

void check(const OptionSpec& given, const Options& options, Direction direction) {
  if (direction == Direction::decompress && !given.for_decompressing) reject(given.name, "applies only to compressing");
  const FormatInfo& format = target_of(options);
  const OptionSpec* const spec = format.option(given.name);
  if (spec == nullptr) {
    if (given.field == &Options::level) {
      reject(given.name, "must be default or best for " + std::string(format.name) + "; numbers are for " +
                             formats_taking(given.name));
    }
    reject(given.name, "applies only to " + formats_taking(given.name) +
                           (options.format ? ", not to " + std::string(format.name) : ""));
  }
  const std::int64_t value = spec->value_in(options);
  const auto [min, max] = direction == Direction::compress ? std::pair{spec->min, spec->max}
                                                           : std::pair{spec->min_to_read, spec->max_to_read};
  if (value < min || value > max) {
    reject(spec->name, "must be " + std::to_string(min) + " to " + std::to_string(max) + " for " +
                           std::string(format.name) + ", not " + std::to_string(value));
  }
}

}  // namespace

void validate(const Options& options, Direction direction) {
  for (const FormatInfo& format : all_formats()) {
    for (const OptionSpec& spec : format.options) {
      if (options.*spec.field) check(spec, options, direction);
    }
  }
  if (direction == Direction::decompress) {
    if (options.best) reject("level", "applies only to compressing");
  } else if (options.size || options.crc32) {
    reject(options.size ? "size" : "crc32", "applies only to decompressing");
  } else if (options.recover || options.verify) {
    reject(options.recover ? "recover" : "verify", "applies only to decompressing");
  } else if (options.best && options.level) {
    reject("level", "cannot be both a number and best");
  }
}

}  // namespace lzwd
