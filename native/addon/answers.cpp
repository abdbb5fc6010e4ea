#include <new>
#include <utility>

#include "addon/frame.hpp"
#include "core/columns.hpp"

namespace orthant {
namespace {

// Makes the answer once the work is done, from the call's arguments.
using Finish = std::function<Napi::Value(Napi::Env, const napi_value* arguments)>;

class AsyncJob : public Napi::AsyncWorker {
 public:
  AsyncJob(const Call::Frame& frame, std::function<void()> work, Finish finish)
      : Napi::AsyncWorker(frame.env, "orthant"),
        deferred_(frame.env),
        work_(std::move(work)),
        finish_(std::move(finish)) {
    for (size_t i = 0; i < frame.count; ++i) {
      const Napi::Value argument(frame.env, frame.at(i));
      if (argument.IsObject()) arguments_[i] = Napi::Persistent(argument);
    }
  }

  Napi::Promise promise() const { return deferred_.Promise(); }

 private:
  void Execute() override {
    try {
      work_();
    } catch (...) {
      failure_ = std::current_exception();
    }
  }

  void OnOK() override {
    try {
      if (failure_) std::rethrow_exception(failure_);
      napi_value arguments[Call::Frame::kMaxArguments];
      for (size_t i = 0; i < std::size(arguments); ++i) arguments[i] = arguments_[i].Value();
      deferred_.Resolve(finish_(Env(), arguments));
    } catch (...) {
      // This fails in a worker that is being terminated, where nobody waits for the promise.
      if (const napi_value error = errorFor(Env(), std::current_exception()))
        deferred_.Reject(error);
    }
  }

  Napi::Promise::Deferred deferred_;
  std::function<void()> work_;
  Finish finish_;
  Napi::Reference<Napi::Value> arguments_[Call::Frame::kMaxArguments];
  std::exception_ptr failure_;
};

void runJob(Call::Frame& frame, size_t async, std::function<void()> work, Finish finish) {
  if (!Napi::Value(frame.env, frame.at(async)).ToBoolean().Value() ||
      !frame.instance->mayUseBackground) {
    work();
    frame.result = finish(frame.env, frame.arguments);
    return;
  }
  auto job = std::make_unique<AsyncJob>(frame, std::move(work), std::move(finish));
  frame.result = job->promise();
  job->Queue();
  std::ignore = job.release();  // A queued worker deletes itself.
}

// JavaScript makes result arrays, because a native allocation that fails aborts the process.
struct ResultArrays {
  Napi::Object owner;
  std::span<uint32_t> offsets;
  std::span<uint32_t> ids;
  std::span<double> distances;

  ResultArrays(const Napi::Function& allocate, size_t total) {
    if (total > kMaxResults) throwTooManyResults();
    const Napi::Env env = allocate.Env();
    owner = allocate.Call({Napi::Number::New(env, static_cast<double>(total))}).ToObject();
    const Napi::Value values[] = {owner.Get("offsets"), owner.Get("ids"), owner.Get("distances")};
    offsets = viewOf<uint32_t>(env, values[0]);
    ids = viewOf<uint32_t>(env, values[1]);
    distances = viewOf<double>(env, values[2]);
    requireArgument(ids.size() == total && (distances.empty() || distances.size() == total));
  }
};

class ObjectColumns : public ColumnArrays {
 public:
  explicit ObjectColumns(const Napi::Object& owner) : owner_(owner) {}

  std::span<uint32_t> uint32s(const char* name) const override { return get<uint32_t>(name); }
  std::span<int32_t> int32s(const char* name) const override { return get<int32_t>(name); }
  std::span<double> doubles(const char* name) const override { return get<double>(name); }

 private:
  template <class T>
  std::span<T> get(const char* name) const {
    return viewOf<T>(owner_.Env(), owner_.Get(name));
  }

