#include "server/service/workers/pipe.hpp"

#include <gtest/gtest.h>

namespace lzwd {
namespace {

struct Sleeper final : Wakeable {
  void wake() override { ++wakes; }
  int wakes = 0;
};

TEST(Pipe, StopsItsWriterWhenFullAndWakesItOnceThereIsRoom) {
  Sleeper writer;
  Sleeper reader;
  Pipe pipe(writer, reader, 2);
  const std::string text(3 * chunk_bytes, 'a');
  ByteView bytes = as_bytes(text);
  pipe.write(bytes);
  EXPECT_EQ(bytes.size(), chunk_bytes);
  EXPECT_EQ(std::pair(writer.wakes, reader.wakes), std::pair(0, 1));
  EXPECT_EQ(pipe.pop()->bytes.size(), chunk_bytes);
  EXPECT_EQ(writer.wakes, 1);
  pipe.write(bytes);
  EXPECT_TRUE(bytes.empty());
}

TEST(Pipe, WakesItsReaderOnlyForABatchOrTheEnd) {
  Sleeper writer;
  Sleeper reader;
  Pipe pipe(writer, reader, 4, 3);
  for (const char* const word : {"one ", "two"}) {
    ByteView bytes = as_bytes(word);
    pipe.write(bytes);
  }
  EXPECT_EQ(reader.wakes, 0);
  pipe.close();
  EXPECT_EQ(reader.wakes, 1);
  const Pipe::Chunk chunk = pipe.pop().value();
  EXPECT_EQ(as_text(chunk.bytes.view()), "one two");
  EXPECT_TRUE(chunk.last);
}

TEST(Pipe, WakesAReaderThatWasPromisedMoreWhenNoneComes) {
  Sleeper writer;
  Sleeper reader;
  Pipe pipe(writer, reader, 1);
  pipe.promise_more(false);
  pipe.promise_more(true);
  EXPECT_FALSE(pipe.pop());
  EXPECT_TRUE(pipe.is_flowing());
  EXPECT_EQ(reader.wakes, 0);

  pipe.promise_more(false);
  EXPECT_EQ(reader.wakes, 1);
  EXPECT_FALSE(pipe.pop().value().last);
  EXPECT_FALSE(pipe.is_flowing());
}

}  // namespace
}  // namespace lzwd
