#include "server/service/workers/run_queue.hpp"

#include <algorithm>
#include <cassert>

namespace lzwd {
namespace {

using namespace std::chrono_literals;

constexpr std::array<std::chrono::nanoseconds, 3> level_limits{4ms, 64ms, 256ms};
constexpr int shares_of_small_jobs = 4;
constexpr std::chrono::nanoseconds longest_wait = 1s;

}  // namespace

void Account::mark_large() {
  used += level_limits[0].count();
}

std::uint64_t Account::next_arrival() {
  static std::atomic<std::uint64_t> arrivals = 0;
  return ++arrivals;
}

void RunQueue::push(Task task) {
  const std::chrono::nanoseconds used(task.account != nullptr ? task.account->used.load() : 0);
  task.level = static_cast<std::size_t>(std::ranges::upper_bound(level_limits, used) - level_limits.begin());
  const bool keeps_its_place = task.account != nullptr && task.level < level_limits.size();
  ++pushed_;
  const Rank rank{keeps_its_place ? task.account->arrival : Account::next_arrival(), task.continues, pushed_};
  Level& level = levels_.at(task.level);
  level.served = std::max(level.served, now_);  // A level saves up no time while it has no work.
  level.ranks.insert(rank);
  waiting_.emplace(pushed_, Waiting{std::move(task), rank, all_served_});
}

// Gives the number of the task that is to run next.
std::uint64_t RunQueue::choose() {
  const auto& [earliest_number, earliest] = *waiting_.begin();
  if (all_served_ - earliest.since >= longest_wait) return earliest_number;
  const auto need = [](const Level& level) { return std::pair(level.ranks.empty(), level.served); };
  const Level& level = *std::ranges::min_element(levels_, {}, need);
  now_ = std::max(now_, level.served);
  return level.ranks.begin()->number;
}

RunQueue::Task RunQueue::pop() {
  assert(!waiting_.empty());
  Waiting chosen = std::move(waiting_.extract(choose()).mapped());
  levels_.at(chosen.task.level).ranks.erase(chosen.rank);
  return std::move(chosen.task);
}

void RunQueue::charge(std::size_t level, std::chrono::nanoseconds time) {
  levels_.at(level).served += level == 0 ? time / shares_of_small_jobs : time;
  all_served_ += time;
}

}  // namespace lzwd
