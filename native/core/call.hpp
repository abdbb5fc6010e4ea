#pragma once

#include <cstdint>
#include <functional>
#include <initializer_list>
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
  // For results of any length. Empty at the start of each call, and keeps its memory between them.
  Hits hits;
};

// One call from JavaScript: checked arguments by position, and one way to answer. Only kernel.hpp
// uses it, and addon/ implements it, so kernels know nothing of Node-API. No JavaScript runs before
// the answer, so no buffer can be detached while a kernel reads it.
class Call {
 public:
  struct Frame;

  Call(Frame& frame, size_t arguments, Scratch& scratch)
      : frame_(frame), arguments_(arguments), scratch_(scratch) {}

  size_t arguments() const { return arguments_; }
  double number(size_t position) const;
  uint32_t count(size_t position) const;
  bool flag(size_t position) const;
  // A typed array of exactly this element type; empty for `undefined`.
  template <class T>
  std::span<T> array(size_t position) const;
  // Any typed array, as that many bytes as it has items. Asking for no type makes it quicker.
  std::span<uint8_t> bytes(size_t position) const;
  Coordinates coordinates(size_t position) const;
  Scratch& scratch() const { return scratch_; }

  void answer(double number);
  // Quicker.
  void answerCount(size_t count);
  // Answers with the scratch hits: their count if they fit the scratch arrays, else new arrays.
  void answerHits();

  // The argument at `async` is truthy to run on another thread and answer with a promise. The
  // arguments stay alive until `work` is done.
  void run(size_t async, std::function<void()> work);
  void runForNumber(size_t async, std::function<double()> work);
  // Answers with the arrays that the argument before `async` makes for that many hits.
  void runForLists(size_t async, std::function<std::unique_ptr<Lists>()> work);

 private:
  Frame& frame_;
  size_t arguments_;
  Scratch& scratch_;
};

// Collects the kernels of one instruction set, which JavaScript finds as `group.name`.
class Exports {
 public:
  using Entry = void (*)(Call&);

  virtual ~Exports() = default;
  // `types` are those of the parameters and then the result, as TypeScript names them. Null ones
  // are skipped.
  virtual void add(const char* group, const char* name, Entry entry,
                   std::initializer_list<const char*> types) = 0;
};

}  // namespace orthant
