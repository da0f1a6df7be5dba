#include "tests/fuzz/fuzzing.hpp"

void lzwd::test::fuzz_json_document(ByteView data, Random& random) {
  CodecRequest request{.operation = Operation::decompress,
                       .decode = Options{.max_output = MiB, .recover = random() % 2 == 0}};
  const Format encoding = std::array{Format::gzip, Format::zlib, Format::zstd}.at(random() % 3);
  if (random() % 2 == 0) request.content_encodings = {encoding};
  const auto path = [&request] { return BodyRun(make_plan(request, {}, MiB)); };
  agreed_outcome(path, data, random);
  agreed_outcome(path, compress(data, {encoding}), random);
  agreed_outcome(path, joined({as_bytes(R"({"data":"H52QaMqwYfMG)"), data}), random);
}
