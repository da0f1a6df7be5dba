#include "codec/stream/compressor.hpp"
#include "proto/body/body_run.hpp"
#include "proto/body/json_document.hpp"
#include "tests/support/drawn_options.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

std::string take_in(const CodecRequest& codec_request, std::string_view body) {
  const auto in_chunks = [&](std::size_t largest) {
    BodyRun run(make_plan(codec_request, {}, body.size()));
    return replay(run, as_bytes(body), largest);
  };
  const Bytes bytes = in_chunks(SIZE_MAX / 2);
  EXPECT_TRUE(in_chunks(3 + body.size() / 1000) == bytes);
  return std::string(as_text(bytes));
}

std::string base64(ByteView bytes, std::size_t chunk = MiB) {
  Base64Encoder encoder;
  return std::string(as_text(replay(encoder, bytes, chunk)));
}

TEST(Base64, GivesTheValuesOfRfc4648InAnyChunks) {
  const std::array<std::string_view, 7> expected{"", "Zg==", "Zm8=", "Zm9v", "Zm9vYg==", "Zm9vYmE=", "Zm9vYmFy"};
  for (std::size_t size = 0; size < expected.size(); ++size) {
    for (const std::size_t chunk : {1, 2, 4, 9})
      EXPECT_EQ(base64(as_bytes("foobar").first(size), chunk), expected.at(size));
  }
}

std::string part(std::string_view disposition, std::string_view content) {
  return "--edge\r\nContent-Disposition: form-data; " + std::string(disposition) + "\r\n\r\n" + std::string(content) +
         "\r\n";
}

std::string file_part(std::string_view content) {
  return part(R"(name="upload"; filename="a;b.txt")", content);
}

std::string from_form(std::string_view body) {
  return take_in({.decode = Options{}}, take_in({.encode = Options{}, .boundary = "edge"}, body));
}

