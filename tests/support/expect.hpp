// Checks that the codec and protocol tests share.
#pragma once

#include <gtest/gtest.h>

#include "codec/stream/decompressor.hpp"
#include "proto/common/problem.hpp"
#include "tests/support/samples.hpp"

namespace lzwd::test {

// A sanitizer makes each new table slow to allocate, so there the longest sweeps take a sample of their cases.
#ifdef LZWD_SANITIZED
inline constexpr std::size_t sweep_step = 7;
#else
inline constexpr std::size_t sweep_step = 1;
#endif

// Whether `action` throws what the client would see as `kind`, with `words` in the detail.
inline testing::AssertionResult fails(const std::function<void()>& action, Problem::Kind kind,
                                      std::string_view words = "") {
  try {
    action();
  } catch (const std::exception& failure) {
    const Problem problem = Problem::from(failure);
    const bool expected = problem.code() == kind.code && std::string(problem.what()).find(words) != std::string::npos;
    return testing::AssertionResult(expected) << problem.document();
  }
  return testing::AssertionFailure() << "it succeeded";
}

struct Decoded {
  Bytes bytes;
  FormatDetails details;
};

// Decodes whole, and again in odd chunks, which must change nothing.
inline Decoded decode(ByteView stream, const Options& options = {}) {
  Decompressor whole(options);
  Decoded decoded{replay(whole, stream, SIZE_MAX / 2), whole.details()};
  for (const std::size_t largest : {1, 7, 4099}) {
    Decompressor split(options);
    EXPECT_TRUE(replay(split, stream, largest * (1 + stream.size() / 100'000)) == decoded.bytes) << largest;
    EXPECT_EQ(summary(split.report()), summary(whole.report())) << largest;
  }
  return decoded;
}

inline testing::AssertionResult refused(ByteView stream, const Options& options, Problem::Kind kind,
                                        std::string_view words = "") {
  for (const std::size_t largest : {SIZE_MAX / 2, std::size_t{1}}) {
    Decompressor decompressor(options);
    auto result = fails([&] { std::ignore = replay(decompressor, stream, largest); }, kind, words);
    if (!result) return result;
  }
  return testing::AssertionSuccess();
}

}  // namespace lzwd::test
