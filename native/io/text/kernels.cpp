#include <cmath>

#include "core/kernel.hpp"
#include "io/text/decimal.hpp"
#include "io/text/format.hpp"
#include "io/text/rows.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using text::RowScanner;

size_t findRows(std::span<uint8_t> text, uint32_t delimiter, std::span<double> cursor,
                std::span<uint32_t> starts, std::span<double> lines, std::span<uint8_t> flags) {
  requireArgument(cursor.size() == 2 && cursor[0] >= 0 && cursor[0] < text::kEscaped &&
                  lines.size() == starts.size() && flags.size() == starts.size());
  const RowScanner scanner(text, static_cast<uint8_t>(delimiter));
  auto at = static_cast<size_t>(cursor[0]);
  double line = cursor[1];
  size_t count = 0;
  for (size_t quote = scanner.find('"', at); at < text.size() && count < starts.size();) {
    if (quote < at) quote = scanner.find('"', at);
    size_t end = scanner.find('\n', at);
    const size_t quotedEnd = quote < end ? scanner.endOfQuoted(at) : 0;
    if (quotedEnd == RowScanner::kNone) break;
    const int first = scanner.firstByte(at, quotedEnd > 0);
    if (first >= 0) {
      starts[count] = static_cast<uint32_t>(at);
      lines[count] = line;
      flags[count++] = (quotedEnd > 0 ? text::kQuoted : 0) |
                       (first == '#' || first == '/' ? text::kMaybeComment : 0);
    }
    for (++line; end < quotedEnd; ++line) end = scanner.find('\n', end + 1);
    at = end + 1;
  }
  cursor[0] = static_cast<double>(at);
  cursor[1] = line;
  return count;
}

size_t findCells(std::span<uint8_t> text, uint32_t delimiter, std::span<uint32_t> rows,
                 std::span<uint8_t> flags, std::span<uint32_t> places, std::span<uint32_t> starts,
                 std::span<uint32_t> ends, std::span<uint32_t> widths) {
  const bool measures = !widths.empty();
  requireArgument(flags.size() == rows.size() && starts.size() == rows.size() * places.size() &&
                  ends.size() == starts.size() && (!measures || widths.size() == 2 * rows.size()));
  const RowScanner scanner(text, static_cast<uint8_t>(delimiter));
  size_t escapes = 0;
  for (size_t row = 0; row < rows.size(); ++row) {
    const bool quoted = (flags[row] & text::kQuoted) != 0;
    size_t at = rows[row];
    size_t cells = 0;
    size_t used = 0;
    text::Cell cell;
    for (size_t next = 0; measures || next < places.size(); ++cells) {
      const bool isWanted = next < places.size() && places[next] >= cells;
      if (isWanted && !quoted) cells += scanner.skipCells(at, places[next] - cells);
      if (!scanner.nextCell(at, quoted, cell)) break;
      if (cell.end > cell.start) used = cells + 1;
      if (!isWanted || places[next] != cells) continue;
      starts[next * rows.size() + row] =
          static_cast<uint32_t>(cell.start) | (cell.escaped ? text::kEscaped : 0);
      ends[next++ * rows.size() + row] = static_cast<uint32_t>(cell.end);
      escapes += cell.escaped ? 1 : 0;
    }
    if (!measures) continue;
    widths[2 * row] = static_cast<uint32_t>(cells);
    widths[2 * row + 1] = static_cast<uint32_t>(used);
  }
  return escapes;
}

std::span<const uint8_t> cellOf(std::span<uint8_t> text, size_t start, size_t end) {
  return start < end && end <= text.size() ? text.subspan(start, end - start)
                                           : std::span<uint8_t>();
}

void parseNumbers(std::span<uint8_t> text, std::span<uint32_t> starts, std::span<uint32_t> ends,
                  uint32_t mark, std::span<double> values, uint32_t stride) {
  requireArgument(ends.size() == starts.size() &&
                  (starts.empty() || (starts.size() - 1) * stride < values.size()));
  for (size_t row = 0; row < starts.size(); ++row) {
    const auto cell = cellOf(text, starts[row], ends[row]);
    const uint8_t* at = cell.data();
    const uint8_t* const end = at + cell.size();
    const double value = text::readDecimal(at, end, static_cast<uint8_t>(mark));
    values[row * stride] = at == end ? value : text::kNoNumber;
  }
}

bool parsePoint(std::span<const uint8_t> cell, double& x, double& y) {
  constexpr std::string_view kShortest = "POINT(0 0)";
  if (cell.size() < kShortest.size() || std::memcmp(cell.data(), "POINT", 5) != 0) return false;
  const uint8_t* at = &cell[cell[5] == ' ' ? 6 : 5];
  const uint8_t* const end = &cell.back();
  if (*at++ != '(' || *end != ')') return false;
  x = text::readDecimal(at, end, '.');
  if (at == end || *at++ != ' ') return false;
  y = text::readDecimal(at, end, '.');
  return at == end && !std::isnan(x + y);
}

void parsePoints(std::span<uint8_t> text, std::span<uint32_t> starts, std::span<uint32_t> ends,
                 std::span<double> xy) {
  requireArgument(ends.size() == starts.size() && xy.size() == 2 * starts.size());
  for (size_t row = 0; row < starts.size(); ++row) {
    if (!parsePoint(cellOf(text, starts[row], ends[row]), xy[2 * row], xy[2 * row + 1])) {
      xy[2 * row] = text::kNoNumber;
    }
  }
}

