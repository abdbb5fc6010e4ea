#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include "simd/vec.hpp"

// Cuts delimited text into rows and cells, as lib/io/text/fallback/rows.ts does.
namespace orthant::ORTHANT_ISA::text {

constexpr uint8_t kQuoted = 1;
constexpr uint8_t kMaybeComment = 2;
constexpr uint32_t kEscaped = 0x80000000;

inline uint64_t loadWord(const uint8_t* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// The top bit of each byte of `word` that equals `byte`.
inline uint64_t bytesEqual(uint64_t word, uint8_t byte) {
  constexpr uint64_t kLow = 0x7f7f7f7f7f7f7f7f;
  const uint64_t difference = word ^ (0x0101010101010101ULL * byte);
  return ~(((difference & kLow) + kLow) | difference | kLow);
}

struct Cell {
  size_t start = 0;
  size_t end = 0;
  bool escaped = false;
};

// Every read is bounded by the size of the text, whatever its bytes and the offsets are.
class RowScanner {
 public:
  static constexpr size_t kNone = SIZE_MAX;

  RowScanner(std::span<const uint8_t> text, uint8_t delimiter)
      : text_(text), delimiter_(delimiter), other_(delimiter == ' ' ? '\t' : delimiter) {}

  // The first such byte from `at`, or the size of the text.
  [[nodiscard]] size_t find(uint8_t byte, size_t at) const {
    if (at >= text_.size()) return text_.size();
    const void* found = std::memchr(&text_[at], byte, text_.size() - at);
    return found != nullptr ? static_cast<const uint8_t*>(found) - text_.data() : text_.size();
  }

  // The line feed that ends a row of quoted cells; 0 if its quotes are mere characters; kNone if
  // one is left open.
  [[nodiscard]] size_t endOfQuoted(size_t start) const {
    bool quoted = false;
    for (size_t at = start;; ++at) {
      at = skipPadding(at);
      if (byteAt(at) == '"') {
        quoted = true;
        const size_t close = closingQuote(at).end;
        // A stray quote in a comment must not take in the lines below it.
        if (startsComment(start) && find('\n', at) < close) return 0;
        if (close == text_.size()) return kNone;
        for (at = close + 1; !endsCell(byteAt(at)); ++at) {
          if (!isPadding(byteAt(at))) return 0;
        }
      }
      at = endOfCell(at);
      if (byteAt(at) == '\n') return quoted ? at : 0;
    }
  }

  // The first byte of a row's first cell, 0 if that is empty, and -1 if all its cells are.
  [[nodiscard]] int firstByte(size_t at, bool quoted) const {
    const uint8_t byte = byteAt(at);
    if (byte > '"' && byte != delimiter_) return byte;
    Cell cell;
    for (bool first = true; nextCell(at, quoted, cell); first = false) {
      if (cell.end > cell.start) return first ? byteAt(cell.start) : 0;
    }
    return -1;
  }

  // Reads the cell at `at`, which is kNone when the row has ended.
  bool nextCell(size_t& at, bool quoted, Cell& cell) const {
    if (at == kNone) return false;
    at = skipPadding(at);
    if (quoted && byteAt(at) == '"') {
      cell = closingQuote(at);
      at = endOfCell(cell.end);
    } else {
      cell = {.start = at, .end = endOfCell(at)};
      at = cell.end;
      while (cell.end > cell.start && isPadding(byteAt(cell.end - 1))) --cell.end;
      if (delimiter_ == ' ' && cell.end == cell.start) return false;
    }
    at = byteAt(at) == '\n' ? kNone : at + 1;
    return true;
  }

  // Passes over up to `count` cells of a row without quotes, by counting delimiters a word at a
  // time. Returns how many it passed.
  size_t skipCells(size_t& at, size_t count) const {
    if (delimiter_ == ' ' || at == kNone) return 0;
    size_t passed = 0;
    for (size_t word = at; passed < count && word + 8 <= text_.size(); word += 8) {
      const uint64_t bytes = loadWord(&text_[word]);
      if (bytesEqual(bytes, '\n') != 0) break;
      for (uint64_t found = bytesEqual(bytes, delimiter_); found != 0 && passed < count;
           found &= found - 1, ++passed) {
        at = word + std::countr_zero(found) / 8 + 1;
      }
    }
    return passed;
  }

 private:
  [[nodiscard]] uint8_t byteAt(size_t at) const { return at < text_.size() ? text_[at] : '\n'; }

  [[nodiscard]] bool isPadding(uint8_t byte) const {
    return byte == ' ' || (byte == '\t' && delimiter_ != '\t');
  }

  [[nodiscard]] bool endsCell(uint8_t byte) const {
    return byte == delimiter_ || byte == '\n' || byte == other_;
  }

  [[nodiscard]] size_t skipPadding(size_t at) const {
    while (isPadding(byteAt(at))) ++at;
    return at;
  }

  [[nodiscard]] size_t endOfCell(size_t at) const {
    for (; at + 8 <= text_.size(); at += 8) {
      const uint64_t word = loadWord(&text_[at]);
      const uint64_t found =
          bytesEqual(word, delimiter_) | bytesEqual(word, '\n') | bytesEqual(word, other_);
      if (found != 0) return at + std::countr_zero(found) / 8;
    }
    while (!endsCell(byteAt(at))) ++at;
    return at;
  }

  // The cell whose quote opens at `at`. It ends with the text if the quote is not closed.
  [[nodiscard]] Cell closingQuote(size_t at) const {
    Cell cell{.start = at + 1, .end = find('"', at + 1)};
    while (byteAt(cell.end + 1) == '"') {
      cell.escaped = true;
      cell.end = find('"', cell.end + 2);
    }
    return cell;
  }

  // A spreadsheet's `#N/A` or `#REF!`, and a `#12`, are cells.
  [[nodiscard]] bool startsComment(size_t at) const {
    if (byteAt(at) == '/') return byteAt(at + 1) == '/';
    if (byteAt(at) != '#' || (byteAt(at + 1) >= '0' && byteAt(at + 1) <= '9')) return false;
    if (byteAt(at + 1) == 'N' && byteAt(at + 2) == '/' && byteAt(at + 3) == 'A') return false;
    constexpr std::string_view kErrorLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0";
    size_t end = at + 1;
    while (end < at + 15 && kErrorLetters.find(static_cast<char>(byteAt(end))) != kNone) ++end;
    return end == at + 1 || (byteAt(end) != '!' && byteAt(end) != '?');
  }

  std::span<const uint8_t> text_;
  uint8_t delimiter_;
  uint8_t other_;
};

}  // namespace orthant::ORTHANT_ISA::text
