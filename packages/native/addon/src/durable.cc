// Durable steps on libuv's threads. Each gives a promise of text: none for success, or "ERROR CALL".
#include "addon.h"
#include "bytes_work.h"

namespace pal {
namespace {

int Report(os::Failure failure, std::string* text) {
  if (failure.error != 0) *text = std::to_string(failure.error) + " " + failure.call;
  return 0;
}

// writeNewFile(path, bytes)
Napi::Value WriteNewFileOnThread(const Napi::CallbackInfo& info) {
  std::string path, bytes;
  if (!ReadPath(info[0], &path) || !CopyBytes(info[1], &bytes)) return {};
  return QueueBytesWork(info.Env(), [=](std::string* text) { return Report(os::WriteNewFile(path, bytes), text); });
}

// syncFolder(path)
Napi::Value SyncFolderOnThread(const Napi::CallbackInfo& info) {
  std::string path;
  if (!ReadPath(info[0], &path)) return {};
  return QueueBytesWork(info.Env(), [=](std::string* text) { return Report(os::SyncFolder(path), text); });
}

}  // namespace

void ExportDurable(Napi::Env env, Napi::Object exports) {
  exports["writeNewFile"] = Napi::Function::New<WriteNewFileOnThread>(env);
  exports["syncFolder"] = Napi::Function::New<SyncFolderOnThread>(env);
}

}  // namespace pal
