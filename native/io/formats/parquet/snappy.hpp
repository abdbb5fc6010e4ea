#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <span>

#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA::parquet {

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

// Finds repeats of four bytes through a table of hashes, within blocks whose offsets fit 16 bits.
class SnappyWriter {
 public:
  static size_t mostBytesFor(size_t length) { return 32 + length + length / 6; }

  explicit SnappyWriter(uint8_t* packed) : out_(packed) {}

  // Returns where the output ends.
  uint8_t* pack(std::span<const uint8_t> bytes) {
    size_t length = bytes.size();
    for (; length >= 0x80; length >>= 7) put(length | 0x80);
    put(length);
    for (size_t at = 0; at < bytes.size(); at += kWindow) {
      packBlock(bytes.subspan(at, std::min(kWindow, bytes.size() - at)));
    }
    return out_;
  }

 private:
  static constexpr size_t kWindow = 1 << 16;
  static constexpr int kHashBits = 13;

  void put(size_t byte) { *out_++ = static_cast<uint8_t>(byte); }

  void packBlock(std::span<const uint8_t> block) {
    const auto wordAt = [&](size_t at) {
      uint32_t word = 0;
      std::memcpy(&word, &block[at], sizeof word);
      return word;
    };
    std::array<uint16_t, 1 << kHashBits> seen{};
    size_t done = 0;
    for (size_t at = 1; at + 4 <= block.size();) {
      uint16_t& slot = seen[(wordAt(at) * 0x9e3779b1) >> (32 - kHashBits)];
      const size_t earlier = slot;
      slot = static_cast<uint16_t>(at);
      if (wordAt(earlier) != wordAt(at)) {
        // The longer nothing repeats, the fewer places are tried.
        at += 1 + (at - done) / 32;
        continue;
      }
      size_t length = 4;
      while (at + length < block.size() && block[earlier + length] == block[at + length]) ++length;
      literal(block.subspan(done, at - done));
      copy(at - earlier, length);
      done = at += length;
    }
    literal(block.subspan(done));
  }

  void literal(std::span<const uint8_t> bytes) {
    if (bytes.empty()) return;
    const size_t size = bytes.size() - 1;
    put((size < 60 ? size : 61) << 2);
    if (size >= 60) {
      put(size);
      put(size >> 8);
    }
    std::memcpy(out_, bytes.data(), bytes.size());
    out_ += bytes.size();
  }

  void copy(size_t distance, size_t length) {
    while (length > 0) {
      const size_t piece = std::min<size_t>(length, 64);
      const bool isShort = piece >= 4 && piece < 12 && distance < 2048;
      put(isShort ? 1 | ((piece - 4) << 2) | ((distance >> 8) << 5) : 2 | ((piece - 1) << 2));
      put(distance);
      if (!isShort) put(distance >> 8);
      length -= piece;
    }
  }

  uint8_t* out_;
};

}  // namespace orthant::ORTHANT_ISA::parquet
