#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>

#include "core/block.hpp"
#include "core/coordinates.hpp"
#include "core/lists.hpp"

namespace orthant {

// The arrays through which a single query passes; see lib/core/buffers/scratch.ts.
struct Scratch {
  static constexpr size_t kResults = 4096;
  static constexpr size_t kInputs = 2 * kMaxDimensions + 16;

  const double* input = nullptr;
  uint32_t* ids = nullptr;
  double* distances = nullptr;
};

// One call from JavaScript, as a kernel sees it: checked arguments by position, and one way to
// answer. Implemented in addon/, so that kernels know nothing of Node-API. No JavaScript
// runs before the answer, so no buffer can be detached while a kernel reads it.
class Call {
 public:
  struct Frame;

  Call(Frame& frame, const Scratch& scratch, Hits& hits)
      : frame_(frame), scratch_(scratch), hits_(hits) {}

  size_t arguments() const;
  double number(size_t position) const;
  // A number that must be whole, and fit 32 bits.
  uint32_t count(size_t position) const;
  bool flag(size_t position) const;
  // A typed array of exactly this element type; empty for `undefined`.
  template <class T>
  std::span<T> array(size_t position) const;
  Coordinates coordinates(size_t position) const;
  Block block(size_t position) const { return Block(array<uint8_t>(position)); }

  const Scratch& scratch() const { return scratch_; }
  // Empty at the start of each call, and keeps its memory between them.
  Hits& hits() const { return hits_; }

  void answer(double number);
  // Answers with `hits()`: their count if they fit the scratch arrays, else new arrays.
  void answerHits();

  // Jobs end with one more argument: truthy to run on another thread and answer with a promise.
  // `work` must capture by value; the arguments stay alive until it is done.
  void run(std::function<void()> work);
  void runForNumber(std::function<double()> work);
  // Answers with the arrays that the argument at `allocator` makes for that many hits.
  void runForLists(size_t allocator, std::function<std::unique_ptr<Lists>()> work);

 private:
  Frame& frame_;
  const Scratch& scratch_;
  Hits& hits_;
};

// Collects the kernels of one instruction set, which JavaScript finds as `group.name`.
class Exports {
 public:
  using Kernel = void (*)(Call&);

  virtual ~Exports() = default;
  virtual void add(const char* group, const char* name, Kernel kernel) = 0;
};

}  // namespace orthant
