#include "proto/request/codec_request.hpp"

#include "proto/common/json_object.hpp"
#include "proto/request/media_type.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

TEST(CodecRequest, IgnoresLetterCaseAndTakesAliases) {
  const std::vector<Parameter> query{{"WINDOW", "99"}, {"Format", "LZ77"}, {"level", "BEST"}, {"response", "Json"}};
  const CodecRequest codec_request = parse_request(Operation::compress, query);
  EXPECT_EQ(codec_request.encode.value().format, Format::lz4);
  EXPECT_EQ(codec_request.encode.value().window, 99);
  EXPECT_TRUE(codec_request.encode.value().best);
  EXPECT_EQ(codec_request.mode, ResponseMode::json);
}

TEST(CodecRequest, ConvertGivesEachOptionToTheSideThatTakesIt) {
  const std::vector<Parameter> query{
      {"from", "gif"}, {"min_code_size", "4"}, {"format", "pdf"}, {"early_change", "0"}, {"crc32", "00C0FFEE"}};
  const CodecRequest codec_request = parse_request(Operation::convert, query);
  EXPECT_EQ(codec_request.decode.value().min_code_size, 4);
  EXPECT_EQ(codec_request.decode.value().crc32, 0xC0FFEEU);
  EXPECT_EQ(codec_request.encode.value().early_change, 0);
  EXPECT_FALSE(codec_request.decode.value().early_change || codec_request.encode.value().min_code_size);
}

TEST(CodecRequest, IgnoresNothing) {
  struct Case {
    Operation operation;
    std::vector<Parameter> query;
    std::string_view words;
  };
  for (const Case& bad :
       std::vector<Case>{{Operation::compress, {{"fromat", "z"}}, "'fromat' is unknown"},
                         {Operation::compress, {{"format", "zip"}}, "z, tiff, pdf, gif, lz4, gzip, zstd"},
                         {Operation::compress, {{"format", "z"}, {"FORMAT", "z"}}, "twice"},
                         {Operation::compress, {{"max_bits", "17"}}, "10 to 16"},
                         {Operation::compress, {{"max_bits", "12x"}}, "10 to 16"},
                         {Operation::compress, {{"max_bits", "99999999999999999999"}}, "10 to 16"},
                         {Operation::compress, {{"format", "tiff"}, {"max_bits", "12"}}, "only to format=z"},
                         {Operation::compress, {{"format", "lz4"}, {"lookahead", "3"}}, "'lookahead'"},
                         {Operation::compress, {{"level", "9"}}, "default or best"},
                         {Operation::compress, {{"format", "gzip"}, {"level", "10"}}, "1 to 9"},
                         {Operation::compress, {{"size", "5"}}, "only to decompressing"},
                         {Operation::compress, {{"from", "z"}}, "'from' is unknown"},
                         {Operation::compress, {{"response", ""}}, "binary, json, metadata, stream"},
                         {Operation::decompress, {{"level", "default"}}, "only to compressing"},
                         {Operation::decompress, {{"max_bits", "12"}}, "only to compressing"},
                         {Operation::decompress, {{"early_change", "0"}}, "format=pdf"},
                         {Operation::decompress, {{"size", "-1"}}, "'size'"},
                         {Operation::decompress, {{"crc32", "123456789"}}, "'crc32'"},
                         {Operation::convert, {}, "'format' is missing"},
                         {Operation::convert, {{"format", "zstd"}, {"min_code_size", "4"}}, "format=gif"},
                         {Operation::explain, {{"text", "a"}}, "JSON body"}}) {
    EXPECT_TRUE(fails([&] { std::ignore = parse_request(bad.operation, bad.query); }, Problem::bad_option, bad.words));
  }
}

TEST(CodecRequest, OnlyAnAcceptOfJsonAloneSelectsJson) {
  EXPECT_TRUE(accepts_only_json("application/json"));
  EXPECT_TRUE(accepts_only_json("Application/JSON; charset=utf-8, */*;q=0.0"));
  EXPECT_TRUE(accepts_only_json("application/json, application/problem+json"));
  for (const char* other :
       {"application/problem+json", "", "*/*", "application/json, text/plain, */*", "application/json;q=0"}) {
    EXPECT_FALSE(accepts_only_json(other)) << other;
  }
  const std::vector<Parameter> query{{"response", "binary"}};
  EXPECT_EQ(parse_request(Operation::compress, query, {.accept = "application/json"}).mode, ResponseMode::binary);
}

TEST(CodecRequest, ReadsTheBodysForm) {
  const auto with = [](const RequestHeaders& headers) { return parse_request(Operation::compress, {}, headers); };
  EXPECT_EQ(with({.content_type = R"(Multipart/Form-Data; a="x;boundary=no"; Boundary="b;\"c")"}).boundary, "b;\"c");
  EXPECT_TRUE(fails([&] { with({.content_type = "multipart/form-data"}); }, Problem::bad_request, "boundary"));
  EXPECT_TRUE(fails([&] { with({.content_encoding = "gzip"}); }, Problem::unsupported_body));
}

TEST(JsonObject, EscapesTextAndRoundsDecimals) {
  std::string out;
  JsonObject(out).text("a", "\"\n\xFF").decimal("b", 1).decimal("c", 0.00405).decimal("d", 2.9999999).close();
  EXPECT_EQ(out, R"({"a":"\"\n\ufffd","b":1.0,"c":0.00405,"d":3.0})");
}

}  // namespace
}  // namespace lzwd::test