  Napi::Object owner_;
};

// A short list is copied as a fixed length, which spares a mispredicted branch.
template <class T>
void copyToScratch(Buffer<T>& from, size_t most, T* to) {
  constexpr size_t kShort = 16;
  if (from.size() > kShort) {
    std::copy_n(from.data(), std::min(most, from.size()), to);
  } else if (from.size() > 0) {
    from.room(kShort);
    std::memcpy(to, from.data(), kShort * sizeof(T));
  }
}

napi_value makeError(napi_env env, const char* code, const char* message) {
  napi_value codeText = nullptr;
  napi_value messageText = nullptr;
  napi_value error = nullptr;
  napi_create_string_utf8(env, code, NAPI_AUTO_LENGTH, &codeText);
  napi_create_string_utf8(env, message, NAPI_AUTO_LENGTH, &messageText);
  const Instance* instance = Napi::Env(env).GetInstanceData<Instance>();
  if (instance->makeError.IsEmpty()) {
    napi_create_error(env, codeText, messageText, &error);
  } else {
    const napi_value arguments[] = {codeText, messageText};
    napi_call_function(env, codeText, instance->makeError.Value(), 2, arguments, &error);
  }
  return error;
}

}  // namespace

napi_value errorFor(Napi::Env env, const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Napi::Error& error) {
    return error.Value();
  } catch (const Error& error) {
    return makeError(env, error.code, error.what());
  } catch (const std::bad_alloc&) {
    return makeError(env, "ERR_TOO_LARGE", "there is not enough memory for this call");
  } catch (const std::exception& error) {
    return makeError(env, "ERR_TOO_LARGE", error.what());
  }
}

void Call::answer(double number) { napi_create_double(frame_.env, number, &frame_.result); }

void Call::answerCount(size_t count) {
  if (count > UINT32_MAX) return answer(static_cast<double>(count));
  napi_create_uint32(frame_.env, static_cast<uint32_t>(count), &frame_.result);
}

void Call::answerHits() {
  const size_t count = scratch_.hits.ids.size();
  if (count <= Scratch::kResults) {
    copyToScratch(scratch_.hits.ids, count, scratch_.ids);
    copyToScratch(scratch_.hits.distances, count, scratch_.distances);
    return answerCount(count);
  }
  const Hits hits = std::exchange(scratch_.hits, {});
  const ResultArrays arrays(frame_.instance->allocateHits.Value(), count);
  std::copy_n(hits.ids.data(), count, arrays.ids.data());
  std::copy_n(hits.distances.data(), std::min(arrays.distances.size(), hits.distances.size()),
              arrays.distances.data());
  frame_.result = arrays.owner;
}

void Call::run(size_t async, std::function<void()> work) {
  runJob(frame_, async, std::move(work),
         [](Napi::Env env, const napi_value*) { return env.Undefined(); });
}

void Call::runForNumber(size_t async, std::function<double()> work) {
  const auto number = std::make_shared<double>();
  runJob(
      frame_, async, [number, work = std::move(work)] { *number = work(); },
      [number](Napi::Env env, const napi_value*) { return Napi::Number::New(env, *number); });
}

void Call::runForLists(size_t async, std::function<std::unique_ptr<Lists>()> work) {
  const size_t allocator = async - 1;
  requireArgument(Napi::Value(frame_.env, frame_.at(allocator)).IsFunction());
  const auto result = std::make_shared<std::unique_ptr<Lists>>();
  runJob(
      frame_, async, [result, work = std::move(work)] { *result = work(); },
      [result, allocator](Napi::Env env, const napi_value* arguments) {
        Lists& lists = **result;
        const ResultArrays arrays(Napi::Function(env, arguments[allocator]), lists.total());
        requireArgument(arrays.offsets.size() == lists.queries() + 1);
        lists.moveTo(arrays.offsets.data(), arrays.ids.data(),
                     arrays.distances.empty() ? nullptr : arrays.distances.data());
        return arrays.owner;
      });
}

void runForColumns(Call& call, size_t async, std::function<OwnedColumns()> work) {
  Call::Frame& frame = Call::Frame::of(call);
  const size_t allocator = async - 1;
  requireArgument(Napi::Value(frame.env, frame.at(allocator)).IsFunction());
  const auto result = std::make_shared<OwnedColumns>();
  runJob(
      frame, async, [result, work = std::move(work)] { *result = work(); },
      [result, allocator](Napi::Env env, const napi_value* arguments) {
        const auto total = static_cast<double>((*result)->total());
        const Napi::Function allocate(env, arguments[allocator]);
        const Napi::Object owner = allocate.Call({Napi::Number::New(env, total)}).ToObject();
        (*result)->moveTo(ObjectColumns(owner));
        return owner;
      });
}

}  // namespace orthant
