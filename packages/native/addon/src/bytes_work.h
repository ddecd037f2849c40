// Work on libuv's threads that comes to some bytes, or to a number below zero.
#pragma once

#include "addon.h"

namespace pal {

// Gives a promise of a Buffer, or of what `run` returned if that is below zero.
inline Napi::Value QueueBytesWork(Napi::Env env, std::function<int(std::string* bytes)> run) {
  struct Work {
    std::function<int(std::string*)> run;
    std::string bytes;
    int result = 0;
    napi_deferred deferred = nullptr;
    napi_async_work handle = nullptr;
  };

  const auto execute = [](napi_env, void* data) {
    auto* work = static_cast<Work*>(data);
    work->result = work->run(&work->bytes);
  };

  // These calls fail once the thread is being terminated, and then nobody is left to tell.
  const auto complete = [](napi_env env, napi_status, void* data) {
    const std::unique_ptr<Work> work(static_cast<Work*>(data));
    napi_value value;
    const napi_status status = work->result < 0
                                   ? napi_create_int32(env, work->result, &value)
                                   : napi_create_buffer_copy(env, work->bytes.size(), work->bytes.data(), nullptr, &value);
    if (status == napi_ok) napi_resolve_deferred(env, work->deferred, value);
    napi_delete_async_work(env, work->handle);
  };

  auto work = std::make_unique<Work>();
  work->run = std::move(run);
  napi_value promise;
  if (napi_create_promise(env, &work->deferred, &promise) != napi_ok ||
      napi_create_async_work(env, nullptr, Napi::String::New(env, "EffectPalIo"), execute, complete, work.get(), &work->handle) != napi_ok) {
    return {};
  }
  napi_queue_async_work(env, work.release()->handle);
  return {env, promise};
}

}  // namespace pal
