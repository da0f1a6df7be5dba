#pragma once

#include "codec/files/core/memory_file.hpp"
#include "server/system/spool_file.hpp"

namespace lzwd {

// Holds a whole file that comes from a pipe or goes to one: in memory while it is small, and then in a file with no
// name.
class TemporaryStore final : public Store {
 public:
  explicit TemporaryStore(SpoolFolder& folder) : folder_(folder) {}

  [[nodiscard]] std::uint64_t size() const override { return held_->size(); }
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override { held_->read(offset, room); }
  void clear() override { held_->clear(); }

  void write(std::uint64_t offset, ByteView bytes) override {
    if (!file_ && offset + bytes.size() > most_in_memory) {
      held_ = &file_.emplace(folder_);
      file_->append(std::exchange(memory_.bytes, {}));
    }
    held_->write(offset, bytes);
  }

 private:
  static constexpr std::size_t most_in_memory = 8 * MiB;

  SpoolFolder& folder_;
  MemoryStore memory_;
  std::optional<SpoolFile> file_;
  Store* held_ = &memory_;
};

}  // namespace lzwd
