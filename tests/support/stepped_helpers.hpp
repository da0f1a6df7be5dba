// Holds the parallel decoders to the plain ones, under helpers whose timing a seed decides.
#pragma once

#include "codec/core/stats.hpp"
#include "codec/lz77/parallel_decoder.hpp"
#include "codec/lzw/decoding/parallel_decoder.hpp"
#include "tests/support/samples.hpp"

namespace lzwd::test {

// They run on the caller's thread, between the decoder's steps.
class SteppedHelpers final : public Helpers {
 public:
  explicit SteppedHelpers(std::uint64_t seed) : random_(seed), eagerness_(1 + random_() % 12) {}

  Loan borrow(const Wish& /*wish*/) override { return {static_cast<unsigned>(random_() % 4)}; }
  void run(std::function<bool()> work) override { tasks_.push_back(std::move(work)); }
  [[nodiscard]] bool input_is_waiting() const override { return random_() % 8 != 0; }

  void take_some_steps() {
    for (std::size_t left = random_() % eagerness_; left > 0 && !tasks_.empty(); --left) {
      const auto task = tasks_.begin() + static_cast<std::ptrdiff_t>(random_() % tasks_.size());
      ++steps;
      if (!(*task)()) tasks_.erase(task);
    }
  }

  std::size_t steps = 0;

 private:
  mutable Random random_;
  std::size_t eagerness_;
  std::vector<std::function<bool()>> tasks_;
};

inline void spoil(Bytes& stream, Random& random) {
  const std::size_t place = 3 + random() % (stream.size() - 3);
  switch (random() % 6) {
    case 0:
      return stream.resize(place);
    case 1:
      stream[place] ^= static_cast<std::uint8_t>(1 << random() % 8);
      return;
    case 2:
      return stream.resize(stream.size() + random() % 40'000, random() % 2 == 0 ? 0 : 0x55);
    case 3:
      std::fill(stream.begin() + static_cast<std::ptrdiff_t>(place), stream.end(), 0);
      return;
    default:
      return;
  }
}

// All that a caller can see of decoding `stream`: the output up to any fault, the fault, and the details. With
// `omitted`, the decoder may leave output out, which is added there, and only the output's size and CRC-32 are seen.
inline std::string observed(FormatDecoder& decoder, ByteView stream, Random random, std::size_t* omitted,
                            const std::function<void()>& between_steps) {
  std::string seen;
  Stats stats;
  const auto see = [&](ByteView output) {
    count_original(stats, output);
    if (omitted == nullptr) seen += as_text(output);
  };
  try {
    for (Step step{}; step.next != Step::Next::done;) {
      ByteView chunk = take_front(stream, random() % 20'000);
      do {
        step = decoder.step(chunk, stream.empty());
        see(step.output);
        if (omitted != nullptr) {
          const Stats left_out = decoder.take_omitted_output(true);
          append_stats(stats, left_out);
          *omitted += left_out.original_bytes;
        }
        between_steps();
      } while (step.next == Step::Next::call_again);
    }
  } catch (const Error& error) {
    see(decoder.partial_output());
    seen += error.what();
    FormatDetails details = decoder.details();
    details.trailing_bytes.reset();  // After a fault this only tells how far it had read, and is never reported.
    return seen + summary({Format::z, stats, details});
  }
  return seen + summary({Format::z, stats, decoder.details()});
}

// Sections are tiny here, so that a short stream has many. Half of the calls let the decoder omit output,
// and add to `helped` what it omitted, which is work of the helpers that it accepted.
inline bool parallel_agrees(const lzw::Dialect& dialect, ByteView stream, std::uint64_t stop_at, Random& random,
                            std::size_t& helped) {
  const std::size_t least = 64 + random() % 3000;
  SteppedHelpers helpers(random());
  lzw::ParallelDecoder parallel(dialect, stop_at, helpers,
                                {least, least * (2 + random() % 8), 1 + random() % (4 * MiB)});
  lzw::Decoder plain(dialect, stop_at);
  std::size_t* const omitted = random() % 2 == 0 ? &helped : nullptr;
  return observed(plain, stream, random, omitted, [] {}) ==
         observed(parallel, stream, random, omitted, [&] { helpers.take_some_steps(); });
}

inline bool parallel_lz4_agrees(ByteView stream, Random& random, std::size_t& helper_steps) {
  SteppedHelpers helpers(random());
  lz77::ParallelDecoder parallel(0, helpers, 1 + random() % 30'000);
  lz77::FrameDecoder plain;
  const bool agrees = observed(plain, stream, random, nullptr, [] {}) ==
                      observed(parallel, stream, random, nullptr, [&] { helpers.take_some_steps(); });
  helper_steps += helpers.steps;
  return agrees;
}

}  // namespace lzwd::test
