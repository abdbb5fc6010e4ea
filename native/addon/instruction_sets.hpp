#pragma once

#include <vector>

#include "core/call.hpp"

namespace orthant {

struct InstructionSet {
  const char* name;
  void (*exportKernels)(Exports&);
};

// Those that this build holds and that this processor and system can run, fastest first.
std::vector<InstructionSet> usableInstructionSets();

}  // namespace orthant
