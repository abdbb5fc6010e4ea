#pragma once

#include <algorithm>
#include <cstddef>

namespace orthant {

// Helper threads stay from one job to the next. They end with the last of these, of which each
// JavaScript thread holds one, so that none is running when the addon is unloaded.
class HelperLease {
 public:
  HelperLease();
  HelperLease(const HelperLease&) = delete;
  HelperLease& operator=(const HelperLease&) = delete;
  ~HelperLease();
};

void runTasks(size_t count, size_t threads, void (*run)(const void* task, size_t index),
              const void* task);

// Calls `task(index)` for each index below `count`, on up to `threads` threads including this one.
// The first exception stops the rest and is rethrown here.
template <class Task>
void parallelFor(size_t count, size_t threads, const Task& task) {
  runTasks(
      count, threads,
      [](const void* erased, size_t index) { (*static_cast<const Task*>(erased))(index); }, &task);
}

// `usual`, or less where tests ask for that; see lib/core/backend/batch-size.ts.
size_t batchSize(size_t usual);

// Cuts `count` items into equal runs of at most `longest`, the same number for each thread.
class Chunks {
 public:
  Chunks(size_t count, size_t threads, size_t longest)
      : items_(count), threads_(std::max<size_t>(threads, 1)) {
    const size_t perRound = threads_ * batchSize(longest);
    count_ = std::min(count, (count + perRound - 1) / perRound * threads_);
  }

  size_t count() const { return count_; }

  // Calls `task(chunk, begin, end)` for each run, in parallel.
  template <class Task>
  void forEach(const Task& task) const {
    parallelFor(count_, threads_,
                [&](size_t chunk) { task(chunk, start(chunk), start(chunk + 1)); });
  }

 private:
  size_t start(size_t chunk) const { return items_ * chunk / count_; }

  size_t items_;
  size_t threads_;
  size_t count_;
};

}  // namespace orthant
