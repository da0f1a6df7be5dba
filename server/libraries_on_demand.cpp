// Opens libzstd and ISA-L when they are first called. Loading a shared library takes about as long as decoding a small
// .Z file, and neither can be linked statically: Debian has no static ISA-L, and its static libzstd has no threads.
//
// Each function here stands in for the library's own. If one is missing, the linker adds the library as usual.
#include <dlfcn.h>
#include <libdeflate.h>
#include <zdict.h>

#include <atomic>
#include <stdexcept>
#include <string>
#include <tuple>

#include "codec/zstd/libzstd.hpp"

#ifdef LZWD_ISAL
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#endif

namespace {

constexpr const char* zstd = "libzstd.so.1";

void* find_function(const char* library, const char* name) {
  void* const handle = dlopen(library, RTLD_LAZY);
  void* const function = handle != nullptr ? dlsym(handle, name) : nullptr;
  if (function == nullptr) throw std::runtime_error(std::string("this needs the library ") + library);
  return function;
}

// Takes the types from the library's own declaration.
template <class Function>
struct Signature;

template <class Returned, class... Arguments>
struct Signature<Returned(Arguments...)> {
  using Result = Returned;
  template <std::size_t Index>
  using Argument = std::tuple_element_t<Index, std::tuple<Arguments...>>;
};

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses,readability-inconsistent-declaration-parameter-name)
#define ARG(name, index) Signature<decltype(name)>::Argument<index>
#define FORWARD(library, name, parameters, arguments)                                               \
  Signature<decltype(name)>::Result name parameters {                                               \
    static auto* const function = reinterpret_cast<decltype(name)*>(find_function(library, #name)); \
    return function arguments;                                                                      \
  }
#define FORWARD_0(library, f) FORWARD(library, f, (), ())
#define FORWARD_1(library, f) FORWARD(library, f, (ARG(f, 0) a), (a))
#define FORWARD_2(library, f) FORWARD(library, f, (ARG(f, 0) a, ARG(f, 1) b), (a, b))
#define FORWARD_3(library, f) FORWARD(library, f, (ARG(f, 0) a, ARG(f, 1) b, ARG(f, 2) c), (a, b, c))
#define FORWARD_4(library, f) FORWARD(library, f, (ARG(f, 0) a, ARG(f, 1) b, ARG(f, 2) c, ARG(f, 3) d), (a, b, c, d))
#define FORWARD_5(library, f) \
  FORWARD(library, f, (ARG(f, 0) a, ARG(f, 1) b, ARG(f, 2) c, ARG(f, 3) d, ARG(f, 4) e), (a, b, c, d, e))

FORWARD_2(zstd, ZDICT_getDictHeaderSize)
FORWARD_1(zstd, ZDICT_isError)
FORWARD_5(zstd, ZDICT_trainFromBuffer)
FORWARD_2(zstd, ZSTD_CCtx_refCDict)
FORWARD_2(zstd, ZSTD_CCtx_reset)
FORWARD_3(zstd, ZSTD_CCtx_setParameter)
FORWARD_2(zstd, ZSTD_DCtx_refDDict)
FORWARD_2(zstd, ZSTD_DCtx_reset)
FORWARD_3(zstd, ZSTD_DCtx_setParameter)
FORWARD_1(zstd, ZSTD_cParam_getBounds)
FORWARD_5(zstd, ZSTD_compress2)
FORWARD_1(zstd, ZSTD_compressBound)
FORWARD_4(zstd, ZSTD_compressStream2)
FORWARD_0(zstd, ZSTD_createCCtx)
FORWARD_3(zstd, ZSTD_createCDict_byReference)
FORWARD_0(zstd, ZSTD_createDCtx)
FORWARD_2(zstd, ZSTD_createDDict_byReference)
FORWARD_3(zstd, ZSTD_decompressStream)
FORWARD_1(zstd, ZSTD_estimateCCtxSize_usingCParams)
FORWARD_2(zstd, ZSTD_estimateCDictSize)
FORWARD_1(zstd, ZSTD_estimateCStreamSize_usingCParams)
FORWARD_2(zstd, ZSTD_estimateDDictSize)
FORWARD_1(zstd, ZSTD_estimateDStreamSize)
FORWARD_2(zstd, ZSTD_frameHeaderSize)
FORWARD_1(zstd, ZSTD_freeCCtx)
FORWARD_1(zstd, ZSTD_freeCDict)
FORWARD_1(zstd, ZSTD_freeDCtx)
FORWARD_1(zstd, ZSTD_freeDDict)
FORWARD_3(zstd, ZSTD_getCParams)
FORWARD_2(zstd, ZSTD_getDictID_fromDict)
FORWARD_2(zstd, ZSTD_getDictID_fromFrame)
FORWARD_1(zstd, ZSTD_getErrorCode)
FORWARD_1(zstd, ZSTD_getErrorName)
FORWARD_3(zstd, ZSTD_getFrameHeader)
FORWARD_1(zstd, ZSTD_isError)
FORWARD_2(zstd, ZSTD_isSkippableFrame)
FORWARD_1(zstd, ZSTD_sizeof_CCtx)
FORWARD_1(zstd, ZSTD_sizeof_DCtx)

#ifdef LZWD_ISAL
constexpr const char* isal = "libisal.so.2";
FORWARD_1(isal, isal_inflate)
FORWARD_1(isal, isal_inflate_init)

// ISA-L's CRC-32 is the faster one, but it takes a few megabytes to repay loading it.
std::uint32_t crc32_gzip_refl(std::uint32_t crc, const unsigned char* bytes, std::uint64_t size) {
  constexpr std::uint64_t worth_loading = 8 << 20;
  static std::atomic<std::uint64_t> seen = 0;
  if (seen < worth_loading && seen.fetch_add(size) + size < worth_loading) return libdeflate_crc32(crc, bytes, size);
  static auto* const function = reinterpret_cast<decltype(crc32_gzip_refl)*>(find_function(isal, "crc32_gzip_refl"));
  return function(crc, bytes, size);
}
#endif
// NOLINTEND(bugprone-macro-parentheses,readability-inconsistent-declaration-parameter-name)
