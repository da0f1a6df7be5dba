#pragma once

#include <sys/stat.h>

#include <filesystem>

#include "codec/files/core/rewriter.hpp"
#include "server/commands/command_line.hpp"

namespace lzwd {

// A result, which gets its name only once it is whole. Until then it has none or, where the file system cannot do
// that, a hidden one that is removed on any failure or signal. Failures throw std::system_error.
class OutputFile final : public Store {
 public:
  // Makes a stop signal remove the hidden files.
  static void clean_up_on_signals();

  // An empty path is the command's descriptor. That, and a pipe or device that -o names, are written as they are, and
  // only in order.
  OutputFile(std::filesystem::path path, const Command& command);
  ~OutputFile() override;

  // Whether it is /dev/null, so that the output need not even be handed over.
  [[nodiscard]] bool discards() const;
  [[nodiscard]] bool is_regular() const;
  [[nodiscard]] bool is_stream() const { return stream_; }

  [[nodiscard]] std::uint64_t size() const override { return size_; }
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override;
  void write(std::uint64_t offset, ByteView bytes) override;
  void append(ByteView bytes) { write(size_, bytes); }
  void clear() override;

  [[nodiscard]] int descriptor() const { return descriptor_; }

  // Gives the file its name. With `sync`, the file and its folder are flushed, so the result survives a power failure.
  // `last_check` runs just before another file is replaced, and throws to prevent that.
  void commit(bool sync, const std::function<void()>& last_check = {});

 private:
  [[nodiscard]] std::filesystem::path folder() const { return path_.has_parent_path() ? path_.parent_path() : "."; }
  [[nodiscard]] std::filesystem::path hidden_name() const;
  void take_name(const std::function<void()>& last_check);
  void check_replaceable() const;
  [[noreturn]] void fail() const;

  std::filesystem::path path_;
  bool replace_;
  bool stream_ = false;
  int descriptor_ = -1;
  std::filesystem::path hidden_;
  std::uint64_t size_ = 0;
};

}  // namespace lzwd
