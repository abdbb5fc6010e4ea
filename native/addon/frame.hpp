#pragma once

#include <napi.h>

#include <deque>
#include <exception>

#include "core/call.hpp"
#include "core/parallel.hpp"

namespace orthant {

// What the addon keeps for one JavaScript thread.
struct Instance {
  struct Binding {
    Instance* instance;
    Exports::Entry entry;
  };

  std::deque<Binding> bindings;
  Scratch scratch;
  HelperLease helpers;
  // Otherwise every job runs at once, and gives no promise.
  bool mayUseBackground = true;

  Napi::ObjectReference scratchOwner;
  Napi::FunctionReference allocateHits;
  Napi::FunctionReference makeError;
};

struct Call::Frame {
  static constexpr size_t kMaxArguments = 12;

  Napi::Env env;
  Instance* instance = nullptr;
  size_t count = 0;
  napi_value arguments[kMaxArguments];
  napi_value result = nullptr;

  explicit Frame(napi_env env) : env(env) {}
  static Frame& of(const Call& call) { return call.frame_; }
  napi_value at(size_t position) const {
    requireArgument(position < count);
    return arguments[position];
  }
};

template <class T>
std::span<T> viewOf(napi_env env, napi_value value);

// The JavaScript error for a C++ exception; null if JavaScript can no longer run.
napi_value errorFor(Napi::Env env, const std::exception_ptr& failure);

}  // namespace orthant
