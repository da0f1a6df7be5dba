// What the module needs of CPython's stable ABI, as C++ types: references, buffers, the GIL and exceptions.
#pragma once

#include <Python.h>
#include <unistd.h>

#include <chrono>
#include <exception>
#include <memory>
#include <utility>

#include "lzwd/lzwd.hpp"

namespace lzwd::python {

// Carries a Python exception, which is already set on this thread, out through the library.
struct ExceptionIsSet {};

struct DropReference {
  void operator()(PyObject* object) const { Py_DECREF(object); }
};
using Reference = std::unique_ptr<PyObject, DropReference>;

// Takes the result of a CPython call, which is null if the call raised.
inline Reference owned(PyObject* object) {
  if (object == nullptr) throw ExceptionIsSet{};
  return Reference(object);
}

// The bytes of a contiguous buffer. Their owner can neither free nor resize them while this lives.
class Buffer {
 public:
  explicit Buffer(PyObject* object, int flags = PyBUF_SIMPLE) {
    if (PyObject_GetBuffer(object, &view_, flags) != 0) throw ExceptionIsSet{};
  }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { PyBuffer_Release(&view_); }

  [[nodiscard]] std::span<std::uint8_t> bytes() const {
    return {static_cast<std::uint8_t*>(view_.buf), static_cast<std::size_t>(view_.len)};
  }

 private:
  Py_buffer view_{};
};

// Lets other Python threads run. It belongs to one call, on one thread.
//
// As the interpreter shuts down, it ends a daemon thread that asks for the GIL by unwinding its stack. That would run
// destructors that need the GIL, or abort the process, so such a thread sleeps for good instead.
class Unlocked {
 public:
  template <class Work>
  void run(Work work) {
    std::exception_ptr failure;
    saved_ = PyEval_SaveThread();
    try {
      work();
    } catch (const std::exception&) {
      failure = std::current_exception();
    } catch (const ExceptionIsSet&) {
      failure = std::current_exception();
    }
    take_lock();
    if (failure) std::rethrow_exception(failure);
  }

  // From inside run(), does work that needs the GIL. If the work throws, the GIL stays held.
  template <class Work>
  void with_lock(Work work) {
    take_lock();
    work();
    saved_ = PyEval_SaveThread();
  }

  // From inside run(), lets Ctrl-C end the call. Taking the GIL can cost milliseconds, so this does so only seldom.
  void check_signals() {
    const auto now = std::chrono::steady_clock::now();
    if (next_check_ == std::chrono::steady_clock::time_point{}) next_check_ = now + check_interval;
    if (now < next_check_) return;
    next_check_ = now + check_interval;
    with_lock([] {
      if (PyErr_CheckSignals() != 0) throw ExceptionIsSet{};
    });
  }

 private:
  void take_lock() {
    if (saved_ == nullptr) return;
    try {
      PyEval_RestoreThread(std::exchange(saved_, nullptr));
    } catch (...) {
      while (true) pause();
    }
  }

  static constexpr std::chrono::milliseconds check_interval{100};

  PyThreadState* saved_ = nullptr;
  std::chrono::steady_clock::time_point next_check_;
};

}  // namespace lzwd::python
