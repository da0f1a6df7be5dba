// The module lzwd._native: the public header, with the GIL released. lzwd/_native.pyi has its signatures. The words of
// options, errors and warnings are the Python files' business, and here each is only its number in lzwd.hpp.
#include <algorithm>
#include <array>
#include <cstring>
#include <typeinfo>
#include <variant>

#include "codec/core/huge_pages.hpp"
#include "codec/python/interpreter.hpp"

namespace lzwd::python {
namespace {

using Arguments = std::span<PyObject* const>;

// A C++ object that Python owns, as a capsule.
template <class T>
Reference wrap(std::unique_ptr<T> object) {
  const auto destroy = [](PyObject* capsule) {
    delete static_cast<T*>(PyCapsule_GetPointer(capsule, typeid(T).name()));
  };
  Reference capsule = owned(PyCapsule_New(object.get(), typeid(T).name(), destroy));
  std::ignore = object.release();
  return capsule;
}

template <class T>
T& unwrap(PyObject* capsule) {
  void* const object = PyCapsule_GetPointer(capsule, typeid(T).name());
  if (object == nullptr) throw ExceptionIsSet{};
  return *static_cast<T*>(object);
}

// Leaves `field` as it is if `fields` has no such key.
template <class Number, class Field>
void read_field(PyObject* fields, const char* name, Field& field) {
  PyObject* const value = PyDict_GetItemString(fields, name);
  if (value == nullptr) return;
  const long long number = PyLong_AsLongLong(value);
  if (PyErr_Occurred() != nullptr) throw ExceptionIsSet{};
  field = static_cast<Number>(number);
}

Reference make_options(Arguments given) {
  auto options = std::make_unique<Options>();
  read_field<Format>(given[0], "format", options->format);
  read_field<bool>(given[0], "best", options->best);
  read_field<std::int64_t>(given[0], "level", options->level);
  read_field<std::int64_t>(given[0], "max_bits", options->max_bits);
  read_field<std::int64_t>(given[0], "early_change", options->early_change);
  read_field<std::int64_t>(given[0], "min_code_size", options->min_code_size);
  read_field<std::int64_t>(given[0], "window", options->window);
  read_field<std::int64_t>(given[0], "lookahead", options->lookahead);
  read_field<std::uint64_t>(given[0], "size", options->size);
  read_field<std::uint32_t>(given[0], "crc32", options->crc32);
  read_field<std::uint64_t>(given[0], "max_output", options->max_output);
  read_field<bool>(given[0], "recover", options->recover);
  read_field<unsigned>(given[0], "threads", options->threads);
  read_field<bool>(given[0], "verify", options->verify);
  return wrap(std::move(options));
}

Reference make_file_options(Arguments given) {
  auto options = std::make_unique<FileOptions>();
  read_field<Compression>(given[0], "compression", options->compression);
  read_field<Predictor>(given[0], "predictor", options->predictor);
  read_field<bool>(given[0], "best", options->best);
  read_field<std::int64_t>(given[0], "level", options->level);
  read_field<std::uint64_t>(given[0], "max_output", options->max_output);
  read_field<unsigned>(given[0], "threads", options->threads);
  return wrap(std::move(options));
}

// Calls a function of lzwd/_errors.py, which raises the exception or the warning.
void tell(const char* function, int number, const char* text) {
  const Reference errors = owned(PyImport_ImportModule("lzwd._errors"));
  owned(PyObject_CallMethod(errors.get(), function, "iy", number, text));
}

void warn_of(const Report& report) {
  for (const Warning warning : report.warnings) {
    const bool has_fault = warning == Warning::incomplete && report.skipped_fault;
    tell("warn", static_cast<int>(warning), has_fault ? report.skipped_fault->what() : "");
  }
}

Reference to_bytes(ByteView source) {
  const auto size = static_cast<Py_ssize_t>(source.size());
  if (source.size() < huge_page_bytes)
    return owned(PyBytes_FromStringAndSize(reinterpret_cast<const char*>(source.data()), size));
  Reference bytes = owned(PyBytes_FromStringAndSize(nullptr, size));
  char* const target = PyBytes_AsString(bytes.get());
  Unlocked().run([&] {
    ask_for_huge_pages(target, source.size());
    std::memcpy(target, source.data(), source.size());
  });
  return bytes;
}

template <class AnyOptions, Result (*Call)(ByteView, const AnyOptions&, const Checkpoint&)>
Reference call_whole(Arguments given) {
  const Buffer input(given[0]);
  const auto& options = unwrap<AnyOptions>(given[1]);
  Result result;
  Unlocked unlocked;
  unlocked.run([&] { result = Call(input.bytes(), options, [&unlocked] { unlocked.check_signals(); }); });
  warn_of(result.report);
  return to_bytes(result.bytes);
}

Reference call_into(Arguments given) {
  const Buffer input(given[0]);
  const Buffer output(given[1], PyBUF_WRITABLE);
  const auto& options = unwrap<Options>(given[2]);
  Report report;
  Unlocked unlocked;
  unlocked.run([&] {
    report =
        decompress_into_with_report(input.bytes(), output.bytes(), options, [&unlocked] { unlocked.check_signals(); });
  });
  warn_of(report);
  return owned(PyLong_FromUnsignedLongLong(report.stats.original_bytes));
}

// A Reader or a Stream, which calls back a Python function. The function is given with each call, so that this holds no
// reference that the garbage collector could not see.
struct OpenStream {
  template <class Work>
  void run(PyObject* function, Work work) {
    // The GIL guards this check. A signal handler or the function itself could otherwise call in again.
    if (callback != nullptr) throw std::logic_error("The file is already in use by a call that has not returned.");
    callback = function;
    try {
      unlocked.run(work);
    } catch (...) {
      callback = nullptr;
      throw;
    }
    callback = nullptr;
  }

