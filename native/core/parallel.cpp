#include "core/parallel.hpp"

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

namespace orthant {
namespace {

struct Job {
  size_t count;
  void (*run)(const void* task, size_t index);
  const void* task;
  // How many more helpers may join, and how many are at work.
  size_t seats;
  std::atomic<size_t> helpers{0};
  std::atomic<size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure = nullptr;

  void work() {
    try {
      for (size_t index = next++; index < count && !failed; index = next++) run(task, index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
};

// Watches for about as long as it would take to fall asleep and be woken.
template <class Condition>
void lingerUntil(Condition isMet) {
  using Clock = std::chrono::steady_clock;
  const auto end = Clock::now() + std::chrono::microseconds(100);
  while (!isMet() && Clock::now() < end) std::this_thread::yield();
}

class Helpers {
 public:
  // It is never destroyed, since the process may exit while its threads wait.
  static Helpers& shared() {
    static auto* const helpers = new Helpers();
    return *helpers;
  }

  // The caller works too, and waits for no helper that has yet to join.
  void run(Job& job) {
    post(job);
    job.work();
    std::unique_lock lock(mutex_);
    openSeats_ -= job.seats;
    std::erase(open_, &job);
    lock.unlock();
    const auto isDone = [&] { return job.helpers == 0; };
    lingerUntil(isDone);
    lock.lock();
    left_.wait(lock, isDone);
  }

  void lease() {
    const std::lock_guard lock(mutex_);
    ++leases_;
  }

  void release() {
    std::unique_lock lock(mutex_);
    if (--leases_ > 0) return;
    std::vector<std::thread> ending = std::exchange(threads_, {});
    ++generation_;
    lock.unlock();
    posted_.notify_all();
    for (std::thread& thread : ending) thread.join();
  }

 private:
  void post(Job& job) {
    const size_t seats = job.seats;
    std::unique_lock lock(mutex_);
    open_.push_back(&job);
    openSeats_ += seats;
    try {
      for (; idle_ < openSeats_; ++idle_) threads_.emplace_back(&Helpers::serve, this, generation_);
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
      // The threads that did start share the work.
    }
    lock.unlock();
    for (size_t seat = 0; seat < seats; ++seat) posted_.notify_one();
  }

  void serve(size_t generation) {
    const auto isWanted = [&] { return openSeats_ > 0; };
    for (;;) {
      lingerUntil(isWanted);
      std::unique_lock lock(mutex_);
      posted_.wait(lock, [&] { return isWanted() || generation != generation_; });
      --idle_;
      if (generation != generation_) return;
      Job& job = *open_.front();
      --openSeats_;
      if (--job.seats == 0) open_.erase(open_.begin());
      ++job.helpers;
      lock.unlock();
      job.work();
      lock.lock();
      ++idle_;
      if (--job.helpers == 0) left_.notify_all();
    }
  }

  std::mutex mutex_;
  std::condition_variable posted_;
  std::condition_variable left_;
  // The jobs that have seats, oldest first, and the sum of those.
  std::vector<Job*> open_;
  std::atomic<size_t> openSeats_{0};
  std::vector<std::thread> threads_;
  size_t idle_ = 0;
  size_t leases_ = 0;
  // A thread ends when this changes.
  size_t generation_ = 0;
};

}  // namespace

HelperLease::HelperLease() { Helpers::shared().lease(); }
HelperLease::~HelperLease() { Helpers::shared().release(); }

void runTasks(size_t count, size_t threads, void (*run)(const void* task, size_t index),
              const void* task) {
  const size_t workers = std::min(threads, count);
  if (workers <= 1) {
    for (size_t index = 0; index < count; ++index) run(task, index);
    return;
  }
  Job job{count, run, task, workers - 1};
  Helpers::shared().run(job);
  if (job.failure) std::rethrow_exception(job.failure);
}

size_t batchSize(size_t usual) {
  static const size_t ceiling = [] {
    const char* text = std::getenv("ORTHANT_BATCH_SIZE");
    return text == nullptr ? 0 : std::strtoul(text, nullptr, 10);
  }();
  return ceiling > 0 ? std::min(usual, ceiling) : usual;
}

}  // namespace orthant
