// All the fuzzers are one program, which is quicker to build than one for each. The variable FUZZER names one of them.
#include <map>

#include "tests/fuzz/fuzzing.hpp"

namespace lzwd::test {
namespace {

using Fuzzer = void (*)(ByteView, Random&);

// Throws if the name is unknown, so that a fuzzer which is missing here fails its run.
Fuzzer chosen_fuzzer() {
  const std::map<std::string, Fuzzer> fuzzers{{"branch_free", fuzz_branch_free},
                                              {"explain", fuzz_explain},
                                              {"gif_file", fuzz_gif_file},
                                              {"json_document", fuzz_json_document},
                                              {"lz4", fuzz_lz4},
                                              {"lzw", fuzz_lzw},
                                              {"members", fuzz_members},
                                              {"multipart", fuzz_multipart},
                                              {"options", fuzz_options},
                                              {"parallel_lzw", fuzz_parallel_lzw},
                                              {"round_trip", fuzz_round_trip},
                                              {"threads", fuzz_threads},
                                              {"tiff_file", fuzz_tiff_file}};
  const char* const name = secure_getenv("FUZZER");
  return fuzzers.at(name != nullptr ? name : "");
}

}  // namespace
}  // namespace lzwd::test

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto fuzz = lzwd::test::chosen_fuzzer();
  if (size < 2) return -1;
  lzwd::test::Random random(lzwd::load<std::uint16_t>(data));
  fuzz({data + 2, size - 2}, random);
  return 0;
}
