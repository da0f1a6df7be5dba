#pragma once

#include <memory>

namespace lzwd {

// A library's context that outlives its user: each thread keeps the last one that it gave back, because making one
// can take longer than a small input does.
template <class T, auto Free>
class Recycled {
 public:
  // Takes the thread's spare if it was made for the same `key`, and else calls `make`.
  template <class Make>
  Recycled(int key, Make make) : key_(key), object_(spare_key == key && spare ? spare.release() : make()) {
    if (!object_) throw std::bad_alloc();
  }
  Recycled(const Recycled&) = delete;
  Recycled& operator=(const Recycled&) = delete;
  ~Recycled() {
    if (!object_) return;
    spare = std::move(object_);
    spare_key = key_;
  }

  [[nodiscard]] T* get() const { return object_.get(); }

  // Frees a context that has grown too large to keep.
  void discard() { object_.reset(); }

 private:
  struct Deleter {
    void operator()(T* object) const { Free(object); }
  };

  static inline thread_local std::unique_ptr<T, Deleter> spare;
  static inline thread_local int spare_key = 0;

  int key_;
  std::unique_ptr<T, Deleter> object_;
};

}  // namespace lzwd
