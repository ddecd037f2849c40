// Reads and writes a file's POSIX ACL on libuv's threads, since either may wait for a disk.
#include "addon.h"
#include "bytes_work.h"

namespace pal {
namespace {

// accessAcl(path) reads, and accessAcl(path, acl) writes. Each gives a promise of the ACL, or of an error.
Napi::Value AccessAcl(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const bool writes = info.Length() > 1;
  os::Span given{};
  if (!(info[0].IsString() || Refuse(env, "Expected a path")) || (writes && !ReadBytes(info[1], &given))) return {};

  const std::string path = info[0].As<Napi::String>();
  std::string copy;
  if (given.size > 0) copy.assign(static_cast<const char*>(given.data), given.size);
  return QueueBytesWork(env, [=](std::string* acl) { return writes ? os::WriteAcl(path, *acl = copy) : os::ReadAcl(path, acl); });
}

}  // namespace

void ExportAcls(Napi::Env env, Napi::Object exports) { exports["accessAcl"] = Napi::Function::New<AccessAcl>(env); }

}  // namespace pal
