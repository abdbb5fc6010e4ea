#pragma once

#include <array>
#include <cstdint>

namespace orthant {

// For each set of lanes, the shuffle that packs them at the front. A lane is `Parts` shuffle units.
template <class Unit, int Lanes, int Parts>
alignas(64) inline constexpr auto kSelectionTable = [] {
  std::array<std::array<Unit, size_t{Lanes} * Parts>, size_t{1} << Lanes> table{};
  for (size_t bits = 0; bits < table.size(); ++bits) {
    size_t filled = 0;
    for (int unit = 0; unit < Lanes * Parts; ++unit) {
      if ((bits >> (unit / Parts) & 1) != 0) table[bits][filled++] = static_cast<Unit>(unit);
    }
  }
  return table;
}();

}  // namespace orthant
