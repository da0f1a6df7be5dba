// Holds the parallel LZW decoder to the plain one, under helpers whose timing a seed decides.
#pragma once

#include "codec/lzw/parallel_decoder.hpp"
#include "tests/support/samples.hpp"

namespace lzwd::test {

// They run on the caller's thread, between the decoder's steps.
class SteppedHelpers final : public Helpers {
 public:
  explicit SteppedHelpers(std::uint64_t seed) : random_(seed), eagerness_(1 + random_() % 12) {}

  Loan borrow(std::size_t /*memory_each*/) override { return {static_cast<unsigned>(random_() % 4)}; }
  void run(std::function<bool()> work) override { tasks_.push_back(std::move(work)); }
  [[nodiscard]] bool input_is_waiting() const override { return random_() % 8 != 0; }

  void take_some_steps() {
    for (std::size_t left = random_() % eagerness_; left > 0 && !tasks_.empty(); --left, ++steps) {
      const auto task = tasks_.begin() + static_cast<std::ptrdiff_t>(random_() % tasks_.size());
      if (!(*task)()) tasks_.erase(task);
    }
  }

  std::size_t steps = 0;

 private:
  mutable Random random_;
  std::size_t eagerness_;
  std::vector<std::function<bool()>> tasks_;
};

// All that a caller can see of decoding `stream`: the output up to any fault, the fault, and the details.
inline std::string observed(FormatDecoder& decoder, ByteView stream, Random random,
                            const std::function<void()>& between_steps) {
  std::string seen;
  try {
    for (Step step{}; step.next != Step::Next::done;) {
      ByteView chunk = take_front(stream, random() % 20'000);
      do {
        step = decoder.step(chunk, stream.empty());
        seen += as_text(step.output);
        between_steps();
      } while (step.next == Step::Next::call_again);
    }
  } catch (const Error& error) {
    seen.append(as_text(decoder.partial_output())).append(error.what());
    FormatDetails details = decoder.details();
    details.trailing_bytes.reset();  // After a fault this only tells how far it had read, and is never reported.
    return seen + summary({Format::z, {}, details});
  }
  return seen + summary({Format::z, {}, decoder.details()});
}

// Segments are tiny here, so that a short stream has many. Adds the helpers' steps to `helped`.
inline bool parallel_agrees(const lzw::Dialect& dialect, ByteView stream, std::uint64_t stop_at, Random& random,
                            std::size_t& helped) {
  const std::size_t least = 64 + random() % 3000;
  SteppedHelpers helpers(random());
  lzw::ParallelDecoder parallel(dialect, stop_at, helpers, {least, least * (2 + random() % 8), 1 + random() % MiB});
  lzw::Decoder plain(dialect, stop_at);
  const bool same =
      observed(plain, stream, random, [] {}) == observed(parallel, stream, random, [&] { helpers.take_some_steps(); });
  helped += helpers.steps;
  return same;
}

}  // namespace lzwd::test
