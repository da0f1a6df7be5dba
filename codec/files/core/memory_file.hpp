// A Source and a Store in memory.
#pragma once

#include "codec/files/core/rewriter.hpp"

namespace lzwd {

class MemorySource final : public Source {
 public:
  explicit MemorySource(ByteView bytes) : bytes_(bytes) {}

  [[nodiscard]] std::uint64_t size() const override { return bytes_.size(); }
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override {
    copy_bytes(bytes_.subspan(offset, room.size()), room.data());
  }

 private:
  ByteView bytes_;
};

class MemoryStore final : public Store {
 public:
  [[nodiscard]] std::uint64_t size() const override { return bytes.size(); }
  void read(std::uint64_t offset, std::span<std::uint8_t> room) const override {
    MemorySource(bytes).read(offset, room);
  }
  void write(std::uint64_t offset, ByteView more) override {
    copy_bytes(take_front(more, bytes.size() - offset), bytes.data() + offset);
    bytes.insert(bytes.end(), more.begin(), more.end());
  }
  void clear() override { bytes.clear(); }

  std::vector<std::uint8_t> bytes;
};

}  // namespace lzwd
