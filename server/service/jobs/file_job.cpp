#include "server/service/jobs/file_job.hpp"

#include "codec/core/stats.hpp"
#include "codec/files/whole_file.hpp"

namespace lzwd {
namespace {

Lane& lane_for_tasks(const JobResources& resources, const CodecRequest& request) {
  return has_long_steps(*request.rewrite) ? resources.long_steps : resources.workers;
}

}  // namespace

FileJob::FileJob(std::shared_ptr<JobMemory> memory, WholeFile file, std::shared_ptr<Store> result, Waker front)
    : JobControl(lane_for_tasks(memory->resources, file.request), std::move(front)),
      memory_(std::move(memory)),
      file_(std::move(file)),
      result_(std::move(result)),
      run_(source_, *result_, *file_.request.rewrite,
           {.decoder = {.claim = [this](std::size_t total) { claim(total); }, .helpers = &helpers_},
            .encoder = memory_->resources.encoder_context}) {}

void FileJob::StoppableSource::read(std::uint64_t offset, std::span<std::uint8_t> room) const {
  if (job.stopped()) throw std::runtime_error("the job has stopped");
  job.file_.source->read(offset, room);
}

void FileJob::claim(std::size_t total) {
  if (total <= claimed_) return;
  const std::size_t more = total - claimed_;
  claimed_ = total;
  const bool has_grown = memory_->try_grow(more);
  if (has_grown) return;
  if (file_.spool != nullptr) file_.spool->move_to_disk();
  fell_short_ = true;
  JobMemory::refuse();
}

bool FileJob::RunStage::advance() {
  const bool has_more = owner_.run_.step();
  if (has_more) return true;
  if (const std::optional<Options>& expected = owner_.file_.request.decode)
    check_expected(*expected, owner_.report().samples.stats);
  owner_.succeed();
  return false;
}

// Reading and writing a file's structure cannot be done in time slices, so it is kept off the workers.
Lane& FileJob::RunStage::lane() const {
  return owner_.run_.is_between_rounds() ? owner_.memory_->resources.file_structure : job().lane();
}

}  // namespace lzwd
