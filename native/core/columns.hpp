#pragma once

#include "core/kernel.hpp"

// Jobs whose hits have more than an id and a distance. Each field goes to an array of its own name.
namespace orthant {

// The arrays that JavaScript made for a result. One that it did not want is empty.
class ColumnArrays {
 public:
  virtual ~ColumnArrays() = default;
  virtual std::span<uint32_t> uint32s(const char* name) const = 0;
  virtual std::span<int32_t> int32s(const char* name) const = 0;
  virtual std::span<double> doubles(const char* name) const = 0;
};

// Holds a job's hits until there are arrays for them.
class Columns {
 public:
  virtual ~Columns() = default;
  virtual size_t total() const = 0;
  virtual void moveTo(const ColumnArrays& arrays) = 0;
};

using OwnedColumns = std::unique_ptr<Columns>;

// Like `Call::runForLists`.
void runForColumns(Call& call, size_t async, std::function<OwnedColumns()> work);

template <auto Kernel, class Function = decltype(Kernel)>
struct ColumnsJob;

// Like `KernelGroup::addJob`.
template <auto Kernel, class... Parameters>
struct ColumnsJob<Kernel, OwnedColumns (*)(Parameters...)> {
  static void add(Exports& exports, const char* group, const char* name) {
    exports.add(group, name, run,
                {binding::Parameter<std::remove_cvref_t<Parameters>>::kType..., "AllocateColumns",
                 "Async", "Columns"});
  }

 private:
  static void run(Call& call) {
    runForColumns(call, sizeof...(Parameters) + 1,
                  binding::Binding<Kernel>::unpack(call, [](auto... arguments) {
                    return [=] { return Kernel(arguments...); };
                  }));
  }
};

}  // namespace orthant
