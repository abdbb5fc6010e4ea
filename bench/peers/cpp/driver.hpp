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

template <class Work>
double bestMilliseconds(Work work, int runs = 5) {
  double best = 1e300;
  for (int run = 0; run < runs; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(
        best, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
                  .count());
  }
  return best;
}
