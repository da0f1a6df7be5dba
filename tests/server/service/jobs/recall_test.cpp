// A job gives the same bytes however often its loans are recalled.
#include <gtest/gtest.h>

#include "codec/files/core/memory_file.hpp"
#include "server/service/jobs/stream_job.hpp"
#include "tests/support/libtiff_files.hpp"
#include "tests/support/samples.hpp"

namespace lzwd::test {
namespace {

// The limit only ends a hang.
bool comes_true(const std::function<bool()>& condition) {
  for (int tries = 0; tries < 300'000; ++tries) {
    if (condition()) return true;
    std::this_thread::sleep_for(std::chrono::microseconds(100));
  }
  return false;
}

class Recall : public testing::Test {
 protected:
  std::shared_ptr<JobMemory> admit(const Plan& plan) {
    MemoryBudget::Lease lease(budget);
    EXPECT_TRUE(lease.try_add(JobMemory::forecast(plan), Ceiling::needed));
    return std::make_shared<JobMemory>(JobResources{budget, folder, dictionaries, {}, pool}, plan, std::move(lease));
  }

  void pause_and_maybe_recall(JobControl& job, bool recalls) {
    std::this_thread::sleep_for(std::chrono::microseconds(random() % 500));
    job.recall_loans(recalls && random() % 2 == 0);
  }

  Bytes run_stream(Operation operation, const Bytes& input, bool recalls) {
    CodecRequest request = parse_request(operation, {});
    request.mode = ResponseMode::stream;
    const Plan plan = make_plan(request, input, input.size());
    const auto job = std::make_shared<StreamJob>(admit(plan), plan, [] {});
    job->start_with(std::make_shared<MemorySource>(input), true);
    Bytes output;
    while (!job->succeeded()) {
      pause_and_maybe_recall(*job, recalls);
      const std::optional<Pipe::Chunk> chunk = random() % 4 == 0 ? job->stream().pop() : std::nullopt;
      if (!chunk) continue;
      output.insert(output.end(), chunk->bytes.view().begin(), chunk->bytes.view().end());
      if (chunk->last) break;
    }
    return output;
  }

  Bytes run_file(const Bytes& file, bool recalls) {
    const Plan plan = make_plan(parse_request(Operation::recompress, {}), file, file.size());
    const auto result = std::make_shared<MemoryStore>();
    const auto job = std::make_shared<FileJob>(
        admit(plan), WholeFile{plan.request, std::make_shared<MemorySource>(file)}, result, [] {});
    for (job->start(); !job->succeeded();) pause_and_maybe_recall(*job, recalls);
    return result->bytes;
  }

  Bytes plain = prose(10 * MiB);
  Random random{1};
  MemoryBudget budget{512 * MiB};
  SpoolFolder folder{testing::TempDir(), 512 * MiB};
  DictionaryFolder dictionaries{"", {0}, {}};
  WorkerPool threads{3};
  Lane& pool = threads.add_lane(3);
};

TEST_F(Recall, LeavesAStreamAsItWouldHaveBeen) {
  const Bytes packed = run_stream(Operation::compress, plain, true);
  EXPECT_TRUE(packed == run_stream(Operation::compress, plain, false));
  EXPECT_TRUE(run_stream(Operation::decompress, packed, true) == plain);
}

TEST_F(Recall, TakesBackAllThatAStalledJobHasBorrowed) {
  CodecRequest request = parse_request(Operation::compress, {});
  request.mode = ResponseMode::stream;
  const Plan plan = make_plan(request, plain, plain.size());
  const auto job = std::make_shared<StreamJob>(admit(plan), plan, [] {});
  const std::size_t own = budget.in_use();
  job->start_with(std::make_shared<MemorySource>(plain), true);
  // After its first chunk, the job has worked further ahead than its pipe can take.
  ASSERT_TRUE(comes_true([&] {
    const std::optional<Pipe::Chunk> chunk = job->stream().pop();
    return chunk && chunk->bytes.size() > 64 * KiB;
  }));
  ASSERT_GT(budget.in_use(), own);
  job->recall_loans(true);
  EXPECT_TRUE(comes_true([&] { return budget.in_use() <= own; }));
  EXPECT_TRUE(comes_true([&] {
    const std::optional<Pipe::Chunk> chunk = job->stream().pop();
    return chunk && chunk->last;
  }));
}

TEST_F(Recall, LeavesAWholeFileAsItWouldHaveBeen) {
  const Bytes file = peers::write_tiff_file({2000, 3000, 16, 0, 8, 1, false, false, false, false, false, 1, 1, 2}, 1);
  EXPECT_TRUE(run_file(file, true) == run_file(file, false));
}

}  // namespace
}  // namespace lzwd::test
