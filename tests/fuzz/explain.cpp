#include <nlohmann/json.hpp>

#include "proto/explain/explainer.hpp"
#include "tests/fuzz/fuzzing.hpp"

void lzwd::test::fuzz_explain(ByteView data, Random& random) {
  const std::array<std::pair<std::string_view, std::string_view>, 6> frames{
      {{"", ""},
       {R"({"text":")", R"("})"},
       {R"({"codes":[)", "]}"},
       {R"({"alphabet":"aé","codes":[)", "]}"},
       {R"({"algorithm":"lz77","text":"a)", "}"},
       {R"({"algorithm":"lz77","triples":[[0,0,"a"])", "}"}}};
  const auto& [before, after] = frames.at(random() % frames.size());
  const Bytes question = joined({as_bytes(before), data, as_bytes(after)});
  const std::optional<Bytes> reply = outcome(Explainer(), question, 100);
  if (!reply) return;
  const auto text = nlohmann::json::parse(*reply).at("text");
  require(text == nlohmann::json::parse(question).value("text", text));
}
