#include "proto/body/multipart.hpp"

#include "tests/fuzz/fuzzing.hpp"

void lzwd::test::fuzz_multipart(ByteView data, Random& random) {
  const auto reader = [] { return MultipartReader("b"); };
  const ByteView opening = as_bytes("--b\r\nContent-Disposition: form-data; name=a; filename=\"a\"\r\n\r\n");
  agreed_outcome(reader, data, random);
  const std::optional<Bytes> file = agreed_outcome(reader, joined({opening, data, as_bytes("\r\n--b--")}), random);
  if (as_text(data).find("\r\n--b") == std::string_view::npos && !as_text(data).starts_with("--b"))
    require(file == joined({data}));
}
