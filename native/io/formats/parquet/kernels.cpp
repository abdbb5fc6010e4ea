#include "core/kernel.hpp"
#include "io/formats/parquet/snappy.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

size_t expandSnappy(std::span<uint8_t> packed, std::span<uint8_t> bytes) {
  return parquet::SnappyReader(packed, bytes).expand() ? 1 : 0;
}

size_t packSnappy(std::span<uint8_t> bytes, std::span<uint8_t> packed) {
  requireArgument(packed.size() >= parquet::SnappyWriter::mostBytesFor(bytes.size()));
  return parquet::SnappyWriter(packed.data()).pack(bytes) - packed.data();
}

}  // namespace

void exportParquet(Exports& exports) {
  const KernelGroup group(exports, "parquet");
  group.add<expandSnappy>("expandSnappy");
  group.add<packSnappy>("packSnappy");
}

}  // namespace orthant::ORTHANT_ISA
