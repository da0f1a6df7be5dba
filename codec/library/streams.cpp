// The public header's Stream and Reader.
#include <stdexcept>

#include "codec/library/session.hpp"

namespace lzwd {
namespace {

// A coder must not be used after it has thrown, so each later call throws the same again.
class PermanentFailure {
 public:
  template <class Work>
  auto guard(Work work) {
    if (failure_) std::rethrow_exception(failure_);
    try {
      return work();
    } catch (...) {
      failure_ = std::current_exception();
      throw;
    }
  }

  [[nodiscard]] bool has_happened() const { return failure_ != nullptr; }

 private:
  std::exception_ptr failure_;
};

}  // namespace

class Stream::Engine {
 public:
  Engine(Direction direction, const Options& options, Sink sink)
      : session(direction, options), sink_(std::move(sink)) {}

  void feed(ByteView input, bool last) {
    if (finished_ && !failure_.has_happened()) throw std::logic_error("lzwd::Stream was used after finish()");
    finished_ = last;
    failure_.guard([&] { drain(session.coder(), input, last, sink_); });
  }

  Session session;

 private:
  Sink sink_;
  PermanentFailure failure_;
  bool finished_ = false;
};

Stream::Stream(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}
Stream::Stream(Stream&&) noexcept = default;
Stream& Stream::operator=(Stream&&) noexcept = default;
Stream::~Stream() = default;

Stream Stream::compressor(const Options& options, Sink sink) {
  return Stream(std::make_unique<Engine>(Direction::compress, options, std::move(sink)));
}

Stream Stream::decompressor(const Options& options, Sink sink) {
  return Stream(std::make_unique<Engine>(Direction::decompress, options, std::move(sink)));
}

void Stream::write(ByteView input) {
  engine_->feed(input, false);
}

Stats Stream::finish() {
  engine_->feed({}, true);
  return engine_->session.stats();
}

std::vector<Warning> Stream::warnings() const {
  return report().warnings;
}

Report Stream::report() const {
  return engine_->session.report();
}

class Reader::Engine {
 public:
  Engine(Direction direction, const Options& options, Source source)
      : session(direction, options), source_(std::move(source)) {}

  std::size_t read(std::span<std::uint8_t> room) {
    return failure_.guard([&] {
      while (!room.empty() && step_.output.empty() && step_.next != Step::Next::done) take_step();
      const ByteView part = take_front(step_.output, room.size());
      copy_bytes(part, room.data());
      return part.size();
    });
  }

  Session session;

 private:
  void take_step() {
    if (step_.next == Step::Next::needs_input) {
      const std::size_t size = source_({chunk_.get(), chunk_size});
      if (size > chunk_size) throw std::logic_error("The source of an lzwd::Reader gave more than it had room for");
      unread_ = {chunk_.get(), size};
      input_ended_ = size == 0;
    }
    step_ = session.coder().step(unread_, input_ended_);
  }

  static constexpr std::size_t chunk_size = 128 * KiB;

  Source source_;
  PermanentFailure failure_;
  RawArray<std::uint8_t> chunk_ = allocate_raw<std::uint8_t>(chunk_size);
  ByteView unread_;
  bool input_ended_ = false;
  Step step_{{}, Step::Next::needs_input};  // Its output is what has yet to be read.
};

Reader::Reader(std::unique_ptr<Engine> engine) : engine_(std::move(engine)) {}
Reader::Reader(Reader&&) noexcept = default;
Reader& Reader::operator=(Reader&&) noexcept = default;
Reader::~Reader() = default;

Reader Reader::compressor(const Options& options, Source source) {
  return Reader(std::make_unique<Engine>(Direction::compress, options, std::move(source)));
}

Reader Reader::decompressor(const Options& options, Source source) {
  return Reader(std::make_unique<Engine>(Direction::decompress, options, std::move(source)));
}

std::size_t Reader::read(std::span<std::uint8_t> room) {
  return engine_->read(room);
}

Report Reader::report() const {
  return engine_->session.report();
}

}  // namespace lzwd
