#include "tests/fuzz/fuzzing.hpp"

void lzwd::test::fuzz(ByteView data, Random& random) {
  const auto path = [] {
    return WholePath({.operation = Operation::decompress, .decode = Options{.max_output = MiB}});
  };
  agreed_outcome(path, data, random);
  agreed_outcome(path, joined({as_bytes(R"({"data":"H52QaMqwYfMG)"), data}), random);
}
