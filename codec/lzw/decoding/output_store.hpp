// Holds the output that helpers have decoded ahead, until the main Decoder passes it on.
//
// Several megabytes wait here. Taken from malloc a chunk at a time, they would be faulted in and given back 4 KiB at a
// time, again and again, which costs as much as a helper gains. So they lie in one block, in huge pages.
#pragma once

#include <mutex>
#include <vector>

#include "codec/core/bytes.hpp"
#include "codec/core/huge_pages.hpp"

namespace lzwd::lzw {

// Any thread may call it. Each chunk keeps it alive, so it must be owned by a shared_ptr.
class OutputStore : public std::enable_shared_from_this<OutputStore> {
 public:
  static constexpr std::size_t chunk_capacity = 64 * KiB;

  struct GiveBack {
    std::shared_ptr<OutputStore> store;
    void operator()(std::uint8_t* bytes) const { store->give_back(bytes); }
  };

  struct Chunk {
    std::unique_ptr<std::uint8_t, GiveBack> bytes;
    std::size_t size = 0;

    [[nodiscard]] ByteView view() const { return {bytes.get(), size}; }
    [[nodiscard]] bool is_full() const { return size == chunk_capacity; }

    // Moves as many bytes out of `input` as fit.
    void fill_from(ByteView& input) {
      const ByteView part = take_front(input, chunk_capacity - size);
      copy_bytes(part, bytes.get() + size);
      size += part.size();
    }
  };

  explicit OutputStore(std::size_t chunks) : block_(allocate_raw<std::uint8_t>(chunks * chunk_capacity)) {
    ask_for_huge_pages(block_.get(), chunks * chunk_capacity);
    for (std::size_t i = 0; i < chunks; ++i) free_.push_back(block_.get() + i * chunk_capacity);
  }

  // Throws std::bad_alloc if every chunk is in use.
  [[nodiscard]] Chunk take() {
    const std::lock_guard lock(mutex_);
    if (free_.empty()) throw std::bad_alloc();
    Chunk chunk{{free_.back(), GiveBack{shared_from_this()}}};
    free_.pop_back();
    return chunk;
  }

 private:
  void give_back(std::uint8_t* bytes) {
    const std::lock_guard lock(mutex_);
    free_.push_back(bytes);
  }

  RawArray<std::uint8_t> block_;
  std::mutex mutex_;                 // The mutex guards the field below.
  std::vector<std::uint8_t*> free_;  // The latest to come back is used first, so that few pages are ever touched.
};

}  // namespace lzwd::lzw
