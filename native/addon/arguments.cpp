#include "addon/frame.hpp"

namespace orthant {
namespace {

template <class T>
constexpr napi_typedarray_type elementType() {
  if constexpr (std::is_same_v<T, uint8_t>) return napi_uint8_array;
  if constexpr (std::is_same_v<T, uint32_t>) return napi_uint32_array;
  if constexpr (std::is_same_v<T, int32_t>) return napi_int32_array;
  if constexpr (std::is_same_v<T, float>) return napi_float32_array;
  return napi_float64_array;
}

struct TypedArray {
  napi_typedarray_type type{};
  size_t length = 0;
  void* data = nullptr;

  // Unlike the ArrayBuffer calls, this one works on shared memory.
  bool read(napi_env env, napi_value value) {
    return napi_get_typedarray_info(env, value, &type, &length, &data, nullptr, nullptr) == napi_ok;
  }
};

}  // namespace

template <class T>
std::span<T> viewOf(napi_env env, napi_value value) {
  TypedArray array;
  if (!array.read(env, value)) {
    requireArgument(Napi::Value(env, value).IsUndefined());
    return {};
  }
  requireArgument(array.type == elementType<T>());
  return {static_cast<T*>(array.data), array.length};
}

template <class T>
std::span<T> Call::array(size_t position) const {
  return viewOf<T>(frame_.env, frame_.at(position));
}

template std::span<uint32_t> viewOf(napi_env, napi_value);
template std::span<int32_t> viewOf(napi_env, napi_value);
template std::span<double> viewOf(napi_env, napi_value);
template std::span<uint8_t> Call::array(size_t) const;
template std::span<uint32_t> Call::array(size_t) const;
template std::span<int32_t> Call::array(size_t) const;
template std::span<float> Call::array(size_t) const;
template std::span<double> Call::array(size_t) const;

std::span<uint8_t> Call::bytes(size_t position) const {
  TypedArray array;
  requireArgument(napi_get_typedarray_info(frame_.env, frame_.at(position), nullptr, &array.length,
                                           &array.data, nullptr, nullptr) == napi_ok);
  return {static_cast<uint8_t*>(array.data), array.length};
}

Coordinates Call::coordinates(size_t position) const {
  TypedArray array;
  requireArgument(array.read(frame_.env, frame_.at(position)));
  if (array.type == napi_float32_array) return {array.data, array.length, Precision::kFloat32};
  if (array.type == napi_float64_array) return {array.data, array.length, Precision::kFloat64};
  requireArgument(array.type == napi_int32_array);
  return {array.data, array.length, Precision::kInt32};
}

double Call::number(size_t position) const {
  double value = 0;
  requireArgument(napi_get_value_double(frame_.env, frame_.at(position), &value) == napi_ok);
  return value;
}

uint32_t Call::count(size_t position) const {
  uint32_t value = 0;
  requireArgument(napi_get_value_uint32(frame_.env, frame_.at(position), &value) == napi_ok);
  return value;
}

bool Call::flag(size_t position) const {
  bool value = false;
  requireArgument(napi_get_value_bool(frame_.env, frame_.at(position), &value) == napi_ok);
  return value;
}

}  // namespace orthant
