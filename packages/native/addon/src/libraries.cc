// What shared libraries need beside koffi.
#include "addon.h"
#include "text_call.h"

namespace pal {
namespace {

Napi::Value KeepLibrary(const Napi::CallbackInfo& info) {
  if (!info[0].IsString() && !Refuse(info.Env(), "Expected a string")) return {};
  return Napi::Boolean::New(info.Env(), os::KeepLibrary(info[0].As<Napi::String>()));
}

template <typename Function>
Napi::BigInt AddressOf(Napi::Env env, Function* function) {
  return Napi::BigInt::New(env, static_cast<uint64_t>(reinterpret_cast<uintptr_t>(function)));
}

}  // namespace

void ExportLibraries(Napi::Env env, Napi::Object exports) {
  Napi::Object text_call = Napi::Object::New(env);
  text_call["call"] = AddressOf(env, CallForText);
  text_call["free"] = AddressOf(env, FreeText);
  text_call["maxParameters"] = kMaxTextCallParameters;
  exports["textCall"] = text_call;
  exports["keepLibrary"] = Napi::Function::New<KeepLibrary>(env);
}

}  // namespace pal
