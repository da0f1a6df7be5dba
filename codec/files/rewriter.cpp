#include "codec/files/rewriter.hpp"

#include "codec/files/gif/gif_rewriter.hpp"
#include "codec/files/tiff/comparison.hpp"
#include "codec/files/tiff/tiff_rewriter.hpp"
#include "codec/stream/detect.hpp"

namespace lzwd {

bool is_tiff_file(ByteView head) {
  using namespace std::string_view_literals;
  const std::string_view magic = as_text(head).substr(0, 4);
  return magic == "II*\0"sv || magic == "MM\0*"sv || magic == "II+\0"sv || magic == "MM\0+"sv;
}

bool is_gif_file(ByteView head) {
  return as_text(head).starts_with("GIF87a") || as_text(head).starts_with("GIF89a");
}

void check_rewritable(ByteView head) {
  if (is_tiff_file(head) || is_gif_file(head)) return;
  throw Error(Error::Kind::wrong_format,
              "This takes a whole TIFF or GIF file, and the data is " + describe_data(head) + ".");
}

void validate(const FileOptions& options) {
  if (options.compression > Compression::smallest || options.predictor > Predictor::portable) {
    throw Error(Error::Kind::bad_option, "The compression or the predictor is not one of those in lzwd.hpp.");
  }
  const bool takes_numbers = options.compression != Compression::lzw && options.compression != Compression::none;
  if (options.level && !takes_numbers) {
    throw Error(Error::Kind::bad_option,
                "The option 'level' must be default or best; numbers are for compression=deflate, zstd or smallest.");
  }
  if (const std::optional<Options> stream = tiff::stream_options(options)) {
    validate(*stream, Direction::compress);
  } else if (options.predictor == Predictor::horizontal || options.predictor == Predictor::floating_point) {
    throw Error(Error::Kind::bad_option, "The option 'predictor' cannot be 2 or 3 with compression=none.");
  }
}

std::size_t rewriter_memory(const FileOptions& options) {
  return std::max(tiff::usual_memory(options), gif::usual_memory(options));
}

std::unique_ptr<Rewriter> open_rewriter(const Source& source, Store& result, const FileOptions& options,
                                        const Context& context) {
  validate(options);
  Buffer head;
  SourceRange(source, 0, std::min<std::uint64_t>(source.size(), description_bytes)).read_into(head, description_bytes);
  check_rewritable(head.view());
  return (is_gif_file(head.view()) ? gif::open : tiff::open)(source, result, options, context);
}

FileReport run_to_end(Rewriter& rewriter) {
  for (;;) {
    while (const std::unique_ptr<Rewriter::Task> task = rewriter.next_task()) {
      while (task->advance()) continue;
      task->commit();
    }
    if (std::optional<FileReport> report = rewriter.end_round()) return std::move(*report);
  }
}

bool same_apart_from_samples(const Source& input, const Source& result, const FileReport& report) {
  if (report.container == "gif") return gif::same_apart_from_codes(input, result);
  FileComparer files(input, result);
  const auto arrived = [&files](const KeptBytes& kept) { return files.same(kept.from, kept.to, kept.size); };
  return std::ranges::all_of(report.kept, arrived) && tiff::same_tags_and_copied_blocks(input, result);
}

}  // namespace lzwd
