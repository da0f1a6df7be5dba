// What the fuzzers share. Any exception but Error and Problem escapes, and so counts as a finding.
#pragma once

#include <cstdlib>

#include "proto/body/body_path.hpp"
#include "proto/reply/problem.hpp"
#include "tests/support/samples.hpp"

namespace lzwd::test {

// Each fuzzer defines this. `random` is seeded from the input's first two bytes.
void fuzz(ByteView data, Random& random);

inline void require(bool holds) {
  if (!holds) std::abort();
}

// All the layers of a request, as one coder.
class WholePath final : public Coder {
 public:
  explicit WholePath(const CodecRequest& request) : path_(request, {}, MiB), pipeline_(path_.layers()) {}
  Step step(ByteView& input, bool last) override { return pipeline_.step(input, last); }

 private:
  BodyPath path_;
  Pipeline pipeline_;
};

// Empty if the input was refused.
inline std::optional<Bytes> outcome(Coder&& coder, ByteView data, std::size_t largest_piece) {
  try {
    return replay(coder, data, largest_piece);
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
