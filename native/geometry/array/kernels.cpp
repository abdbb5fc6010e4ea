#include <cmath>
#include <cstring>

#include "core/kernel.hpp"
#include "simd/vec.hpp"

// lib/geometry/array/kernel.ts describes the kernel, and layout.ts there the columns.
namespace orthant::ORTHANT_ISA {
namespace {

enum Type : uint8_t { kAny, kPoint, kLine, kPolygon, kMultiPoint, kCollection = 7 };

constexpr uint32_t kHasSrid = 0x20000000;
constexpr uint32_t kMaxDepth = 128;
constexpr size_t kVertexBytes = 2 * sizeof(double);

struct Columns {
  std::span<uint32_t> rowOffsets;
  std::span<uint8_t> tagBytes;
  std::span<uint32_t> geometryOffsets, pathOffsets;
  std::span<double> xy;
};

struct State {
  uint32_t rows, geometries, paths, vertices, srid;
};

// Reads one row. Each method tells whether all was plain and fitted.
class RowReader {
 public:
  RowReader(std::span<const uint8_t> row, const Columns& columns, State before)
      : rest_(row), columns_(columns), state_(before) {}

  const State& state() const { return state_; }

  bool readRow() {
    if (!rest_.empty() && !(readGeometry(kAny, 0) && rest_.empty())) return false;
    return put(columns_.rowOffsets, ++state_.rows, state_.geometries);
  }

 private:
  static bool put(std::span<uint32_t> offsets, size_t at, uint32_t value) {
    if (at >= offsets.size()) return false;
    offsets[at] = value;
    return true;
  }

  template <class T>
  bool read(T& value) {
    if (rest_.size() < sizeof value) return false;
    std::memcpy(&value, rest_.data(), sizeof value);
    rest_ = rest_.subspan(sizeof value);
    return true;
  }

  bool readType(uint32_t& type) {
    uint8_t order = 0;
    if (!read(order) || order != 1 || !read(type)) return false;
    if ((type & kHasSrid) != 0) {
      int32_t srid = 0;
      if (!read(srid) || srid <= 0) return false;
      if (state_.srid == 0) state_.srid = srid;
      if (state_.srid != static_cast<uint32_t>(srid)) return false;
      type -= kHasSrid;
    }
    return type >= kPoint && type <= kCollection;
  }

  bool readGeometry(uint32_t expected, uint32_t depth) {
    uint32_t type = 0;
    const size_t geometry = state_.geometries++;
    if (!readType(type) || (expected != kAny && type != expected) || depth > kMaxDepth ||
        2 * geometry + 1 >= columns_.tagBytes.size())
      return false;
    columns_.tagBytes[2 * geometry] = static_cast<uint8_t>(type);
    columns_.tagBytes[2 * geometry + 1] = static_cast<uint8_t>(depth);
    const auto endPaths = [&] { return put(columns_.geometryOffsets, geometry + 1, state_.paths); };
    if (type == kPoint) return readPoint() && endPaths();
    uint32_t count = 0;
    if (!read(count)) return false;
    if (type == kLine) return readPath(count) && endPaths();
    if (type == kPolygon) return readRings(count) && endPaths();
    const uint32_t member = type == kCollection ? uint32_t{kAny} : type - kMultiPoint + kPoint;
    bool isPlain = endPaths();
    for (; isPlain && count > 0; --count) isPlain = readGeometry(member, depth + 1);
    return isPlain;
  }

  // An empty point, which is NaN, is not plain.
  bool readPoint() {
    return readPath(1) && !std::isnan(columns_.xy[2 * (size_t{state_.vertices} - 1)]);
  }

  bool readRings(uint32_t count) {
    for (uint32_t vertices = 0; count > 0; --count)
      if (!read(vertices) || !readPath(vertices)) return false;
    return true;
  }

  ORTHANT_INLINE bool readPath(uint32_t vertices) {
    const size_t first = state_.vertices;
    if (vertices > rest_.size() / kVertexBytes || 2 * (first + vertices) > columns_.xy.size())
      return false;
    if (vertices > 0) std::memcpy(&columns_.xy[2 * first], rest_.data(), vertices * kVertexBytes);
    rest_ = rest_.subspan(vertices * kVertexBytes);
    return put(columns_.pathOffsets, ++state_.paths, state_.vertices += vertices);
  }

  std::span<const uint8_t> rest_;
  const Columns& columns_;
  State state_;
};

size_t readPlainRows(std::span<uint8_t> wkb, std::span<uint32_t> starts, std::span<uint32_t> ends,
                     std::span<uint32_t> rowOffsets, std::span<uint8_t> tagBytes,
                     std::span<uint32_t> geometryOffsets, std::span<uint32_t> pathOffsets,
                     std::span<double> xy, std::span<uint32_t> state) {
  requireArgument(starts.size() == ends.size() && state.size_bytes() == sizeof(State));
  const Columns columns{rowOffsets, tagBytes, geometryOffsets, pathOffsets, xy};
  State done{};
  std::memcpy(&done, state.data(), sizeof done);
  size_t row = 0;
  for (; row < starts.size(); ++row) {
    const size_t start = starts[row], end = ends[row];
    if (start > end || end > wkb.size()) break;
    RowReader reader(wkb.subspan(start, end - start), columns, done);
    if (!reader.readRow()) break;
    done = reader.state();
  }
  std::memcpy(state.data(), &done, sizeof done);
  return row;
}

}  // namespace

void exportWkb(Exports& exports) {
  KernelGroup(exports, "wkb").add<readPlainRows>("readPlainRows");
}

}  // namespace orthant::ORTHANT_ISA
