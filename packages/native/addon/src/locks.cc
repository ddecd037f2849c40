// Locks on whole files.
//
// A lock belongs to an open file, which a mapping on another thread keeps open. So when a thread dies, it is not enough
// that Node closes its descriptors: its locks are released as its instance data is finalized. Node-API does that after the
// clean-up hooks, so the thread's writes have ended by then.
#include <unordered_map>

#include "addon.h"

namespace pal {
namespace {

// A thread's locks, by the descriptor that each was taken through.
using Locks = std::unordered_map<int, std::unique_ptr<os::FileLock>>;

// tryLockFile(fd, exclusive)
Napi::Value TryLockFile(const Napi::CallbackInfo& info) {
  int fd = 0;
  bool exclusive = false;
  if (!ReadInt(info[0], &fd) || !ReadBool(info[1], &exclusive)) return {};

  Locks& locks = *info.Env().GetInstanceData<Locks>();
  locks.erase(fd);
  std::unique_ptr<os::FileLock> lock;
  const int result = os::TryLockFile(fd, exclusive, &lock);
  if (lock) locks[fd] = std::move(lock);
  return Napi::Number::New(info.Env(), result);
}

void ReleaseFileLock(const Napi::CallbackInfo& info) {
  int fd = 0;
  if (ReadInt(info[0], &fd)) info.Env().GetInstanceData<Locks>()->erase(fd);
}

}  // namespace

void ExportLocks(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Locks());
  exports["tryLockFile"] = Napi::Function::New<TryLockFile>(env);
  exports["releaseFileLock"] = Napi::Function::New<ReleaseFileLock>(env);
}

}  // namespace pal
