#include "addon/frame.hpp"
#include "addon/instruction_sets.hpp"

namespace orthant {
namespace {

// Plain Node-API: this is the path of every single query. Each argument that is asked for costs
// time, whether it was passed or not.
template <size_t MostArguments>
napi_value invoke(napi_env env, napi_callback_info info) {
  Call::Frame frame(env);
  frame.count = MostArguments;
  void* data = nullptr;
  if (napi_get_cb_info(env, info, &frame.count, frame.arguments, nullptr, &data) != napi_ok)
    return nullptr;
  frame.count = std::min(frame.count, MostArguments);
  const auto& binding = *static_cast<const Instance::Binding*>(data);
  frame.instance = binding.instance;
  frame.instance->scratch.hits.clear();
  try {
    Call call(frame, frame.count, frame.instance->scratch);
    binding.entry(call);
    return frame.result;
  } catch (...) {
    if (const napi_value error = errorFor(env, std::current_exception())) napi_throw(env, error);
    return nullptr;
  }
}

class ObjectExports : public Exports {
 public:
  ObjectExports(Napi::Object target, Instance& instance) : target_(target), instance_(instance) {}

  void add(const char* group, const char* name, Entry entry,
           std::initializer_list<const char*> types) override {
    const Napi::Env env = target_.Env();
    if (!target_.HasOwnProperty(group)) target_.Set(group, Napi::Object::New(env));
    instance_.bindings.push_back({&instance_, entry});
    std::string signature;
    size_t named = 0;
    for (const char* type : types) {
      if (type != nullptr) signature.append(named++ == 0 ? "" : ", ").append(type);
    }
    // The last is the result.
    const napi_callback callback =
        named - 1 <= kFewArguments ? invoke<kFewArguments> : invoke<Call::Frame::kMaxArguments>;
    napi_value function = nullptr;
    if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, &instance_.bindings.back(),
                             &function) != napi_ok) {
      throw Napi::Error::New(env);
    }
    Napi::Object(env, function).Set("types", signature);
    target_.Get(group).ToObject().Set(name, function);
  }

 private:
  static constexpr size_t kFewArguments = 3;

  Napi::Object target_;
  Instance& instance_;
};

// Takes the scratch arrays and callbacks of lib/core/backend/addon.ts, and only then gives out the
// kernels.
Napi::Value attach(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  Instance& instance = *env.GetInstanceData<Instance>();
  const Napi::Object host = info[0].ToObject();
  const auto input = viewOf<double>(env, host.Get("input"));
  const auto ids = viewOf<uint32_t>(env, host.Get("ids"));
  const auto distances = viewOf<double>(env, host.Get("distances"));
  requireArgument(input.size() == Scratch::kInputs && ids.size() == Scratch::kResults &&
                  distances.size() == Scratch::kResults);
  instance.scratch = {input.data(), ids.data(), distances.data(), {}};
  instance.mayUseBackground = host.Get("mayUseBackground").ToBoolean();
  instance.scratchOwner = Napi::Persistent(host);
  instance.allocateHits = Napi::Persistent(host.Get("allocateHits").As<Napi::Function>());
  instance.makeError = Napi::Persistent(host.Get("makeError").As<Napi::Function>());

  Napi::Object backends = Napi::Object::New(env);
  for (const InstructionSet& set : usableInstructionSets()) {
    const Napi::Object kernels = Napi::Object::New(env);
    ObjectExports exports(kernels, instance);
    set.exportKernels(exports);
    backends.Set(set.name, kernels);
  }
  return backends;
}

Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Instance());
  exports.Set("attach", Napi::Function::New(env, attach));
  return exports;
}

}  // namespace

NODE_API_MODULE(orthant, initialise)

}  // namespace orthant
