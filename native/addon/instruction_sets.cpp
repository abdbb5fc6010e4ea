#include "addon/instruction_sets.hpp"

#if defined(ORTHANT_HAS_AVX2) && defined(_MSC_VER)
#include <immintrin.h>
#include <intrin.h>
#elif defined(ORTHANT_HAS_AVX2)
#include <cpuid.h>
#endif

namespace orthant {

// Each is native/kernels.cpp, compiled for that instruction set.
namespace scalar {
void exportKernels(Exports& exports);
}
namespace avx2 {
void exportKernels(Exports& exports);
}
namespace neon {
void exportKernels(Exports& exports);
}

#ifdef ORTHANT_HAS_AVX2
namespace {

struct CpuId {
  uint32_t eax, ebx, ecx, edx;
};

CpuId cpuId(uint32_t leaf) {
  CpuId id{};
#ifdef _MSC_VER
  __cpuidex(reinterpret_cast<int*>(&id), static_cast<int>(leaf), 0);
#else
  __cpuid_count(leaf, 0, id.eax, id.ebx, id.ecx, id.edx);
#endif
  return id;
}

uint32_t registersSavedBySystem() {
#ifdef _MSC_VER
  return static_cast<uint32_t>(_xgetbv(0));
#else
  uint32_t low = 0;
  uint32_t high = 0;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

bool hasAll(uint32_t flags, uint32_t wanted) { return (flags & wanted) == wanted; }

bool canRunAvx2() {
  constexpr uint32_t kFmaPopcntOsxsaveAvx = 1U << 12 | 1U << 23 | 1U << 27 | 1U << 28;
  constexpr uint32_t kBmiAvx2Bmi2 = 1U << 3 | 1U << 5 | 1U << 8;
  constexpr uint32_t kXmmYmm = 0b110;
  return cpuId(0).eax >= 7 && hasAll(cpuId(1).ecx, kFmaPopcntOsxsaveAvx) &&
         hasAll(cpuId(7).ebx, kBmiAvx2Bmi2) && hasAll(registersSavedBySystem(), kXmmYmm);
}

}  // namespace
#endif

std::vector<InstructionSet> usableInstructionSets() {
  std::vector<InstructionSet> sets;
#ifdef ORTHANT_HAS_AVX2
  if (canRunAvx2()) sets.push_back({"avx2", avx2::exportKernels});
#endif
#ifdef ORTHANT_HAS_NEON
  sets.push_back({"neon", neon::exportKernels});
#endif
#ifndef ORTHANT_WITHOUT_SCALAR
  sets.push_back({"scalar", scalar::exportKernels});
#endif
  return sets;
}

}  // namespace orthant
