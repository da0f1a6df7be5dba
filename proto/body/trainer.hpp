#pragma once

#include "proto/reply/metadata.hpp"

namespace lzwd {

// Reads samples, one a line, and writes a dictionary. Every tenth is held out, to measure it on.
class Trainer final : public Coder {
 public:
  static constexpr std::size_t max_bytes = 32 * MiB;
  static constexpr std::size_t max_samples = 500'000;
  static constexpr std::size_t min_samples = 20;

  explicit Trainer(std::size_t max_size) : max_size_(max_size) {}

  [[nodiscard]] static std::size_t memory(std::uint64_t body_bytes);

  // Adds a sample that may hold line ends. Call it before any step.
  void add_sample(ByteView sample);

  Step step(ByteView& input, bool last) override;

  // Complete once step() has said done.
  [[nodiscard]] const Training& training() const { return training_; }

 private:
  struct Samples {
    Buffer bytes;
    std::vector<std::size_t> sizes;
  };

  void end_line();
  void count_bytes(std::size_t more);
  void keep(ByteView sample);
  void train();
  [[nodiscard]] StreamReport compress_held_out(const SharedDictionary& dictionary) const;

  std::size_t max_size_;
  std::size_t bytes_ = 0;
  Buffer line_;
  Samples taught_;
  Samples held_out_;
  Buffer dictionary_;
  Training training_;
};

}  // namespace lzwd
