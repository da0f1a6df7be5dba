#include "codec/core/ordered_tasks.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>

namespace lzwd {

// The mutex guards all of its fields, and those of each Entry. It is not held while a task takes a step.
class OrderedTasks::Queue {
 public:
  struct Entry {
    std::unique_ptr<OrderedTask> task;
    std::exception_ptr fault{};
    bool is_in_step = false;
    bool is_finished = false;
    bool has_helper = false;   // A task that changes threads takes its tables between cores, so others leave it alone.
    bool is_recalled = false;  // The owner has nothing else to do, and takes it over from its helper.

    [[nodiscard]] bool is_open() const { return !is_finished && !is_in_step && !is_recalled; }
  };
  using Lock = std::unique_lock<std::mutex>;

  // The earliest task that no thread has in hand. Null if there is none.
  [[nodiscard]] std::shared_ptr<Entry> next_free() const {
    for (const std::shared_ptr<Entry>& entry : entries) {
      if (entry->is_open() && !entry->has_helper) return entry;
    }
    return nullptr;
  }

  void take_step(Entry& entry, Lock& lock) {
    entry.is_in_step = true;
    lock.unlock();
    bool has_more = false;
    std::exception_ptr fault;
    try {
      has_more = entry.task->advance();
    } catch (const std::exception&) {
      fault = std::current_exception();
    }
    lock.lock();
    entry.is_in_step = false;
    entry.is_finished = entry.is_finished || !has_more;
    entry.fault = std::move(fault);
    ++steps;
    step_ended.notify_one();
  }

  // One step of a helper, whose task in hand is `current`. False when the helper is to end.
  bool help(std::shared_ptr<Entry>& current) {
    Lock lock(mutex);
    const bool can_go_on = current && current->is_open();
    if (!can_go_on) {
      if (current) current->has_helper = false;
      current = next_free();
    }
    if (!current) {
      --helpers_at_work;
      return false;
    }
    current->has_helper = true;
    take_step(*current, lock);
    return true;
  }

  std::mutex mutex;
  std::condition_variable step_ended;  // Only the owner waits for it.
  std::deque<std::shared_ptr<Entry>> entries;
  std::uint64_t steps = 0;
  unsigned helpers_at_work = 0;
};

OrderedTasks::OrderedTasks(Helpers* helpers) : helpers_(helpers), queue_(std::make_shared<Queue>()) {}

OrderedTasks::~OrderedTasks() {
  Queue::Lock lock(queue_->mutex);
  for (const auto& entry : queue_->entries) entry->is_finished = true;
  for (const auto& entry : queue_->entries) {
    queue_->step_ended.wait(lock, [&entry] { return !entry->is_in_step; });
    entry->task.reset();
    entry->fault = nullptr;
  }
}

void OrderedTasks::borrow(const Helpers::Wish& wish) {
  if (helpers_ != nullptr && loan_.helpers == 0) loan_ = helpers_->borrow(wish);
}

void OrderedTasks::end_loan() {
  loan_ = {};
}

void OrderedTasks::add(std::unique_ptr<OrderedTask> task, bool wakes_helper) {
  Queue::Lock lock(queue_->mutex);
  queue_->entries.push_back(std::make_shared<Queue::Entry>(Queue::Entry{std::move(task)}));
  ++size_;
  if (!wakes_helper || queue_->helpers_at_work >= loan_.helpers) return;
  ++queue_->helpers_at_work;
  lock.unlock();
  helpers_->run([queue = queue_, current = std::shared_ptr<Queue::Entry>()]() mutable { return queue->help(current); });
}

OrderedTask& OrderedTasks::first() const {
  const std::lock_guard lock(queue_->mutex);
  return *queue_->entries.front()->task;
}

bool OrderedTasks::first_is_finished() const {
  const std::lock_guard lock(queue_->mutex);
  return !queue_->entries.empty() && queue_->entries.front()->is_finished;
}

OrderedTasks::Finished OrderedTasks::take_first() {
  const std::lock_guard lock(queue_->mutex);
  Queue::Entry& entry = *queue_->entries.front();
  assert(entry.is_finished);
  Finished finished{std::move(entry.task), std::exchange(entry.fault, nullptr)};
  queue_->entries.pop_front();
  --size_;
  return finished;
}

void OrderedTasks::work() {
  const bool must_not_idle = helpers_ != nullptr && helpers_->threads_are_wanted();
  Queue::Lock lock(queue_->mutex);
  Queue::Entry& first = *queue_->entries.front();
  if (first.is_finished) return;
  const std::shared_ptr<Queue::Entry> free = first.is_recalled ? nullptr : queue_->next_free();
  if (free) {
    queue_->take_step(*free, lock);
  } else if (!first.is_in_step) {
    queue_->take_step(first, lock);  // The task is recalled, or its helper has been set aside for other work.
  } else {
    if (must_not_idle) first.is_recalled = true;
    const std::uint64_t seen = queue_->steps;
    queue_->step_ended.wait(lock, [&] { return queue_->steps != seen; });
  }
}

}  // namespace lzwd
