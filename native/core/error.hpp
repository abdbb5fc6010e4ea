#pragma once

#include <stdexcept>

namespace orthant {

// Reaches JavaScript as an error with this `code`; lib/core/base/errors.ts picks the class.
struct Error : std::runtime_error {
  const char* code;
  Error(const char* code, const char* message) : std::runtime_error(message), code(code) {}
};

// The bytes of an index contradict its header: they were detached or overwritten.
[[noreturn]] void throwDamaged();
// The facade checks arguments first, so this means that a buffer changed size under it.
[[noreturn]] void throwBadArgument();
[[noreturn]] void throwTooManyResults();

inline void requireIntact(bool condition) {
  if (!condition) throwDamaged();
}

inline void requireArgument(bool condition) {
  if (!condition) throwBadArgument();
}

}  // namespace orthant
