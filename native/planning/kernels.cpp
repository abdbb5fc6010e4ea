#include "core/kernel.hpp"
#include "planning/descent.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using namespace planning;

void descend(std::span<uint8_t> chain, std::span<double> target, std::span<double> rows,
             std::span<uint8_t> arrived) {
  const Chain own{orthant::robot::Packed(chain)};
  const size_t width = own.variables;
  requireArgument(target.size_bytes() == sizeof(Target) + width * sizeof(Variable) &&
                  rows.size() == arrived.size() * width);
  const auto* head = reinterpret_cast<const Target*>(target.data());
  Descent descent(own, *head, reinterpret_cast<const Variable*>(head + 1));
  for (size_t first = 0; first < arrived.size(); first += kLanes) {
    const size_t count = std::min<size_t>(kLanes, arrived.size() - first);
    for (size_t variable = 0; variable < width; ++variable) {
      double lanes[kLanes] = {};
      for (size_t lane = 0; lane < count; ++lane)
        lanes[lane] = rows[(first + lane) * width + variable];
      descent.arm.values[variable] = Doubles::load(lanes);
    }
    const uint32_t lanes = descent.run(lowBits(count));
    for (size_t lane = 0; lane < count; ++lane) {
      arrived[first + lane] = lanes >> lane & 1;
      for (size_t variable = 0; variable < width; ++variable)
        rows[(first + lane) * width + variable] = robot::laneOf(descent.arm.values[variable], lane);
    }
  }
}

}  // namespace

void exportPlanning(Exports& exports) { KernelGroup(exports, "planning").add<descend>("descend"); }

}  // namespace orthant::ORTHANT_ISA
