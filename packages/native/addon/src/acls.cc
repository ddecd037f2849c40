// Reads and writes a file's POSIX ACL on libuv's threads, since either may wait for a disk.
#include "addon.h"
#include "bytes_work.h"

namespace pal {
namespace {

// accessAcl(path) reads, and accessAcl(path, acl) writes. Each gives a promise of the ACL, or of an error.
Napi::Value AccessAcl(const Napi::CallbackInfo& info) {
  const bool writes = info.Length() > 1;
  std::string path, given;
  if (!ReadPath(info[0], &path) || (writes && !CopyBytes(info[1], &given))) return {};

  return QueueBytesWork(info.Env(), [=](std::string* acl) { return writes ? os::WriteAcl(path, given) : os::ReadAcl(path, acl); });
}

}  // namespace

void ExportAcls(Napi::Env env, Napi::Object exports) { exports["accessAcl"] = Napi::Function::New<AccessAcl>(env); }

}  // namespace pal
