#include "codec/stream/compressor.hpp"
#include "proto/body/body_run.hpp"
#include "proto/common/text.hpp"
#include "tests/fuzz/fuzzing.hpp"

// Whatever is accepted must be usable.
void lzwd::test::fuzz_options(ByteView data, Random& random) {
  std::string_view text = as_text(data);
  std::vector<Parameter> query;
  for (std::string_view rest = take_until(text, '\n'); !rest.empty();) {
    query.push_back({std::string(take_until(rest, '=')), std::string(take_until(rest, '&'))});
  }
  const RequestHeaders headers{take_until(text, '\n'), take_until(text, '\n'), text};
  std::optional<CodecRequest> codec_request;
  try {
    codec_request = parse_request(static_cast<Operation>(random() % 6), query, headers);
  } catch (const std::exception& failure) {
    const Problem problem = Problem::from(failure);
    require(problem.status() < 500 && !problem.document().empty());
    return;
  }
  require(make_plan(*codec_request, {}, 0).memory != 0);
  if (codec_request->encode) require(outcome(Compressor(*codec_request->encode), Bytes{1, 2}, 1).has_value());
}
