#include "codec/files/whole_file.hpp"

#include "codec/files/gif/gif_rewriter.hpp"
#include "codec/files/tiff/comparison.hpp"
#include "codec/files/tiff/tiff_rewriter.hpp"
#include "codec/stream/detect.hpp"
#include "codec/stream/formats.hpp"

namespace lzwd {

void check_rewritable(ByteView head) {
  if (is_whole_file(Format::tiff, head) || is_whole_file(Format::gif, head)) return;
  throw AdvisedError(Error::Kind::wrong_format,
                     "This takes a whole TIFF or GIF file, and the data is " + describe_data(head) + ".");
}

void validate(const FileOptions& options) {
  if (options.compression > Compression::smallest || options.predictor > Predictor::portable) {
    throw Error(Error::Kind::bad_option, "The compression or the predictor is not one of those in lzwd.hpp.");
  }
  const bool takes_numbers = options.compression != Compression::lzw && options.compression != Compression::none;
  if (options.level && !takes_numbers) {
    throw AdvisedError(Error::Kind::bad_option, "The option " + option_term("level") +
                                                    " must be default or best; numbers are for " +
                                                    option_term("compression", "deflate") + ", zstd or smallest.");
  }
  if (const std::optional<Options> stream = tiff::stream_options(options)) {
    validate(*stream, Direction::compress);
  } else if (options.predictor == Predictor::horizontal || options.predictor == Predictor::floating_point) {
    throw AdvisedError(Error::Kind::bad_option, "The option " + option_term("predictor") + " cannot be 2 or 3 with " +
                                                    option_term("compression", "none") + ".");
  }
}

std::size_t rewriter_memory(const FileOptions& options) {
  return std::max(tiff::usual_memory(options), gif::usual_memory(options));
}

bool has_long_steps(const FileOptions& options) {
  const std::optional<Options> stream = tiff::stream_options(options);
  return options.best || (stream && target_of(*stream).has_long_steps);
}

std::unique_ptr<Rewriter> open_rewriter(const Source& source, Store& result, const FileOptions& options,
                                        const FileContext& context) {
  validate(options);
  Buffer head;
  SourceRange(source, 0, std::min<std::uint64_t>(source.size(), description_bytes)).read_into(head, description_bytes);
  check_rewritable(head.view());
  return (is_whole_file(Format::gif, head.view()) ? gif::open : tiff::open)(source, result, options, context);
}

Fingerprint fingerprint(const Source& file, std::string_view container) {
  return container == "gif" ? gif::fingerprint(file) : tiff::fingerprint(file);
}

bool same_apart_from_samples(const Source& input, const Source& result, const FileReport& report) {
  if (report.container == "gif") return gif::same_apart_from_codes(input, result);
  FileComparer files(input, result);
  const auto arrived = [&files](const KeptBytes& kept) { return files.same(kept.from, kept.to, kept.size); };
  return std::ranges::all_of(report.kept, arrived) && tiff::same_tags_and_copied_blocks(input, result);
}

}  // namespace lzwd