TEST(Multipart, GivesTheFileByteForByte) {
  const std::string large(as_text(noise(400'000)));
  for (const std::string& content : {std::string(), std::string("\r\n--edg\r\n\r\n-\r--edge\r\n"), large}) {
    const std::string note = part(R"(name="note")", "filename=x");
    EXPECT_TRUE(from_form(file_part(content) + "--edge--") == content);
    EXPECT_TRUE(from_form("preamble\r\n" + note + file_part(content) + note + "--edge--\r\nepilogue") == content);
  }
}

TEST(Multipart, RefusesWhatIsNotOneWholeFile) {
  const auto refuses = [](const std::string& body, Problem::Kind kind, std::string_view words) {
    return fails([&] { from_form(body); }, kind, words);
  };
  EXPECT_TRUE(refuses(file_part("a") + file_part("b") + "--edge--", Problem::unsupported_body, "more than one"));
  EXPECT_TRUE(refuses(part("name=note", "a") + "--edge--", Problem::unsupported_body, "no file"));
  EXPECT_TRUE(refuses(part("name=format", "lz4") + file_part("a") + "--edge--", Problem::bad_option, "query"));
  EXPECT_TRUE(refuses(file_part("a\r\n--edges") + "--edge--", Problem::bad_request, "inside a part"));
  EXPECT_TRUE(refuses(part(std::string(20'000, 'x'), ""), Problem::bad_request, "16 KiB"));
  const std::string whole = file_part("abc") + "--edge--";
  for (std::size_t size = 0; size < whole.size(); ++size) {
    EXPECT_TRUE(refuses(whole.substr(0, size), Problem::bad_request, "closing boundary"));
  }
}

TEST(Multipart, AnEmptyPartNeedsNoBlankLineAndAnUnchosenFileIsNone) {
  const std::string opening = "--edge\r\nContent-Disposition: form-data; name=note\r\n";
  const std::string unchosen = part(R"(name="file"; filename="")", "");
  for (const std::string& empty : {opening, opening + "\r\n", unchosen}) {
    EXPECT_EQ(from_form(empty + file_part("abc") + empty + "--edge--"), "abc");
  }
  EXPECT_EQ(from_form(part(R"(name="a"; filename="")", "abc") + "--edge--"), "abc");
  EXPECT_EQ(
      from_form("--edge\r\nContent-Disposition: form-data; name=file\r\n\r\n" + part("name=note", "a") + "--edge--"),
      "");
  EXPECT_TRUE(fails([&] { from_form(unchosen + "--edge--"); }, Problem::unsupported_body, "no file"));
}

TEST(ContentEncoding, IsUndoneOnlyRoundCompressedData) {
  const auto received = [](Format encoding, ByteView body, const std::string& boundary = "") {
    return take_in({.decode = Options{}, .boundary = boundary, .content_encodings = {encoding}}, as_text(body));
  };
  const std::string plain = R"({"json":")" + std::string(as_text(prose(400'000))) + "\"}";
  const Bytes z = compress(as_bytes(plain));
  for (const Format encoding : {Format::gzip, Format::zlib, Format::zstd}) {
    const Bytes wrapped = compress(z, {encoding});
    for (const Bytes& body : {wrapped, compress(as_bytes(plain), {encoding}), z})
      EXPECT_TRUE(received(encoding, body) == plain);
    EXPECT_TRUE(received(encoding, compress(as_bytes(file_part(as_text(z)) + "--edge--"), {encoding}), "edge") ==
                plain);
    EXPECT_TRUE(received(encoding, as_bytes(file_part(as_text(wrapped)) + "--edge--"), "edge") == plain);
  }
}

std::string unwrapped(std::string_view document, const Options& given = {}) {
  return take_in({.operation = Operation::decompress, .decode = given}, document);
}

TEST(JsonDocument, CarriesEveryFormatAndItsOptionsBack) {
  for (std::uint64_t seed = 0; seed < 28; ++seed) {
    Random random(seed);
    const Options options = draw_options(all_formats()[seed % all_formats().size()], random);
    const Bytes plain = made_encodable(medley(seed * seed * 200, seed), options);
    Compressor compressor(options);
    const Bytes packed = replay(compressor, plain, MiB);
    const std::string metadata =
        metadata_document(Operation::compress, {{}, CodecResult{options, compressor.report()}});
    EXPECT_TRUE(unwrapped(json_document_opening(metadata) + base64(packed) + std::string(json_document_closing)) ==
                as_text(plain));
  }
}

TEST(JsonDocument, MayBeReorderedIndentedEscapedOrInAForm) {
  const std::string document = "{\n  \"data\" : \"\\u00482QY\\n\\/\\/\\/\\/\",\n \"from\": {\"data\": \"x\\\"\"} }";
  const Options gif{Format::gif};
  EXPECT_TRUE(fails([&] { unwrapped(document); }, Problem::wrong_format, "it has 1F 64 18 FF"));
  const std::string plain = R"({"data":")" + base64(compress(as_bytes("hello"), gif)) + R"(","format":"gif"})";
  for (const char* start : {"", "\t", "\xEF\xBB\xBF", "\xEF\xBB\xBF\r\n"}) EXPECT_EQ(unwrapped(start + plain), "hello");
  EXPECT_EQ(take_in({.decode = Options{}, .boundary = "edge"}, file_part(plain) + "--edge--"), "hello");
}

TEST(JsonDocument, IsCheckedAgainstItsOwnFields) {
  const std::string data = R"({"data":")" + base64(compress(as_bytes("hello"))) + '"';
  const auto refuses = [&](const std::string& rest, Problem::Kind kind, const Options& given = {}) {
    return fails([&] { unwrapped(data + rest, given); }, kind);
  };
  EXPECT_EQ(unwrapped(data + R"(,"crc32":"3610a686","original_bytes":5})"), "hello");
  EXPECT_TRUE(refuses(R"(,"crc32":"3610a687"})", Problem::checksum_mismatch));
  EXPECT_TRUE(refuses(R"(,"original_bytes":6})", Problem::size_mismatch));
  EXPECT_TRUE(refuses(R"(,"format":"z"})", Problem::bad_option, {Format::gif}));
  for (const char* rest : {"", R"(,"format":7})", R"(,"data":""})", R"(,"operation":"decompress"})"}) {
    EXPECT_TRUE(refuses(rest, Problem::wrong_format)) << rest;
  }
  EXPECT_TRUE(fails([] { unwrapped(R"({"data":"H52Q!"})"); }, Problem::wrong_format, "base64"));
}

TEST(JsonDocument, IsNotMistakenForACodeStreamThatBeginsWithABrace) {
  EXPECT_EQ(unwrapped({"{\x02\x02", 3}, {Format::gif}), "{");
}

}  // namespace
}  // namespace lzwd::test
