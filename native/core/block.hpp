#pragma once

#include <cstdint>
#include <cstring>
#include <span>

#include "core/error.hpp"
#include "core/limits.hpp"
#include "simd/compiler.hpp"

namespace orthant {

enum class Precision : uint8_t { kFloat32, kFloat64, kInt32 };

// The first bytes of every index; see docs/format/README.md.
struct Header {
  uint32_t magic;
  uint16_t version;
  uint16_t kind;
  double byteLength;
  uint32_t checksum[2];
  uint32_t size;
  uint32_t dimensions;
  Precision precision;
  uint8_t metric;
  uint8_t reserved[6];
  double metricParameter;
};
static_assert(sizeof(Header) == 48);

// The bytes of one index, which JavaScript owns. Their owner may overwrite them at any time, so
// the header is read once, and a kernel checks every offset that it takes from the rest.
class Block {
 public:
  static constexpr size_t kHeaderBytes = 128;

  explicit Block(std::span<uint8_t> bytes) : bytes_(bytes) {
    requireIntact(bytes.size() >= kHeaderBytes &&
                  reinterpret_cast<uintptr_t>(bytes.data()) % 8 == 0);
    std::memcpy(&header_, bytes.data(), sizeof header_);
    requireIntact(header_.dimensions >= 1 && header_.dimensions <= kMaxDimensions);
  }

  const Header& header() const { return header_; }
  std::span<uint8_t> bytes() const { return bytes_; }

  // The 80 header bytes that each kind of index defines for itself.
  template <class Fields>
  Fields* fields() const {
    static_assert(sizeof(Header) + sizeof(Fields) <= kHeaderBytes);
    return reinterpret_cast<Fields*>(bytes_.data() + sizeof(Header));
  }

 private:
  std::span<uint8_t> bytes_;
  Header header_;
};

// Walks the arrays after the header, each of which starts a cache line.
class Sections {
 public:
  explicit Sections(const Block& block) : bytes_(block.bytes()) {}

  template <class T>
  ORTHANT_INLINE T* take(uint64_t count) {
    const uint64_t start = (end_ + kCacheLine - 1) / kCacheLine * kCacheLine;
    end_ = start + count * sizeof(T);
    requireIntact(count <= bytes_.size() && end_ <= bytes_.size());
    return reinterpret_cast<T*>(bytes_.data() + start);
  }

 private:
  std::span<uint8_t> bytes_;
  uint64_t end_ = Block::kHeaderBytes;
};

}  // namespace orthant
