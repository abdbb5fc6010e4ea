#pragma once

#include "core/block.hpp"
#include "robot/packed.hpp"

// The obstacles of a world; lib/robot/scene.ts describes them.
namespace orthant::robot {

inline constexpr float kRoughness = 0x1p-18F;

enum class Kind : uint32_t {
  kRoundedBox,
  kCylinder,
  kCapt,
  kVoxelTable,
  kSurface,
  kWinding,
  kEvenOdd,
};

struct Part {
  Kind kind;
  uint32_t hasPose;
  uint32_t start;
  // That of a mesh's outline in the blocks, or of a cloud's field in the cells.
  uint32_t secondStart;

  bool isShape() const { return kind <= Kind::kCylinder; }
  bool isCloud() const { return kind == Kind::kCapt || kind == Kind::kVoxelTable; }
};

template <class T>
struct Numbers {
  Pose<T> pose;
  T halfExtents[3];
  T radius;
};

struct Grid {
  static constexpr int kRange = 10;

  float low[3];
  float scale;
  float high[3];
  float strides[2];
};

struct RoughNumbers {
  Numbers<float> numbers;
  float slack;
  Grid grid;
};

// The boxes of eight parts.
struct Boxes {
  static constexpr size_t kCount = 8;

  struct {
    float low[kCount];
    float high[kCount];
  } axes[3];
};

struct Scene {
  std::span<const Part> parts;
  std::span<const Numbers<double>> numbers;
  std::span<const RoughNumbers> roughNumbers;
  std::span<const Boxes> boxes;
  std::span<const uint8_t> cells;
  std::span<uint8_t> blocks;

  Scene(std::span<const uint8_t> bytes, std::span<uint8_t> blocks) : blocks(blocks) {
    Packed packed(bytes);
    parts = packed.next<Part>("parts");
    numbers = packed.next<Numbers<double>>("numbers", parts.size());
    roughNumbers = packed.next<RoughNumbers>("roughNumbers", parts.size());
    boxes = packed.next<Boxes>("boxes", (parts.size() + Boxes::kCount - 1) / Boxes::kCount);
    cells = packed.next<uint8_t>("cells");
  }

  std::span<uint8_t> bytesFrom(size_t start) const {
    requireArgument(start <= blocks.size());
    return blocks.subspan(start);
  }

  Block blockAt(size_t start) const {
    const Block block(bytesFrom(start));
    requireIntact(block.header().dimensions == 3);
    return block;
  }
};

}  // namespace orthant::robot