  std::size_t pull(std::span<std::uint8_t> room) {
    std::size_t size = 0;
    unlocked.with_lock([&] {
      const Reference piece = owned(PyObject_CallFunction(callback, "n", static_cast<Py_ssize_t>(room.size())));
      const Buffer input(piece.get());
      size = input.bytes().size();
      if (size > room.size()) throw std::logic_error("The file's read() gave more bytes than it was asked for.");
      std::ranges::copy(input.bytes(), room.begin());
    });
    return size;
  }

  void push(ByteView output) {
    unlocked.with_lock([&] {
      const Reference piece = to_bytes(output);
      owned(PyObject_CallFunctionObjArgs(callback, piece.get(), nullptr));
    });
  }

  std::variant<std::monostate, Reader, Stream> coder;
  Unlocked unlocked;
  PyObject* callback = nullptr;  // Set only during a call.
};

Reference make_reader(Arguments given) {
  auto stream = std::make_unique<OpenStream>();
  stream->coder = Reader::decompressor(unwrap<Options>(given[0]), std::bind_front(&OpenStream::pull, stream.get()));
  return wrap(std::move(stream));
}

Reference make_writer(Arguments given) {
  auto stream = std::make_unique<OpenStream>();
  stream->coder = Stream::compressor(unwrap<Options>(given[0]), std::bind_front(&OpenStream::push, stream.get()));
  return wrap(std::move(stream));
}

Reference read_some(Arguments given) {
  auto& stream = unwrap<OpenStream>(given[0]);
  const Buffer room(given[2], PyBUF_WRITABLE);
  std::size_t size = 0;
  stream.run(given[1], [&] { size = std::get<Reader>(stream.coder).read(room.bytes()); });
  return owned(PyLong_FromSize_t(size));
}

Reference warn_of_reader(Arguments given) {
  warn_of(std::get<Reader>(unwrap<OpenStream>(given[0]).coder).report());
  return owned(Py_NewRef(Py_None));
}

Reference write_all(Arguments given) {
  constexpr std::size_t between_checks = std::size_t{256} << 10;
  auto& stream = unwrap<OpenStream>(given[0]);
  const Buffer input(given[2]);
  stream.run(given[1], [&] {
    const ByteView bytes = input.bytes();
    for (std::size_t at = 0; at < bytes.size(); at += between_checks) {
      if (at > 0) stream.unlocked.check_signals();
      std::get<Stream>(stream.coder).write(bytes.subspan(at, std::min(between_checks, bytes.size() - at)));
    }
  });
  return owned(PyLong_FromSize_t(input.bytes().size()));
}

Reference finish_writing(Arguments given) {
  auto& stream = unwrap<OpenStream>(given[0]);
  stream.run(given[1], [&] { std::get<Stream>(stream.coder).finish(); });
  warn_of(std::get<Stream>(stream.coder).report());
  return owned(Py_NewRef(Py_None));
}

// Sets the Python exception for the C++ one that is being handled.
void set_exception() {
  try {
    try {
      throw;
    } catch (const Error& error) {
      tell("fail", static_cast<int>(error.kind()), error.what());
    }
  } catch (const ExceptionIsSet&) {
    // A stream throws its first failure again at each later call, when Python has long cleared it.
    if (PyErr_Occurred() == nullptr) PyErr_SetString(PyExc_OSError, "An earlier call on this file failed.");
  } catch (const std::bad_alloc&) {
    PyErr_NoMemory();
  } catch (const std::exception& failure) {
    PyErr_SetString(PyExc_RuntimeError, failure.what());
  }
}

template <Reference (*Function)(Arguments), Py_ssize_t Count>
PyObject* entry(PyObject* /*module*/, PyObject* const* arguments, Py_ssize_t count) {
  if (count != Count) return PyErr_Format(PyExc_TypeError, "This function takes %zd arguments.", Count);
  try {
    return Function({arguments, Count}).release();
  } catch (...) {
    set_exception();
    return nullptr;
  }
}

template <Reference (*Function)(Arguments), Py_ssize_t Count>
PyMethodDef method(const char* name) {
  const auto any_function = reinterpret_cast<void (*)()>(entry<Function, Count>);
  return {name, reinterpret_cast<PyCFunction>(any_function), METH_FASTCALL, nullptr};
}

}  // namespace
}  // namespace lzwd::python

// NOLINTNEXTLINE(readability-identifier-naming,bugprone-reserved-identifier): CPython looks for this name.
PyMODINIT_FUNC PyInit__native() {
  using namespace lzwd;
  using namespace lzwd::python;
  static std::array methods{method<make_options, 1>("options"),
                            method<make_file_options, 1>("file_options"),
                            method<call_whole<Options, compress_with_report>, 2>("compress"),
                            method<call_whole<Options, decompress_with_report>, 2>("decompress"),
                            method<call_whole<FileOptions, recompress_with_report>, 2>("recompress"),
                            method<call_into, 3>("decompress_into"),
                            method<make_reader, 1>("reader"),
                            method<read_some, 3>("read"),
                            method<warn_of_reader, 1>("warn_of"),
                            method<make_writer, 1>("writer"),
                            method<write_all, 3>("write"),
                            method<finish_writing, 2>("finish"),
                            PyMethodDef{}};
  static PyModuleDef module{
      PyModuleDef_HEAD_INIT, "lzwd._native", nullptr, 0, methods.data(), nullptr, nullptr, nullptr, nullptr};
  return PyModuleDef_Init(&module);
}
