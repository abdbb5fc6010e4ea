#pragma once

#include <span>
#include <utility>

#include "bvh/trace.hpp"
#include "core/coordinates.hpp"

namespace orthant::ORTHANT_ISA::bvh {

// Where a batch writes: `flags` if any hit will do, else the other two.
struct RayResults {
  std::span<uint32_t> ids;
  std::span<double> times;
  std::span<uint8_t> flags;
};

// Traces many rays in turns. While one waits for its next node the others run, and as rays are
// queued by the kind of their next step, no branch depends on it.
template <class T>
class RayBatch {
 public:
  RayBatch(const Block& block, const Coordinates& rays, const RayQuery& query,
           const RayResults& results)
      : mesh_(block), rays_(rays), query_(query), results_(results) {}

  void run(size_t begin, size_t end) {
    const Mesh<T> mesh = mesh_;
    const Buffer<Slot> slots(std::min(kInFlight, end - begin));
    Slot* atNodes[kInFlight + 1];
    Slot* atOthers[kInFlight + 1];
    size_t nodes = 0;
    size_t others = 0;
    const auto enqueue = [&](Slot* slot) {
      const uint32_t next = slot->trace.next;
      prefetchChild(mesh, next);
      atNodes[nodes] = atOthers[others] = slot;
      nodes += next < kLeaf;
      others += next >= kLeaf;
    };
    for (size_t i = 0; i < slots.size(); ++i) {
      launch(slots[i], begin++);
      enqueue(&slots[i]);
    }
    while (nodes + others > 0) {
      Slot* atLeaves[kInFlight + 1];
      Slot* ended[kInFlight + 1];
      size_t leaves = 0;
      size_t ends = 0;
      for (size_t i = 0, count = std::exchange(others, 0); i < count; ++i) {
        atLeaves[leaves] = ended[ends] = atOthers[i];
        leaves += atOthers[i]->trace.next != kEmpty;
        ends += atOthers[i]->trace.next == kEmpty;
      }
      for (size_t i = 0, count = std::exchange(nodes, 0); i < count; ++i) {
        Slot* slot = atNodes[i];
        slot->trace.visitNode(mesh);
        enqueue(slot);
      }
      for (size_t i = 0; i < ends; ++i) {
        report(*ended[i]);
        if (begin == end) continue;
        launch(*ended[i], begin++);
        enqueue(ended[i]);
      }
      for (size_t i = 0; i < leaves; ++i) {
        atLeaves[i]->trace.visitLeaf(mesh, query_);
        enqueue(atLeaves[i]);
      }
    }
  }

 private:
  static constexpr size_t kInFlight = 32;

  struct alignas(kCacheLine) Slot {
    size_t row;
    Trace<T> trace;
  };

  ORTHANT_NOINLINE void launch(Slot& slot, size_t row) const {
    T ray[6];
    rays_.copyTo(ray, 6 * row, 6);
    slot.row = row;
    slot.trace.start(mesh_, ray, query_);
  }

  void report(const Slot& slot) const {
    const bool hit = slot.trace.place != kNoId;
    if (query_.wanted == Wanted::kAny) {
      results_.flags[slot.row] = hit ? 1 : 0;
    } else {
      results_.ids[slot.row] = hit ? mesh_.ids[slot.trace.place] : kNoId;
      results_.times[slot.row] = hit ? slot.trace.time : kInfinity<double>;
    }
  }

  Mesh<T> mesh_;
  Coordinates rays_;
  RayQuery query_;
  RayResults results_;
};

}  // namespace orthant::ORTHANT_ISA::bvh
