#include "proto/unpacker.hpp"
#include "tests/fuzz/fuzzing.hpp"

void lzwd::test::fuzz(ByteView data, Random& random) {
  const auto unpacker = [] { return Unpacker({.max_output = MiB}, {}); };
  agreed_outcome(unpacker, data, random);
  agreed_outcome(unpacker, joined({as_bytes(R"({"data":"H52QaMqwYfMG)"), data}), random);
}
