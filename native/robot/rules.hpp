#pragma once

#include <span>

namespace orthant::robot {

// The `padding` and `allow` of a check; lib/robot/rules.ts describes the numbers.
class Rules {
 public:
  explicit Rules(std::span<const double> numbers) : numbers_(numbers) {}

  double padding() const { return numbers_.empty() ? 0 : numbers_[0]; }

  bool allows(size_t link, size_t part) const {
    for (size_t at = 1; at + 1 < numbers_.size(); at += 2) {
      if (numbers_[at] == static_cast<double>(link) &&
          numbers_[at + 1] == static_cast<double>(part))
        return true;
    }
    return false;
  }

 private:
  std::span<const double> numbers_;
};

}  // namespace orthant::robot
