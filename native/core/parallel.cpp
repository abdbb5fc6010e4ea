#include "core/parallel.hpp"

#include <atomic>
#include <exception>
#include <thread>
#include <vector>

namespace orthant {

void runTasks(size_t count, size_t threads, void (*run)(const void* task, size_t index),
              const void* task) {
  std::atomic<size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  const auto work = [&] {
    try {
      for (size_t index = next++; index < count && !failed; index = next++) run(task, index);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };

  std::vector<std::thread> helpers;
  for (size_t started = 1; started < std::min(threads, count); ++started) {
    try {
      helpers.emplace_back(work);
    } catch (const std::exception&) {
      break;  // The threads that did start share the work.
    }
  }
  work();
  for (auto& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace orthant
