#include <nlohmann/json.hpp>

#include "proto/explain/explainer.hpp"
#include "tests/support/expect.hpp"

namespace lzwd::test {
namespace {

using Json = nlohmann::json;

Json explain(const std::string& question) {
  Explainer explainer;
  return Json::parse(replay(explainer, as_bytes(question), 1000));
}

void expect_field(const std::string& question, const char* name, const char* expected) {
  const Json reply = explain(question);
  EXPECT_EQ(reply.at(name), Json::parse(expected)) << question;
  for (const char* always :
       {"text", "encode_steps", "decode_steps", "dictionary_size", "input_bits", "output_bits", "ratio"}) {
    EXPECT_TRUE(reply.contains(always)) << always;
  }
}

TEST(Explain, LzwOverAGivenAlphabet) {
  const std::string question = R"({"algorithm":"lzw","text":"BANANANA","alphabet":"BAN"})";
  expect_field(question, "codes", "[0,1,2,4,6]");
  expect_field(question, "dictionary", R"([{"code":3,"phrase":"BA"},{"code":4,"phrase":"AN"},
                                           {"code":5,"phrase":"NA"},{"code":6,"phrase":"ANA"}])");
  expect_field(question, "dictionary_size", "7");
  expect_field(question, "input_bits", "16");
  expect_field(question, "output_bits", "13");
  EXPECT_EQ(explain(question)["encode_steps"][3], Json::parse(R"({"position":3,"phrase":"AN","symbol":"A","code":4,
      "bits":3,"added":{"code":6,"phrase":"ANA"},"used_before_defined":false})"));
}

TEST(Explain, LzwOverBytes) {
  expect_field(R"({"algorithm":"lzw","text":"IMUSINGVIMINMUSING"})", "codes",
               "[73,77,85,83,73,78,71,86,256,260,257,259,261]");
  expect_field(R"({"algorithm":"lzw","text":"^WED^WE^WEE^WEB^WET"})", "codes",
               "[94,87,69,68,256,69,260,261,257,66,260,84]");
}

TEST(Explain, LzwMarksACodeUsedBeforeItIsDefined) {
  const Json reply = explain(R"({"algorithm":"lzw","codes":[65,66,256,258,66]})");
  EXPECT_EQ(reply["text"], "ABABABAB");
  for (const char* side : {"encode_steps", "decode_steps"}) {
    ASSERT_EQ(reply[side].size(), 5U);
    for (const Json& step : reply[side]) EXPECT_EQ(step["used_before_defined"], step["code"] == 258);
  }
}

TEST(Explain, Lz77TakesTheLongestMatchAndThenTheNearest) {
  const std::string question = R"({"algorithm":"lz77","text":"abracadabrad","window":7,"lookahead":5)";
  expect_field(question + "}", "triples", R"([[0,0,"a"],[0,0,"b"],[0,0,"r"],[3,1,"c"],[2,1,"d"],[7,4,"d"]])");
  expect_field(question + R"(,"offsets":"window_start"})", "triples",
               R"([[0,0,"a"],[0,0,"b"],[0,0,"r"],[0,1,"c"],[3,1,"d"],[0,4,"d"]])");
  EXPECT_EQ(explain(question + "}")["encode_steps"][5], Json::parse(R"({"position":7,"window":[0,7],"lookahead":[7,12],
      "match":[0,4],"triple":[7,4,"d"],"bits":14})"));
}

TEST(Explain, Lz77CopiesMayOverlap) {
  expect_field(R"({"algorithm":"lz77","triples":[[0,0,"b"],[0,0,"a"],[1,1,"c"],[3,5,"b"]]})", "text",
               R"("baacaacaab")");
}

TEST(Explain, AnyUnicodeTextComesBack) {
  using namespace std::string_literals;
  const std::string alphabet = "é日😀\0\"\\\r\n\U0010FFFF\uFFFD"s;
  for (const std::string& text : {""s, "é"s, alphabet + alphabet + "😀😀😀😀é日"}) {
    for (Json question : {Json{{"algorithm", "lzw"}}, Json{{"alphabet", alphabet}}, Json{{"algorithm", "lz77"}},
                          Json{{"algorithm", "lz77"}, {"window", 3}, {"offsets", "window_start"}}}) {
      Json encoding = question;
      encoding["text"] = text;
      const Json encoded = explain(encoding.dump());
      const char* list = encoded.contains("codes") ? "codes" : "triples";
      question[list] = encoded[list];
      EXPECT_EQ(encoded["text"], text);
      EXPECT_EQ(explain(question.dump()), encoded);
    }
  }
}

TEST(Explain, FaultsAreNamedWithTheirPosition) {
  const auto refuses = [](const std::string& question, Problem::Kind kind, std::string_view words) {
    return fails([&] { explain(question); }, kind, words);
  };
  EXPECT_TRUE(refuses(R"({"text":"BAéX","alphabet":"BANé"})", Problem::not_encodable, "position 3"));
  EXPECT_TRUE(refuses(R"({"codes":[256]})", Problem::corrupt_data, "position 0"));
  EXPECT_TRUE(refuses(R"({"codes":[65,257]})", Problem::corrupt_data, "position 1"));
  EXPECT_TRUE(refuses(R"({"codes":[65,-1]})", Problem::corrupt_data, "position 1"));
  EXPECT_TRUE(refuses(R"({"algorithm":"lz77","triples":[[0,0,"a"],[2,1,"b"]]})", Problem::corrupt_data, "position 1"));
  EXPECT_TRUE(refuses(R"({"algorithm":"lz77","triples":[[0,1,"a"]]})", Problem::corrupt_data, "position 0"));
  EXPECT_TRUE(refuses(R"({"algorithm":"lz77","triples":[[0,0,"ab"]]})", Problem::bad_option, "position 0"));
  EXPECT_TRUE(refuses(R"({"text":"a","window":4})", Problem::bad_option, "'window' is unknown"));
  EXPECT_TRUE(refuses(R"({"text":"a","alphabet":"aa"})", Problem::bad_option, "none twice"));
  EXPECT_TRUE(refuses(R"({"text":"a","codes":[]})", Problem::bad_option, "not both"));
  EXPECT_TRUE(refuses(R"({"text":)", Problem::bad_request, "at byte 8"));
  EXPECT_TRUE(refuses(std::string(100'000, '['), Problem::bad_request, "nested"));
}

TEST(Explain, InputAndDecodedOutputAreLimited) {
  Json codes{97};
  for (int code = 256; code < 1000; ++code) codes.push_back(code);
  for (const Json& question : {Json{{"text", std::string(65'537, 'a')}}, Json{{"codes", codes}},
                               Json::parse(R"({"algorithm":"lz77","triples":[[0,0,"a"],[1,1000000000000,"a"]]})")}) {
    EXPECT_TRUE(fails([&] { explain(question.dump()); }, Problem::too_large, "65536"));
  }
}

TEST(Explain, TheReplyGrowsOnlyLinearly) {
  for (Json question :
       {Json{{"algorithm", "lzw"}}, Json{{"algorithm", "lz77"}, {"window", 65536}, {"lookahead", 65536}}}) {
    for (const Bytes& text : {Bytes(65'536, 'a'), prose(65'536)}) {
      const auto reply_size = [&](std::size_t size) {
        question["text"] = as_text(text).substr(0, size);
        Explainer explainer;
        return replay(explainer, as_bytes(question.dump()), MiB).size();
      };
      EXPECT_LT(reply_size(65'536), 9 * reply_size(8192));
    }
  }
}

}  // namespace
}  // namespace lzwd::test
