// What the fuzzers share. Any exception but Error and Problem escapes, and so counts as a finding.
#pragma once

#include <cstdlib>

#include "proto/body/body_run.hpp"
#include "proto/common/problem.hpp"
#include "tests/support/samples.hpp"

namespace lzwd::test {

// Each of these is in the file of its name. `random` is seeded from the input's first two bytes.
void fuzz_branch_free(ByteView data, Random& random);
void fuzz_explain(ByteView data, Random& random);
void fuzz_gif_file(ByteView data, Random& random);
void fuzz_json_document(ByteView data, Random& random);
void fuzz_lz4(ByteView data, Random& random);
void fuzz_lzw(ByteView data, Random& random);
void fuzz_members(ByteView data, Random& random);
void fuzz_multipart(ByteView data, Random& random);
void fuzz_options(ByteView data, Random& random);
void fuzz_parallel_lzw(ByteView data, Random& random);
void fuzz_round_trip(ByteView data, Random& random);
void fuzz_threads(ByteView data, Random& random);
void fuzz_tiff_file(ByteView data, Random& random);

inline void require(bool holds) {
  if (!holds) std::abort();
}

// Empty if the input was refused.
inline std::optional<Bytes> outcome(Coder&& coder, ByteView data, std::size_t largest_chunk) {
  try {
    return replay(coder, data, largest_chunk);
  } catch (const Error&) {
    return std::nullopt;
  } catch (const Problem&) {
    return std::nullopt;
  }
}

// Whole and split input must give the same bytes, or both be refused.
template <class MakeCoder>
std::optional<Bytes> agreed_outcome(MakeCoder make, ByteView data, Random& random) {
  std::optional<Bytes> whole = outcome(make(), data, SIZE_MAX / 2);
  require(whole == outcome(make(), data, 1 + random() % 100));
  return whole;
}

}  // namespace lzwd::test
