#include "core/error.hpp"

namespace orthant {

void throwDamaged() {
  throw Error("ERR_FORMAT", "the bytes of this index were changed after it was opened");
}

void throwBadArgument() {
  throw Error("ERR_INVALID_TYPE", "a kernel argument has the wrong type or length");
}

void throwTooManyResults() {
  throw Error("ERR_TOO_LARGE",
              "the result would hold more than 268435456 items; ask in smaller batches");
}

}  // namespace orthant
