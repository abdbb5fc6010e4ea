#pragma once

#include <span>

#include "core/coordinates.hpp"
#include "indexes/mesh/ray_order.hpp"
#include "indexes/mesh/ray_packet.hpp"
#include "indexes/mesh/trace.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// Where a batch writes: `flags` if any hit will do, else the other two.
struct RayResults {
  std::span<uint32_t> ids;
  std::span<double> times;
  std::span<uint8_t> flags;
};

// Traces rays in packets where they run side by side, and in turns where they do not.
template <class T>
class RayBatch {
 public:
  RayBatch(const Block& block, const Coordinates& rays, const RayQuery& query,
           const RayResults& results)
      : mesh_(block), rays_(rays), order_(rays, mesh_.bounds), query_(query), results_(results) {}

  // Traces the rays at some places of the order.
  void run(size_t begin, size_t end) const {
    RayPacket<T> packet(mesh_, query_);
    for (size_t first = begin; first + kBeamSize <= end; first += kBeamSize) {
      size_t rows[kBeamSize];
      order_.rowsAt(first, kBeamSize, rows);
      T rays[6 * kBeamSize];
      gather(rows, rays);
      if (!suitPacket(rays) || !packet.take(rays)) continue;
      runInTurns(begin, first);
      const RayHit<T>* hits = packet.trace();
      for (size_t i = 0; i < kBeamSize; ++i) report(rows[i], hits[i]);
      begin = first + kBeamSize;
    }
    runInTurns(begin, end);
  }

 private:
  static constexpr size_t kInFlight = 64;

  struct alignas(kCacheLine) Slot {
    size_t row;
    Trace<T> trace;
  };

  void gather(const size_t* rows, T* rays) const {
    rays_.visit([&](const auto* values) {
      for (size_t i = 0; i < kBeamSize; ++i) {
        ORTHANT_UNROLL
        for (size_t at = 0; at < 6; ++at)
          rays[6 * i + at] = static_cast<T>(values[6 * rows[i] + at]);
      }
    });
  }

  // Samples neighbours. The end of a line of pixels may part one pair.
  bool suitPacket(const T* rays) const {
    int strays = 0;
    for (size_t i = 0; i + 1 < kBeamSize && strays < 2; i += 5)
      strays += runTogether(rays + 6 * i, rays + 6 * (i + 1), mesh_.bounds) ? 0 : 1;
    return strays < 2;
  }

  // While one ray waits for its next node the others run, and as each kind of step has a loop of
  // its own, no branch depends on the kind.
  ORTHANT_NOINLINE void runInTurns(size_t begin, size_t end) const {
    if (begin == end) return;
    const Mesh<T> mesh = mesh_;
    const Buffer<Slot> slots(std::min(kInFlight, end - begin));
    // Sets of slots, as bits.
    uint64_t live = 0, atNodes = 0, atLeaves = 0;
    for (uint64_t idle = ~uint64_t{0} >> (64 - slots.size()); idle != 0 || live != 0;) {
      for (; idle != 0 && begin < end; idle &= idle - 1) {
        const int i = std::countr_zero(idle);
        atNodes |= uint64_t{launch(slots[i], begin++)} << i;
        live |= uint64_t{1} << i;
      }
      for (uint64_t left = atNodes; left != 0; left &= left - 1)
        slots[std::countr_zero(left)].trace.visitNode(mesh);
      for (uint64_t left = atLeaves; left != 0; left &= left - 1)
        slots[std::countr_zero(left)].trace.visitLeaf(mesh, query_);
      atNodes = idle = 0;
      for (uint64_t left = live; left != 0; left &= left - 1) {
        const int i = std::countr_zero(left);
        Trace<T>& trace = slots[i].trace;
        if (query_.wanted == Wanted::kAny) {
          trace.advanceInAnyOrder();
        } else {
          trace.advance();
        }
        const uint32_t next = trace.next;
        prefetchChild(mesh, next);
        atNodes |= uint64_t{next < kLeaf} << i;
        idle |= uint64_t{next == kEmpty} << i;
      }
      live ^= idle;
      atLeaves = live ^ atNodes;
      for (uint64_t left = idle; left != 0; left &= left - 1) {
        const Slot& slot = slots[std::countr_zero(left)];
        report(slot.row, slot.trace.ray.hit);
      }
    }
  }

  // False for a ray that has nothing to visit.
  ORTHANT_NOINLINE bool launch(Slot& slot, size_t place) const {
    order_.rowsAt(place, 1, &slot.row);
    T ray[6];
    rays_.copyTo(ray, 6 * slot.row, 6);
    slot.trace.start(mesh_, ray, query_);
    return slot.trace.next != kEmpty;
  }

  void report(size_t row, const RayHit<T>& hit) const {
    const bool found = hit.place != kNoId;
    if (query_.wanted == Wanted::kAny) {
      results_.flags[row] = found ? 1 : 0;
    } else {
      results_.ids[row] = found ? mesh_.ids[hit.place] : kNoId;
      results_.times[row] = found ? hit.time : kInfinity<double>;
    }
  }

  Mesh<T> mesh_;
  Coordinates rays_;
  RayOrder order_;
  RayQuery query_;
  RayResults results_;
};

}  // namespace orthant::ORTHANT_ISA::mesh
