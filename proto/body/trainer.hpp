#pragma once

#include "proto/body/sample_set.hpp"
#include "proto/reply/metadata.hpp"

namespace lzwd {

// Reads samples and writes a dictionary. One file holds a sample on each line, and several files are a sample each. A
// file that is compressed is decompressed first.
class Trainer final : public Coder {
 public:
  static constexpr std::size_t min_samples = 20;
  static constexpr std::size_t max_sample_bytes = 1 * MiB;  // The rest of a longer one is ignored.

  // `file_number` tells which file the input of the current step belongs to, counted from 1.
  Trainer(const CodecRequest& request, std::function<std::size_t()> file_number, MemoryClaim claim = {});

  // The memory for a body that begins with `start`.
  [[nodiscard]] static std::size_t forecast(ByteView start, std::uint64_t most_bytes);

  // The last step trains, which can take seconds.
  Step step(ByteView& input, bool last) override;

  // Call it once step() has said done.
  void add_to(Outcome& outcome) const;

 private:
  void open_file();
  void end_file();
  void take(ByteView bytes);
  void end_line();
  void train();
  [[nodiscard]] StreamReport compress_held_out(const SharedDictionary& dictionary) const;

  const CodecRequest& request_;
  std::function<std::size_t()> file_number_;
  MemoryClaim claim_;
  bool by_lines_ = true;  // Samples are lines until a second file shows.

  // The current file.
  std::size_t file_ = 0;
  Buffer head_;  // Its first bytes as they came, to tell whether it is compressed.
  std::unique_ptr<Coder> decoder_;
  std::size_t decoder_memory_ = 0;
  Buffer whole_;  // All of it, as one sample.
  Buffer line_;

  SampleSet samples_;
  std::uint64_t lines_ = 0;
  std::uint64_t binary_lines_ = 0;
  std::uint64_t indented_lines_ = 0;
  Buffer dictionary_;
  Training training_;
};

}  // namespace lzwd
