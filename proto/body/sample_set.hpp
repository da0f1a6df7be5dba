#pragma once

#include <vector>

#include "codec/core/bytes.hpp"

namespace lzwd {

// The samples for training, end to end. Every tenth is held out, to measure the dictionary on. Past its limits it keeps
// a subset that is spread evenly over all that it was given, and is the same every time.
class SampleSet {
 public:
  static constexpr std::size_t max_bytes = 32 * MiB;
  static constexpr std::size_t max_samples = 500'000;

  struct Part {
    Buffer bytes;
    std::vector<std::size_t> sizes;
    std::vector<std::uint32_t> lots;  // A sample stays while its lot is below the threshold.
  };

  void add(ByteView sample);

  [[nodiscard]] const Part& taught() const { return taught_; }
  [[nodiscard]] const Part& held_out() const { return held_out_; }
  [[nodiscard]] std::size_t count() const { return taught_.sizes.size() + held_out_.sizes.size(); }
  [[nodiscard]] std::size_t bytes() const { return taught_.bytes.size() + held_out_.bytes.size(); }

 private:
  void thin_out(Part& part) const;

  Part taught_;
  Part held_out_;
  std::uint64_t seen_ = 0;
  std::uint64_t threshold_ = std::uint64_t{1} << 32;
};

}  // namespace lzwd
