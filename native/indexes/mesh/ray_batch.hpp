#pragma once

#include <span>

#include "core/coordinates.hpp"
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
      : mesh_(block), rays_(rays), query_(query), results_(results) {}

  void run(size_t begin, size_t end) {
    RayPacket<T> packet(mesh_, query_);
    for (size_t first = begin; first + kPacketSize <= end; first += kPacketSize) {
      T rays[6 * kPacketSize];
      rays_.copyTo(rays, 6 * first, std::size(rays));
      if (!packet.suits(rays)) continue;
      runInTurns(begin, first);
      const Ray<T>* traced = packet.trace(rays);
      for (size_t i = 0; i < kPacketSize; ++i) report(first + i, traced[i]);
      begin = first + kPacketSize;
    }
    runInTurns(begin, end);
  }

 private:
  static constexpr size_t kInFlight = 64;

  struct alignas(kCacheLine) Slot {
    size_t row;
    Trace<T> trace;
  };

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
        trace.advance();
        const uint32_t next = trace.next;
        prefetchChild(mesh, next);
        atNodes |= uint64_t{next < kLeaf} << i;
        idle |= uint64_t{next == kEmpty} << i;
      }
      live ^= idle;
      atLeaves = live ^ atNodes;
      for (uint64_t left = idle; left != 0; left &= left - 1) {
        const Slot& slot = slots[std::countr_zero(left)];
        report(slot.row, slot.trace.ray);
      }
    }
  }

  // False for a ray that has nothing to visit.
  ORTHANT_NOINLINE bool launch(Slot& slot, size_t row) const {
    T ray[6];
    rays_.copyTo(ray, 6 * row, 6);
    slot.row = row;
    slot.trace.start(mesh_, ray, query_);
    return slot.trace.next != kEmpty;
  }

  void report(size_t row, const Ray<T>& ray) const {
    const bool hit = ray.place != kNoId;
    if (query_.wanted == Wanted::kAny) {
      results_.flags[row] = hit ? 1 : 0;
    } else {
      results_.ids[row] = hit ? mesh_.ids[ray.place] : kNoId;
      results_.times[row] = hit ? ray.time : kInfinity<double>;
    }
  }

  Mesh<T> mesh_;
  Coordinates rays_;
  RayQuery query_;
  RayResults results_;
};

}  // namespace orthant::ORTHANT_ISA::mesh
