// Locks on whole files.
#include "addon.h"

namespace pal {
namespace {

// tryLockFile(fd, exclusive)
Napi::Value TryLockFile(const Napi::CallbackInfo& info) {
  int fd = 0;
  bool exclusive = false;
  if (!ReadInt(info[0], &fd) || !ReadBool(info[1], &exclusive)) return {};
  return Napi::Number::New(info.Env(), os::TryLockFile(fd, exclusive));
}

void ReleaseFileLock(const Napi::CallbackInfo& info) {
  int fd = 0;
  if (ReadInt(info[0], &fd)) os::ReleaseFileLock(fd);
}

}  // namespace

void ExportLocks(Napi::Env env, Napi::Object exports) {
  exports["tryLockFile"] = Napi::Function::New<TryLockFile>(env);
  exports["releaseFileLock"] = Napi::Function::New<ReleaseFileLock>(env);
}

}  // namespace pal