size_t unifyLineEnds(std::span<uint8_t> text, bool afterReturn, std::span<uint8_t> copy) {
  requireArgument(copy.size() >= text.size());
  const RowScanner scanner(text, '\n');
  size_t length = 0;
  for (size_t at = 0; at < text.size(); afterReturn = true) {
    if (afterReturn && text[at] == '\n') ++at;
    const size_t end = scanner.find('\r', at);
    std::memmove(copy.data() + length, text.data() + at, end - at);
    length += end - at;
    if (end < text.size()) copy[length++] = '\n';
    at = end + 1;
  }
  return length;
}

// A value that repeats the one before, as a query's do in each of its results, is copied.
template <class Format>
void formatAll(const void* words, size_t count, std::span<uint8_t> text,
               std::span<uint32_t> offsets, Format format) {
  requireArgument(offsets.size() == count + 1 && text.size() >= count * text::kNumberBytes);
  char* const start = reinterpret_cast<char*>(text.data());
  char* out = start;
  const char* before = nullptr;
  uint64_t previous = 0;
  for (size_t row = 0; row < count; ++row) {
    const uint64_t word = text::loadWord(static_cast<const uint8_t*>(words) + 8 * row);
    char* const cell = out;
    if (before != nullptr && word == previous) {
      std::memmove(cell, before, text::kNumberBytes);
      out += cell - before;
    } else {
      out = format(cell, word);
    }
    before = cell;
    previous = word;
    offsets[row + 1] = static_cast<uint32_t>(out - start);
  }
}

size_t formatNumbers(std::span<double> values, std::span<uint8_t> text,
                     std::span<uint32_t> offsets) {
  if (!text::kFormatsDoubles) return 0;
  formatAll(values.data(), values.size(), text, offsets, [](char* out, uint64_t word) {
    return text::formatNumber(out, std::bit_cast<double>(word));
  });
  return 1;
}

size_t formatLongs(std::span<int32_t> halves, uint32_t scale, std::span<uint8_t> text,
                   std::span<uint32_t> offsets) {
  requireArgument(scale <= 10);
  formatAll(halves.data(), halves.size() / 2, text, offsets, [scale](char* out, uint64_t word) {
    return text::formatDecimal(out, static_cast<int64_t>(word), scale);
  });
  return 1;
}

void measureCells(std::span<uint8_t> text, std::span<uint32_t> starts, std::span<uint32_t> ends,
                  uint32_t delimiter, std::span<uint8_t> quoted, std::span<uint32_t> lengths) {
  requireArgument(ends.size() == starts.size() && lengths.size() == starts.size() &&
                  (quoted.empty() || quoted.size() == starts.size()));
  const auto isBlank = [](uint8_t byte) { return byte == ' ' || byte == '\t'; };
  std::array<uint8_t, 256> isSpecial{};
  for (const uint32_t byte : {uint32_t{'"'}, uint32_t{'\n'}, uint32_t{'\r'}, delimiter & 0xff})
    isSpecial[byte] = 1;
  for (size_t row = 0; row < starts.size(); ++row) {
    const auto cell = cellOf(text, starts[row], ends[row]);
    lengths[row] += static_cast<uint32_t>(cell.size()) + 1;
    if (quoted.empty() || cell.empty()) continue;
    uint8_t needsQuotes = isBlank(cell.front()) || isBlank(cell.back()) ? 1 : 0;
    for (const uint8_t byte : cell) needsQuotes |= isSpecial[byte];
    quoted[row] = needsQuotes;
    if (needsQuotes != 0) lengths[row] += 2 + static_cast<uint32_t>(std::ranges::count(cell, '"'));
  }
}

void copyCells(std::span<uint8_t> text, std::span<uint32_t> starts, std::span<uint32_t> ends,
               std::span<uint8_t> quoted, uint32_t separator, std::span<uint32_t> cursors,
               std::span<uint8_t> rows) {
  requireArgument(ends.size() == starts.size() && cursors.size() == starts.size() &&
                  (quoted.empty() || quoted.size() == starts.size()));
  for (size_t row = 0; row < starts.size(); ++row) {
    const auto cell = cellOf(text, starts[row], ends[row]);
    const bool isQuoted = !quoted.empty() && quoted[row] != 0;
    const size_t size = cell.size() + (isQuoted ? 2 + std::ranges::count(cell, '"') : 0);
    const size_t at = cursors[row];
    requireArgument(at + size < rows.size());
    uint8_t* out = &rows[at];
    if (isQuoted) {
      *out++ = '"';
      for (const uint8_t byte : cell) {
        *out++ = byte;
        if (byte == '"') *out++ = byte;
      }
      *out = '"';
    } else {
      std::ranges::copy(cell, out);
    }
    rows[at + size] = static_cast<uint8_t>(separator);
    cursors[row] = static_cast<uint32_t>(at + size + 1);
  }
}

}  // namespace

void exportText(Exports& exports) {
  const KernelGroup group(exports, "text");
  group.add<findRows>("findRows");
  group.add<findCells>("findCells");
  group.add<parseNumbers>("parseNumbers");
  group.add<parsePoints>("parsePoints");
  group.add<unifyLineEnds>("unifyLineEnds");
  group.add<formatNumbers>("formatNumbers");
  group.add<formatLongs>("formatLongs");
  group.add<measureCells>("measureCells");
  group.add<copyCells>("copyCells");
}

}  // namespace orthant::ORTHANT_ISA
