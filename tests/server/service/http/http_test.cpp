// HTTP as it goes over the wire.
#include <gmock/gmock.h>

#include <thread>

#include "codec/stream/formats.hpp"
#include "tests/support/running_server.hpp"
#include "tests/support/samples.hpp"

namespace lzwd::test {
namespace {

using testing::HasSubstr;

std::string text_of(const Bytes& bytes) {
  return std::string(as_text(bytes));
}

std::string packed(std::string_view plain, const Options& options = {}) {
  return text_of(compress(as_bytes(plain), options));
}

class Http : public testing::Test {
 protected:
  RunningServer server_;
  Client client_{server_};
};

TEST_F(Http, KeepsAliveThroughSmallLargeAndFailedRequests) {
  for (const std::size_t size : {0, 1, 16'384, 16'385, 131'072, 131'073, 262'144, 262'145, 2'000'000}) {
    const std::string plain = text_of(medley(size));
    EXPECT_TRUE(client_.post("/compress", plain).body == packed(plain)) << size;
    EXPECT_TRUE(client_.post("/decompress/name.Z", packed(plain)).body == plain) << size;
    EXPECT_EQ(client_.post("/decompress", "nonsense").status, 422);
  }
}

TEST_F(Http, AnswersPipelinedRequestsInOrder) {
  const std::string large = text_of(prose(100'000));
  client_.send(chunked_head("/compress") + chunk(large) + chunk("") + "\r\n" + post_head("/nowhere", 3) + "GET" +
               "HEAD /formats HTTP/1.1\r\n\r\n" + post_head("/compress", 1) + "b");
  EXPECT_TRUE(client_.read_response().body == packed(large));
  EXPECT_EQ(client_.read_response().status, 404);
  EXPECT_NE(client_.read_head().fields.at("Content-Length"), "0");
  EXPECT_EQ(client_.read_response().body, packed("b"));
}

TEST_F(Http, ReadsChunksExtensionsAndTrailersAByteAtATime) {
  for (const auto& [body, plain] :
       {std::pair{"3;a=\"b\"\r\nabc\r\n00A\r\n0123456789\r\n0\r\nAccept: application/json\r\n\r\n", "abc0123456789"},
        {"0\r\n\r\n", ""},
        {"1\r\na\r\n0\r\n\r\n", "a"}}) {
    for (const char byte : chunked_head("/compress") + body) {
      client_.send({&byte, 1});
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    EXPECT_EQ(client_.read_response().body, packed(plain));
  }
}

TEST_F(Http, AsksForTheBodyOnlyOnceTheRequestIsChecked) {
  client_.send(post_head("/compress", 3, "Expect: 100-continue\r\n"));
  EXPECT_EQ(client_.read_head().status, 100);
  client_.send("abc");
  EXPECT_EQ(client_.read_response().body, packed("abc"));
  client_.send(post_head("/compress?levle=best", 3, "Expect: 100-continue\r\n"));
  EXPECT_THAT(client_.read_response().body, HasSubstr("'levle'"));
  EXPECT_TRUE(client_.sees_close());
}

TEST_F(Http, ServesHttp10ButNotAStream) {
  const std::string rest = " HTTP/1.0\r\nContent-Length: 1\r\n";
  client_.send("POST /compress?response=stream" + rest + "Connection: keep-alive\r\n\r\na");
  const Response refusal = client_.read_response();
  EXPECT_EQ(refusal.status, 400);
  EXPECT_EQ(refusal.fields.at("Connection"), "keep-alive");
  client_.send("POST http://x/compress" + rest + "\r\na");
  EXPECT_EQ(client_.read_response().body, packed("a"));
  EXPECT_TRUE(client_.sees_close());
}

TEST_F(Http, NamesTheAllowedMethods) {
  client_.send("GET /compress HTTP/1.1\r\n\r\n");
  EXPECT_EQ(client_.read_response().fields.at("Allow"), "POST, PUT");
  const Response response = client_.post("/healthz", "");
  EXPECT_EQ(response.status, 405);
  EXPECT_EQ(response.fields.at("Content-Type"), "application/problem+json");
  EXPECT_EQ(client_.post("/compressor", "").status, 404);
}

TEST_F(Http, RefusesAmbiguousOrMalformedFramingAndCloses) {
  const std::string start = "POST /compress HTTP/1.1\r\n";
  const std::string chunked = "Transfer-Encoding: chunked\r\n";
  for (const std::string& request :
       {start + "Transfer-Encoding: gzip\r\n\r\n", start + "Transfer-Encoding: chunked, gzip\r\n\r\n",
        start + "Transfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n", start + chunked + chunked + "\r\n0\r\n\r\n",
        start + chunked + "Content-Length: 5\r\n\r\n0\r\n\r\n",
        start + "Content-Length: 5\r\n" + chunked + "\r\n0\r\n\r\n",
        start + "Content-Length: 1\r\nContent-Length: 2\r\n\r\nab", start + "Content-Length: 1, 1\r\n\r\na",
        start + "Content-Length: +1\r\n\r\na", start + "Content-Length : 1\r\n\r\na",
        start + "Content-Length: 18446744073709551617\r\n\r\na", start + chunked + "\r\n1\r\nab\r\n0\r\n\r\n",
        start + chunked + "\r\n10000000000000001\r\na\r\n0\r\n\r\n",
        start + chunked + "\r\n1;" + std::string(600'000, 'x'),
        start + chunked + "\r\n0\r\nA: " + std::string(600'000, 'x'),
        "POST /compress HTTP/1.0\r\n" + chunked + "\r\n0\r\n\r\n", std::string("GET /healthz HTTP/1.1\n\n"),
        std::string("GET /%zz HTTP/1.1\r\n\r\n"), std::string("\x16\x03\x01")}) {
    Client client(server_);
    client.send(request + "GET /healthz HTTP/1.1\r\n\r\n");
    EXPECT_EQ(client.read_response().status, 400) << request.substr(0, 99);
    EXPECT_TRUE(client.sees_close()) << request.substr(0, 99);
  }
}

TEST_F(Http, LimitsTheHeader) {
  EXPECT_EQ(client_.post("/compress", "", "A: " + std::string(16'000, 'x') + "\r\n").status, 200);
  EXPECT_EQ(client_.post("/compress", "", "A: " + std::string(17'000, 'x') + "\r\n").status, 431);
}

TEST_F(Http, ACutUploadIsNeverASuccess) {
  for (const std::string& head : {post_head("/compress", 100'001), chunked_head("/compress")}) {
    Client client(server_);
    client.send(head + chunk(std::string(50'000, 'a')));
    client.end_sending();
    EXPECT_EQ(client.read_response().status, 400);
  }
}

TEST_F(Http, AClientMayHalfCloseWhileItWaits) {
  const std::string plain = text_of(prose(3'000'000));
  client_.send(post_head("/compress?level=best", plain.size()) + plain);
  client_.end_sending();
  EXPECT_TRUE(text_of(decompress(as_bytes(client_.read_response().body))) == plain);
}

TEST_F(Http, AnEarlyErrorReachesAClientThatIsStillUploading) {
  client_.send(post_head("/decompress", 1'000'000) + std::string(100, 'x'));
  EXPECT_EQ(client_.read_response().status, 422);
  for (const auto& [target, status] : {std::pair{"/decompress", 422}, {"/compress?x=1", 400}}) {
    EXPECT_EQ(Client(server_).post(target, std::string(40 * MiB, 'x')).status, status);
  }
}

TEST_F(Http, AStreamAnswersDuringTheUploadAndEndsWithATrailer) {
  const std::string plain = text_of(prose(5000));
  const std::string stream = packed(plain);
  client_.send(chunked_head("/decompress?response=stream") + chunk(stream.substr(0, 1000)));
  EXPECT_EQ(client_.read_head().status, 200);
  std::string output = client_.read_chunk();
  client_.send(chunk(stream.substr(1000)) + chunk(""));
  for (std::string bytes; !(bytes = client_.read_chunk()).empty();) output += bytes;
  EXPECT_EQ(output, plain);

  const Response whole = Client(server_).post("/compress?response=stream", plain, "Connection: close\r\n");
  EXPECT_THAT(whole.fields.at("Compression-Metadata"), HasSubstr("\"original_bytes\":5000,"));
  EXPECT_FALSE(whole.fields.contains("Connection"));
}

TEST_F(Http, AStreamThatFailsAfterItsHeaderEndsWithAReset) {
  client_.send(chunked_head("/decompress?response=stream&crc32=1") + chunk(packed(text_of(prose(5000)))));
  EXPECT_EQ(client_.read_head().status, 200);
  client_.send(chunk(""));
  try {
    while (!client_.read_chunk().empty()) continue;
    FAIL() << "the last chunk came";
  } catch (const std::system_error& error) {
    EXPECT_EQ(error.code(), std::errc::connection_reset);
  }
}

TEST(Workers, GiveTheLibrarysBytesWhateverTheirNumberAndTheMemory) {
  const std::string plain = text_of(medley(9 * MiB + 3));
  const std::array<RunningServer, 3> servers{RunningServer({"--workers", "1"}), RunningServer({"--workers", "5"}),
                                             RunningServer({"--workers", "2", "--memory-budget", "12MiB"})};
  for (const FormatInfo& format : all_formats()) {
    if (format.format == Format::zstd) continue;  // The library starts no threads, and those change its bytes.
    const std::string expected = packed(plain, {format.format});
    for (const RunningServer& server : servers) {
      EXPECT_TRUE(Client(server).post("/compress?format=" + std::string(format.name), plain).body == expected)
          << format.name;
    }
  }
}

TEST(Workers, GiveTheSameZstdFrameWhateverTheirNumber) {
  const Bytes plain = medley(12 * MiB + 1);
  const RunningServer one({"--workers", "1"});
  const RunningServer five({"--workers", "5"});
  const RunningServer tight({"--memory-budget", "12MiB"});
  // Round where gathering stops, and where a thread's share ends.
  for (const std::size_t size : {256 * KiB, 256 * KiB + 1, 12 * MiB, 12 * MiB + 1}) {
    const std::string_view start = as_text(plain).substr(0, size);
    const std::string expected = Client(one).post("/compress?format=zstd", start).body;
    EXPECT_TRUE(as_text(decompress(as_bytes(expected))) == start);
    EXPECT_TRUE(Client(five).post("/compress?format=zstd", start).body == expected) << size;
    EXPECT_TRUE(as_text(decompress(as_bytes(Client(tight).post("/compress?format=zstd", start).body))) == start);
  }
}

}  // namespace
}  // namespace lzwd::test
