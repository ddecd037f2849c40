// Reads and writes a file's POSIX ACL on libuv's threads, since either may wait for a disk.
#include "addon.h"

namespace pal {
namespace {

struct Work {
  std::string path;
  std::string acl;
  bool writes = false;
  int result = 0;
  napi_deferred deferred = nullptr;
  napi_async_work handle = nullptr;
};

void Execute(napi_env, void* data) {
  auto* work = static_cast<Work*>(data);
  work->result = work->writes ? os::WriteAcl(work->path, work->acl) : os::ReadAcl(work->path, &work->acl);
}

// These calls fail once the thread is being terminated, and then nobody is left to tell.
void Complete(napi_env env, napi_status, void* data) {
  const std::unique_ptr<Work> work(static_cast<Work*>(data));
  napi_value value;
  const napi_status status = work->result < 0 ? napi_create_int32(env, work->result, &value)
                                              : napi_create_buffer_copy(env, work->acl.size(), work->acl.data(), nullptr, &value);
  if (status == napi_ok) napi_resolve_deferred(env, work->deferred, value);
  napi_delete_async_work(env, work->handle);
}

// accessAcl(path) reads, and accessAcl(path, acl) writes. Each gives a promise of the ACL, or of an error.
Napi::Value AccessAcl(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  os::Span acl{};
  auto work = std::make_unique<Work>();
  work->writes = info.Length() > 1;
  if (!(info[0].IsString() || Refuse(env, "Expected a path")) || (work->writes && !ReadBytes(info[1], &acl))) return {};
  work->path = info[0].As<Napi::String>();
  if (acl.size > 0) work->acl.assign(static_cast<const char*>(acl.data), acl.size);

  napi_value promise;
  if (napi_create_promise(env, &work->deferred, &promise) != napi_ok ||
      napi_create_async_work(env, nullptr, Napi::String::New(env, "EffectPalIo"), Execute, Complete, work.get(), &work->handle) != napi_ok) {
    return {};
  }
  napi_queue_async_work(env, work.release()->handle);
  return {env, promise};
}

}  // namespace

void ExportAcls(Napi::Env env, Napi::Object exports) { exports["accessAcl"] = Napi::Function::New<AccessAcl>(env); }

}  // namespace pal
