#include <cstring>

#include "core/kernel.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

// Short runs are copied as a block of this size where there is room, which needs no loop.
constexpr size_t kBlock = 16;

// Snappy's raw format: a length, and then literals and copies of earlier output.
class SnappyReader {
 public:
  SnappyReader(std::span<const uint8_t> packed, std::span<uint8_t> bytes)
      : in_(packed.data()),
        inEnd_(in_ + packed.size()),
        start_(bytes.data()),
        out_(start_),
        outEnd_(start_ + bytes.size()) {}

  bool expand() {
    while (in_ < inEnd_ && *in_++ >= 0x80) {
    }
    while (in_ < inEnd_) {
      const size_t tag = *in_++;
      const size_t kind = tag & 3;
      const size_t size = tag >> 2;
      const size_t extra = kind == 0 ? (size < 60 ? 0 : size - 59) : (kind == 3 ? 4 : kind);
      if (extra > inLeft()) return false;
      const size_t number = readNumber(extra);
      const bool sound = kind == 0   ? literal((extra == 0 ? size : number) + 1)
                         : kind == 1 ? copy(((size >> 3) << 8) | number, (size & 7) + 4)
                                     : copy(number, size + 1);
      if (!sound) return false;
    }
    return out_ == outEnd_;
  }

 private:
  [[nodiscard]] size_t inLeft() const { return inEnd_ - in_; }
  [[nodiscard]] size_t outLeft() const { return outEnd_ - out_; }

  size_t readNumber(size_t length) {
    uint32_t word = 0;
    if (inLeft() >= sizeof word) {
      std::memcpy(&word, in_, sizeof word);
    } else {
      std::memcpy(&word, in_, length);
    }
    in_ += length;
    return word & ((uint64_t{1} << (8 * length)) - 1);
  }

  bool literal(size_t length) {
    if (length > inLeft() || length > outLeft()) return false;
    if (length <= kBlock && inLeft() >= kBlock && outLeft() >= kBlock) {
      std::memcpy(out_, in_, kBlock);
    } else {
      std::memcpy(out_, in_, length);
    }
    in_ += length;
    out_ += length;
    return true;
  }

  bool copy(size_t distance, size_t length) {
    if (distance == 0 || distance > static_cast<size_t>(out_ - start_) || length > outLeft()) {
      return false;
    }
    const uint8_t* from = out_ - distance;
    if (distance >= kBlock && length + kBlock <= outLeft()) {
      for (size_t at = 0; at < length; at += kBlock) std::memcpy(out_ + at, from + at, kBlock);
    } else {
      for (size_t at = 0; at < length; ++at) out_[at] = from[at];
    }
    out_ += length;
    return true;
  }

  const uint8_t* in_;
  const uint8_t* inEnd_;
  uint8_t* start_;
  uint8_t* out_;
  uint8_t* outEnd_;
};

size_t expandSnappy(std::span<uint8_t> packed, std::span<uint8_t> bytes) {
  return SnappyReader(packed, bytes).expand() ? 1 : 0;
}

}  // namespace

void exportParquet(Exports& exports) {
  const KernelGroup group(exports, "parquet");
  group.add<expandSnappy>("expandSnappy");
}

}  // namespace orthant::ORTHANT_ISA
