#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>

namespace lzwd {

// How much longer a client may keep the server waiting. Waiting spends it, and each byte that moves earns some back,
// so silence ends it after `most`, and so in the end does anything slower than `bytes_per_second`.
class RateTimeout {
 public:
  using Duration = std::chrono::nanoseconds;

  RateTimeout(Duration most, std::int64_t bytes_per_second)
      : most_(most), per_byte_(Duration(std::chrono::seconds(1)) / bytes_per_second), left_(most) {}

  void spend(Duration waited) { left_ = std::max(left_ - waited, Duration::zero()); }
  void earn(std::size_t bytes) { left_ = std::min(most_, left_ + per_byte_ * static_cast<std::int64_t>(bytes)); }

  [[nodiscard]] Duration left() const { return left_; }
  [[nodiscard]] bool exhausted() const { return left_ == Duration::zero(); }

 private:
  Duration most_;
  Duration per_byte_;
  Duration left_;
};

}  // namespace lzwd
