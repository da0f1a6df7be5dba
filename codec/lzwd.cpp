// The public header's calls.
#include "lzwd/lzwd.hpp"

#include <exception>
#include <variant>

#include "codec/files/core/memory_file.hpp"
#include "codec/files/whole_file.hpp"
#include "codec/stream/compressor.hpp"
#include "codec/stream/decompressor.hpp"

namespace lzwd {

class Stream::Engine {
 public:
  template <class Kind>
  Engine(std::in_place_type_t<Kind> kind, const Options& options, Sink sink)
      : coder_(kind, options), sink_(std::move(sink)) {}

  void feed(ByteView input, bool last) {
    if (failure_) std::rethrow_exception(failure_);
    if (finished_) throw std::logic_error("lzwd::Stream was used after finish()");
    finished_ = last;
    try {
      std::visit([&](Coder& coder) { drain(coder, input, last, sink_); }, coder_);
    } catch (...) {
      failure_ = std::current_exception();
      throw;
    }
  }

  [[nodiscard]] Stats stats() const {
    return std::visit([](const auto& coder) { return coder.stats(); }, coder_);
  }
  [[nodiscard]] StreamReport report() const {
    return std::visit([](const auto& coder) { return coder.report(); }, coder_);
  }

 private:
  std::variant<Compressor, Decompressor> coder_;
  Sink sink_;
  std::exception_ptr failure_;
  bool finished_ = false;
};

Stream::Stream(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}
Stream::Stream(Stream&&) noexcept = default;
Stream& Stream::operator=(Stream&&) noexcept = default;
Stream::~Stream() = default;

Stream Stream::compressor(const Options& options, Sink sink) {
  return Stream(std::make_unique<Engine>(std::in_place_type<Compressor>, options, std::move(sink)));
}

Stream Stream::decompressor(const Options& options, Sink sink) {
  return Stream(std::make_unique<Engine>(std::in_place_type<Decompressor>, options, std::move(sink)));
}

void Stream::write(ByteView input) {
  engine_->feed(input, false);
}

Stats Stream::finish() {
  engine_->feed({}, true);
  return engine_->stats();
}

std::vector<Warning> Stream::warnings() const {
  return engine_->report().details.warnings;
}

namespace {

std::vector<std::uint8_t> run_whole(Coder&& coder, ByteView input) {
  std::vector<std::uint8_t> output;
  drain(coder, input, true, [&output](ByteView chunk) { output.insert(output.end(), chunk.begin(), chunk.end()); });
  return output;
}

}  // namespace

std::vector<std::uint8_t> compress(ByteView input, const Options& options) {
  return run_whole(Compressor(options), input);
}

std::vector<std::uint8_t> decompress(ByteView input, const Options& options) {
  return run_whole(Decompressor(options), input);
}

std::vector<std::uint8_t> recompress(ByteView file, const FileOptions& options) {
  std::vector<Warning> unused;
  return recompress(file, options, unused);
}

std::vector<std::uint8_t> recompress(ByteView file, const FileOptions& options, std::vector<Warning>& warnings) {
  const MemorySource source(file);
  MemoryStore result;
  warnings = run_to_end(*open_rewriter(source, result, options, {})).samples.details.warnings;
  return std::move(result.bytes);
}

}  // namespace lzwd
