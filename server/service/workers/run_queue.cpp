#include "server/service/workers/run_queue.hpp"

#include <algorithm>
#include <cassert>
#include <tuple>

namespace lzwd {
namespace {

constexpr std::chrono::nanoseconds small_job_time = std::chrono::milliseconds(4);
constexpr int level_ratio = 16;
constexpr int shares_of_small_jobs = 4;

bool goes_later(const RunQueue::Task& a, const RunQueue::Task& b) {
  return std::tie(a.arrival, a.continues, a.number) > std::tie(b.arrival, b.continues, b.number);
}

}  // namespace

void Account::mark_large() {
  used += small_job_time.count();
}

std::uint64_t Account::next_arrival() {
  static std::atomic<std::uint64_t> arrivals = 0;
  return ++arrivals;
}

void RunQueue::push(Task task) {
  const std::chrono::nanoseconds used(task.account != nullptr ? task.account->used.load() : 0);
  task.level = 0;
  for (auto limit = small_job_time; used >= limit && task.level + 1 < levels_.size(); limit *= level_ratio)
    ++task.level;
  task.arrival = task.account != nullptr ? task.account->arrival : Account::next_arrival();
  task.number = ++pushed_;
  Level& level = levels_.at(task.level);
  level.served = std::max(level.served, now_);  // A level saves up no time while it has no work.
  level.heap.push_back(std::move(task));
  std::ranges::push_heap(level.heap, goes_later);
  ++size_;
}

RunQueue::Task RunQueue::pop() {
  assert(size_ != 0);
  Level& level = *std::ranges::min_element(levels_, {},
                                           [](const Level& each) { return std::pair(each.heap.empty(), each.served); });
  now_ = std::max(now_, level.served);
  std::ranges::pop_heap(level.heap, goes_later);
  Task task = std::move(level.heap.back());
  level.heap.pop_back();
  --size_;
  return task;
}

void RunQueue::charge(std::size_t level, std::chrono::nanoseconds time) {
  levels_.at(level).served += level == 0 ? time / shares_of_small_jobs : time;
}

}  // namespace lzwd
