#pragma once

#include <memory>
#include <utility>
#include <vector>

namespace lzwd {

// For each kind of Recycled that this thread has used, the function that frees its spare.
inline thread_local std::vector<void (*)()> spare_context_droppers;

inline void drop_spare_contexts() {
  for (void (*const drop)() : spare_context_droppers) drop();
}

// A library's context that outlives its user: each thread keeps the last one that it gave back, because making one
// can take longer than a small input does.
template <class T, auto Free>
class Recycled {
 public:
  // Takes the thread's spare if it was made for the same `key`, and else calls `make`.
  template <class Make>
  Recycled(int key, Make make)
      : key_(key), object_(spare != nullptr && spare_key == key ? std::exchange(spare, nullptr) : make()) {
    if (!object_) throw std::bad_alloc();
  }
  Recycled(const Recycled&) = delete;
  Recycled& operator=(const Recycled&) = delete;
  ~Recycled() {
    if (!object_ || thread_has_ended) return;
    thread_local const Keeper keeper;
    drop_spare();
    spare = object_.release();
    spare_key = key_;
  }

  [[nodiscard]] T* get() const { return object_.get(); }

  // Frees a context that has grown too large to keep.
  void discard() { object_.reset(); }

 private:
  struct Deleter {
    void operator()(T* object) const { Free(object); }
  };

  // Frees the thread's spare as the thread ends. A static Stream is destroyed later still, and must then keep none.
  struct Keeper {
    Keeper() { spare_context_droppers.push_back(&drop_spare); }
    ~Keeper() {
      drop_spare();
      thread_has_ended = true;
    }
  };

  static void drop_spare() {
    if (spare != nullptr) Free(spare);
    spare = nullptr;
  }

  static inline thread_local T* spare = nullptr;
  static inline thread_local bool thread_has_ended = false;
  static inline thread_local int spare_key = 0;

  int key_;
  std::unique_ptr<T, Deleter> object_;
};

}  // namespace lzwd
