// What the addon's files share: how each adds its exports, and how arguments are read.
#pragma once

#include <napi.h>

#include "os/os.h"

namespace pal {

// Says why the addon cannot work in this host, or gives null.
const char* CheckHost(Napi::Env env);
bool AllowsExternalBuffers(Napi::Env env);

void ExportAcls(Napi::Env env, Napi::Object exports);
void ExportCachedFiles(Napi::Env env, Napi::Object exports);
void ExportChannel(Napi::Env env, Napi::Object exports);
void ExportDurable(Napi::Env env, Napi::Object exports);
void ExportLibraries(Napi::Env env, Napi::Object exports);
void ExportLocks(Napi::Env env, Napi::Object exports);
void ExportMemory(Napi::Env env, Napi::Object exports);
void ExportSpace(Napi::Env env, Napi::Object exports);
void ExportThreads(Napi::Env env, Napi::Object exports);

// Each reader returns false, with a TypeError pending, if the value is not what it needs.
inline bool Refuse(Napi::Env env, const char* message) {
  Napi::TypeError::New(env, message).ThrowAsJavaScriptException();
  return false;
}

// `shared` is set if the memory is a SharedArrayBuffer's. A detached array is empty.
inline bool TryReadBytes(Napi::Value value, os::Span* span, bool* shared = nullptr) {
  napi_typedarray_type type;
  napi_value buffer;
  const napi_status status = napi_get_typedarray_info(value.Env(), value, &type, &span->size, &span->data, &buffer, nullptr);
  if (status != napi_ok || type != napi_uint8_array) return false;
  bool plain = true;
  if (shared != nullptr) *shared = napi_is_arraybuffer(value.Env(), buffer, &plain) == napi_ok && !plain;
  return true;
}

inline bool ReadBytes(Napi::Value value, os::Span* span, bool* shared = nullptr) {
  return TryReadBytes(value, span, shared) || Refuse(value.Env(), "Expected a Uint8Array");
}

inline bool CopyBytes(Napi::Value value, std::string* bytes) {
  os::Span span;
  if (!ReadBytes(value, &span)) return false;
  if (span.size > 0) bytes->assign(static_cast<const char*>(span.data), span.size);
  return true;
}

inline bool ReadPath(Napi::Value value, std::string* path) {
  if (!value.IsString()) return Refuse(value.Env(), "Expected a path");
  *path = value.As<Napi::String>();
  return path->find('\0') == path->npos || Refuse(value.Env(), "Expected a path");
}

// Node-API's own conversions turn NaN into 0 and wrap what is too large, which would name some other descriptor.
inline bool TryReadWhole(Napi::Value value, int64_t max, int64_t* whole) {
  double number;
  if (napi_get_value_double(value.Env(), value, &number) != napi_ok) return false;
  if (!(number >= 0 && number <= static_cast<double>(max))) return false;
  *whole = static_cast<int64_t>(number);
  return static_cast<double>(*whole) == number;
}

inline bool ReadInt(Napi::Value value, int* number) {
  int64_t whole;
  if (!TryReadWhole(value, INT32_MAX, &whole)) return Refuse(value.Env(), "Expected an integer from 0 to 2^31 - 1");
  *number = static_cast<int>(whole);
  return true;
}

inline bool ReadPosition(Napi::Value value, int64_t* position) {
  constexpr int64_t kMaxSafeInteger = (int64_t{1} << 53) - 1;
  bool exact = false;
  return TryReadWhole(value, kMaxSafeInteger, position) ||
         (napi_get_value_bigint_int64(value.Env(), value, position, &exact) == napi_ok && exact && *position >= 0) ||
         Refuse(value.Env(), "Expected a position from 0 to 2^63 - 1");
}

inline bool ReadBool(Napi::Value value, bool* flag) {
  return napi_get_value_bool(value.Env(), value, flag) == napi_ok || Refuse(value.Env(), "Expected a boolean");
}

}  // namespace pal
