// Byte buffers and unaligned loads and stores.
#pragma once

#include <algorithm>
#include <bit>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string_view>
#include <utility>

#include "lzwd/lzwd.hpp"

namespace lzwd {

static_assert(std::endian::native == std::endian::little, "the codecs assume a little-endian processor");

inline constexpr std::size_t KiB = 1024;
inline constexpr std::size_t MiB = 1024 * KiB;

// The size of the buffers that data moves in. They are all alike, so the allocator reuses them.
inline constexpr std::size_t chunk_bytes = 256 * KiB;

// A base for objects that others point into.
struct NonCopyable {
  NonCopyable() = default;
  NonCopyable(const NonCopyable&) = delete;
  NonCopyable& operator=(const NonCopyable&) = delete;
};

template <class T>
[[nodiscard]] inline T load(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
inline void store(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

// Reads all N bytes before it writes any, so the ranges may overlap.
template <std::size_t N>
[[gnu::always_inline]] inline void copy_fixed(std::uint8_t* to, const std::uint8_t* from) {
  using Block [[gnu::vector_size(N)]] = std::uint8_t;
  Block block;
  std::memcpy(&block, from, N);
  std::memcpy(to, &block, N);
}

// Returns the end of the copy. gcc 12's std::ranges::copy does not call memmove for const bytes, and at -O2 moves them
// one by one.
inline std::uint8_t* copy_bytes(ByteView bytes, std::uint8_t* to) {
  return std::copy_n(bytes.data(), bytes.size(), to);
}

[[nodiscard]] inline ByteView as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

[[nodiscard]] inline std::string_view as_text(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Removes up to `count` bytes from the front of `bytes` and returns them.
inline ByteView take_front(ByteView& bytes, std::uint64_t count) {
  const ByteView front = bytes.first(std::min<std::uint64_t>(count, bytes.size()));
  bytes = bytes.subspan(front.size());
  return front;
}

// Never initialised: wiping a large table would cost more than a small request does.
template <class T>
using RawArray = std::unique_ptr<T[]>;

template <class T>
[[nodiscard]] RawArray<T> allocate_raw(std::size_t count) {
  return std::make_unique_for_overwrite<T[]>(count);
}

// A growing run of bytes that, unlike std::vector, hands out spare room without zeroing it.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(ByteView bytes) { append(bytes); }
  Buffer(Buffer&& other) noexcept { *this = std::move(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    data_ = std::move(other.data_);
    size_ = std::exchange(other.size_, 0);
    capacity_ = std::exchange(other.capacity_, 0);
    return *this;
  }

  [[nodiscard]] ByteView view() const { return {data_.get(), size_}; }
  [[nodiscard]] std::span<std::uint8_t> from(std::size_t offset) { return {data_.get() + offset, size_ - offset}; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::size_t capacity() const { return capacity_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }

  // Room for `count` bytes after the end; `commit` then says how many were written.
  std::uint8_t* prepare(std::size_t count) {
    if (!data_ || capacity_ - size_ < count) grow(std::max(size_ + count, capacity_ + capacity_ / 2));
    return data_.get() + size_;
  }
  void commit(std::size_t count) {
    assert(count <= capacity_ - size_);
    size_ += count;
  }

  void append(ByteView bytes) {
    if (bytes.empty()) return;
    std::memcpy(prepare(bytes.size()), bytes.data(), bytes.size());
    commit(bytes.size());
  }

  template <class T>
  void append_value(T value) {
    store(prepare(sizeof value), value);
    commit(sizeof value);
  }

  // Moves bytes out of `input` until the buffer holds `target`; true once it does.
  bool fill_from(ByteView& input, std::size_t target) {
    if (size_ < target) append(take_front(input, target - size_));
    return size_ >= target;
  }

  void drop_front(std::size_t count) {
    if (count == 0) return;
    std::memmove(data_.get(), data_.get() + count, size_ - count);
    size_ -= count;
  }

  void truncate(std::size_t size) { size_ = size; }
  void clear() { size_ = 0; }

 private:
  void grow(std::size_t capacity) {
    auto larger = allocate_raw<std::uint8_t>(capacity);
    if (size_ != 0) std::memcpy(larger.get(), data_.get(), size_);
    data_ = std::move(larger);
    capacity_ = capacity;
  }

  RawArray<std::uint8_t> data_;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace lzwd
