// What the addon's files share: how each adds its exports, and how arguments are read.
#pragma once

#include <napi.h>

#include "os/os.h"

namespace pal {

void ExportChannel(Napi::Env env, Napi::Object exports);
void ExportMemory(Napi::Env env, Napi::Object exports);
void ExportThreads(Napi::Env env, Napi::Object exports);

// Each reader returns false, with a TypeError pending, if the value is not what it needs.
inline bool Refuse(Napi::Env env, const char* message) {
  Napi::TypeError::New(env, message).ThrowAsJavaScriptException();
  return false;
}

inline bool ReadBytes(Napi::Value value, os::Span* span) {
  napi_typedarray_type type;
  const napi_status status = napi_get_typedarray_info(value.Env(), value, &type, &span->size, &span->data, nullptr, nullptr);
  return (status == napi_ok && type == napi_uint8_array) || Refuse(value.Env(), "Expected a Uint8Array");
}

inline bool ReadInt(Napi::Value value, int* number) {
  return (napi_get_value_int32(value.Env(), value, number) == napi_ok && *number >= 0) ||
         Refuse(value.Env(), "Expected an integer of 0 or more");
}

inline bool ReadPosition(Napi::Value value, int64_t* position) {
  bool exact = true;
  const bool read = napi_get_value_int64(value.Env(), value, position) == napi_ok ||
                    napi_get_value_bigint_int64(value.Env(), value, position, &exact) == napi_ok;
  return (read && exact && *position >= 0) || Refuse(value.Env(), "Expected a position from 0 to 2^63 - 1");
}

}  // namespace pal
