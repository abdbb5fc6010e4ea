#pragma once

#include <optional>
#include <type_traits>
#include <utility>

#include "core/call.hpp"

// A kernel is a plain function. Its parameter types say how each argument is read and checked, and
// a first parameter of `Scratch&` takes no argument. It returns nothing, a number, an `Answer` or
// `OwnedLists`. test/core/kernels.test.ts holds each to its twin in the kernel.ts of lib/.
namespace orthant {

// The scratch hits.
using Answer = const Hits&;
using OwnedLists = std::unique_ptr<Lists>;

// An array that is empty where JavaScript passes `undefined`.
template <class T>
struct OptionalArray : std::span<T> {};

namespace binding {

template <class T>
struct Parameter;

template <>
struct Parameter<Scratch> {
  static constexpr const char* kType = nullptr;
  static Scratch& read(const Call& call, size_t /*at*/) { return call.scratch(); }
};

template <>
struct Parameter<double> {
  static constexpr const char* kType = "number";
  static double read(const Call& call, size_t at) { return call.number(at); }
};

// May be left out, which makes the call cheaper.
template <>
struct Parameter<std::optional<double>> {
  static constexpr const char* kType = "number?";
  static std::optional<double> read(const Call& call, size_t at) {
    return at < call.arguments() ? std::optional(call.number(at)) : std::nullopt;
  }
};

template <>
struct Parameter<uint32_t> {
  static constexpr const char* kType = "number";
  static uint32_t read(const Call& call, size_t at) { return call.count(at); }
};

template <>
struct Parameter<bool> {
  static constexpr const char* kType = "boolean";
  static bool read(const Call& call, size_t at) { return call.flag(at); }
};

template <>
struct Parameter<Coordinates> {
  static constexpr const char* kType = "Coordinates";
  static Coordinates read(const Call& call, size_t at) { return call.coordinates(at); }
};

template <>
struct Parameter<Block> {
  static constexpr const char* kType = "Uint8Array";
  static Block read(const Call& call, size_t at) { return Block(call.bytes(at)); }
};

template <class T>
constexpr const char* arrayType(bool optional) {
  if (std::is_same_v<T, uint8_t>) return optional ? "Uint8Array | undefined" : "Uint8Array";
  if (std::is_same_v<T, uint32_t>) return optional ? "Uint32Array | undefined" : "Uint32Array";
  if (std::is_same_v<T, int32_t>) return optional ? "Int32Array | undefined" : "Int32Array";
  if (std::is_same_v<T, float>) return optional ? "Float32Array | undefined" : "Float32Array";
  return optional ? "Float64Array | undefined" : "Float64Array";
}

template <class T>
struct Parameter<std::span<T>> {
  static constexpr const char* kType = arrayType<T>(false);
  static std::span<T> read(const Call& call, size_t at) { return call.array<T>(at); }
};

template <class T>
struct Parameter<OptionalArray<T>> {
  static constexpr const char* kType = arrayType<T>(true);
  static OptionalArray<T> read(const Call& call, size_t at) { return {call.array<T>(at)}; }
};

template <auto Kernel, class Function = decltype(Kernel)>
struct Binding;

template <auto Kernel, class Result, class... Parameters>
struct Binding<Kernel, Result (*)(Parameters...)> {
  static constexpr size_t kScratch = (size_t{std::is_same_v<Parameters, Scratch&>} + ...);
  static constexpr bool kGivesHits = std::is_same_v<Result, Answer>;
  static constexpr bool kGivesLists = std::is_same_v<Result, OwnedLists>;
  static constexpr const char* kResult = std::is_void_v<Result> ? "void"
                                         : kGivesHits           ? "Answer"
                                         : kGivesLists          ? "Lists"
                                                                : "number";

  template <class Use>
  static decltype(auto) unpack(const Call& call, Use use) {
    return [&]<size_t... At>(std::index_sequence<At...>) -> decltype(auto) {
      return use(Parameter<std::remove_cvref_t<Parameters>>::read(call, At - kScratch)...);
    }(std::index_sequence_for<Parameters...>());
  }

  static void now(Call& call) {
    const auto invoke = [](auto&&... arguments) -> Result { return Kernel(arguments...); };
    if constexpr (std::is_unsigned_v<Result>) {
      call.answerCount(unpack(call, invoke));
    } else if constexpr (std::is_arithmetic_v<Result>) {
      call.answer(static_cast<double>(unpack(call, invoke)));
    } else {
      static_assert(!kGivesLists, "only a job gives lists");
      unpack(call, invoke);
      if (kGivesHits) call.answerHits();
    }
  }

  static void asJob(Call& call) {
    static_assert(kScratch == 0 && !kGivesHits, "the scratch arrays belong to the main thread");
    auto work =
        unpack(call, [](auto... arguments) { return [=] { return Kernel(arguments...); }; });
    if constexpr (kGivesLists) {
      call.runForLists(sizeof...(Parameters) + 1, std::move(work));
    } else if constexpr (std::is_void_v<Result>) {
      call.run(sizeof...(Parameters), std::move(work));
    } else {
      call.runForNumber(sizeof...(Parameters), std::move(work));
    }
  }

  static void add(Exports& exports, const char* group, const char* name, Exports::Entry entry,
                  const char* async) {
    exports.add(group, name, entry,
                {Parameter<std::remove_cvref_t<Parameters>>::kType...,
                 kGivesLists ? "AllocateLists" : nullptr, async, kResult});
  }
};

}  // namespace binding

// The kernels that stand in for one `Fallback` of lib/.
class KernelGroup {
 public:
  KernelGroup(Exports& exports, const char* name) : exports_(exports), name_(name) {}

  // A kernel that answers at once.
  template <auto Kernel>
  void add(const char* name) const {
    using Binding = binding::Binding<Kernel>;
    Binding::add(exports_, name_, name, Binding::now, nullptr);
  }

  // A kernel that may run in the background. JavaScript passes two more arguments: `allocate` if it
  // gives lists, and then `async`.
  template <auto Kernel>
  void addJob(const char* name) const {
    using Binding = binding::Binding<Kernel>;
    Binding::add(exports_, name_, name, Binding::asJob, "Async");
  }

 private:
  Exports& exports_;
  const char* name_;
};

}  // namespace orthant
