#pragma once

#include "proto/request/codec_request.hpp"

namespace lzwd {

// Passes on the one file part of a multipart/form-data body, or for training each in turn. Other fields are skipped,
// unless they look like options.
class MultipartReader final : public Coder {
 public:
  static constexpr std::size_t step_bytes = 128 * KiB;
  static constexpr std::size_t max_part_header = 16 * KiB;
  static constexpr std::size_t memory = 2 * step_bytes;

  explicit MultipartReader(const std::string& boundary, Operation operation = Operation::convert);

  Step step(ByteView& input, bool last) override;

  // Empty if the file has none, or has not come yet.
  [[nodiscard]] const std::string& filename() const { return filename_; }
  // How many files have begun. The latest output belongs to the last of them.
  [[nodiscard]] std::size_t files() const { return files_; }

 private:
  enum class State : std::uint8_t { skipping, after_delimiter, part_header, file, epilogue };

  // Each takes what it can from `unread_`, and says false if it needs more.
  bool read_content(ByteView& output);
  bool read_delimiter_end();
  bool read_part_header();

  Operation operation_;
  std::string delimiter_;
  State state_ = State::skipping;
  Buffer window_;
  std::string_view unread_;  // The end of window_.
  std::size_t files_ = 0;
  std::string filename_;
};

}  // namespace lzwd
