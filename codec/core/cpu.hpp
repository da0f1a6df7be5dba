// The run-time choice between portable and vector code. Both give the same bytes.
#pragma once

#include <cstdint>

#if defined(__x86_64__)
#define LZWD_AVX2 gnu::target("avx2,bmi,bmi2")
#endif

namespace lzwd {

enum class Isa : std::uint8_t { portable, avx2, neon };

[[nodiscard]] inline Isa best_isa() {
#ifdef LZWD_AVX2
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2")) {
    return Isa::avx2;
  }
#endif
#ifdef __aarch64__
  return Isa::neon;  // Every arm64 processor has it.
#else
  return Isa::portable;
#endif
}

}  // namespace lzwd
