// Probes for what the addon needs of its host and Node-API does not promise.
#include <uv.h>

#include "addon.h"

namespace pal {
namespace {

// Node-API gives the loop, but leaves libuv's ABI out of its own. The addon holds handles and requests by value.
bool HasLibuv(Napi::Env env) {
  uv_loop_t* loop = nullptr;
  return napi_get_uv_event_loop(env, &loop) == napi_ok && loop != nullptr && uv_version() >> 16 == UV_VERSION_MAJOR &&
         uv_handle_size(UV_ASYNC) <= sizeof(uv_async_t) && uv_handle_size(UV_POLL) <= sizeof(uv_poll_t) &&
         uv_req_size(UV_FS) <= sizeof(uv_fs_t);
}

// `new name(...arguments)`, or null if that fails.
napi_value Construct(Napi::Env env, const char* name, std::initializer_list<napi_value> arguments) {
  napi_value constructor, made;
  const bool is_made = napi_get_named_property(env, env.Global(), name, &constructor) == napi_ok &&
                       napi_new_instance(env, constructor, arguments.size(), arguments.begin(), &made) == napi_ok;
  if (env.IsExceptionPending()) env.GetAndClearPendingException();
  return is_made ? made : nullptr;
}

// Whether a view of this kind of buffer gives the addon its own bytes, in place. `shared` gets what it is taken for.
bool SeesInPlace(Napi::Env env, const char* kind, bool* shared) {
  const auto number = [env](int value) -> napi_value { return Napi::Number::New(env, value); };
  const napi_value buffer = Construct(env, kind, {number(8)});
  const napi_value view = buffer == nullptr ? nullptr : Construct(env, "Uint8Array", {buffer, number(3), number(2)});
  os::Span span;
  if (view == nullptr || !TryReadBytes({env, view}, &span, shared) || span.data == nullptr || span.size != 2) return false;

  static_cast<uint8_t*>(span.data)[1] = 42;
  napi_value element;
  int32_t seen = 0;
  return napi_get_element(env, view, 1, &element) == napi_ok && napi_get_value_int32(env, element, &seen) == napi_ok && seen == 42;
}

}  // namespace

const char* CheckHost(Napi::Env env) {
  if (!HasLibuv(env)) return "the runtime has no libuv, or one that the addon was not built for";

  // Shared memory that is taken for ordinary memory is only copied. The reverse would let the OS use freed memory.
  bool shared = false;
  if (!SeesInPlace(env, "SharedArrayBuffer", &shared)) return "the runtime does not show shared memory to an addon";
  if (!SeesInPlace(env, "ArrayBuffer", &shared) || shared) return "the runtime does not tell shared memory from other memory";

  // Node unloads an addon with the last worker that uses it, though a mapping's finalizer may have yet to run.
  return os::KeepAddon() ? nullptr : "the system cannot keep the addon loaded";
}

// Electron, and any other host with V8's sandbox, refuses.
bool AllowsExternalBuffers(Napi::Env env) {
  static uint64_t memory;
  napi_value buffer;
  const bool allows = napi_create_external_arraybuffer(env, &memory, sizeof memory, nullptr, nullptr, &buffer) == napi_ok;
  if (env.IsExceptionPending()) env.GetAndClearPendingException();
  return allows;
}

}  // namespace pal
