#pragma once

// What the C++ drivers share; bench/harness/peers.js gives the protocol.
#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

template <class T>
std::vector<T> readArray(const std::filesystem::path& file) {
  std::vector<T> items(std::filesystem::file_size(file) / sizeof(T));
  std::ifstream(file, std::ios::binary)
      .read(reinterpret_cast<char*>(items.data()), items.size() * sizeof(T));
  return items;
}

template <class T>
void writeArray(const std::filesystem::path& file, const std::vector<T>& items) {
  std::ofstream(file, std::ios::binary)
      .write(reinterpret_cast<const char*>(items.data()), items.size() * sizeof(T));
}

// Of five runs and as many more as fit 0.6 seconds, or of just so many `runs`.
template <class Work>
double bestMilliseconds(Work work, int runs = 0) {
  double best = 1e300, total = 0;
  for (int run = 0; runs > 0 ? run < runs : run < 5 || total < 600; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    best = std::min(best, time.count());
    total += time.count();
  }
  return best;
}
