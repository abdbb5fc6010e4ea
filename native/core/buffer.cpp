#include "core/buffer.hpp"

#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace orthant {

#ifdef MADV_HUGEPAGE
namespace {

// Advises on the whole units within a range.
void advise(void* start, size_t bytes, size_t unit, int advice) {
  const size_t lead = (unit - reinterpret_cast<uintptr_t>(start) % unit) % unit;
  if (bytes < lead + unit) return;
  madvise(static_cast<char*>(start) + lead, (bytes - lead) / unit * unit, advice);
}

}  // namespace

void adviseHugePages(void* start, size_t bytes) {
  advise(start, bytes, size_t{2} << 20, MADV_HUGEPAGE);
}

// The unit is a multiple of every size of page.
void discardPages(void* start, size_t bytes) { advise(start, bytes, 1 << 16, MADV_DONTNEED); }
#else
void adviseHugePages(void* /*start*/, size_t /*bytes*/) {}
void discardPages(void* /*start*/, size_t /*bytes*/) {}
#endif

}  // namespace orthant
