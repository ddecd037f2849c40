// What an older Node leaves out of `statfs`. It is asked on libuv's threads, since it may wait for a server.
#include "addon.h"
#include "bytes_work.h"

namespace pal {
namespace {

// fragmentSize(path) gives a promise of the size as text, or of an error.
Napi::Value FragmentSizeOnThread(const Napi::CallbackInfo& info) {
  std::string path;
  if (!ReadPath(info[0], &path)) return {};

  return QueueBytesWork(info.Env(), [=](std::string* text) {
    const int64_t size = os::FragmentSize(path);
    *text = std::to_string(size);
    return size < 0 ? static_cast<int>(size) : 0;
  });
}

}  // namespace

void ExportSpace(Napi::Env env, Napi::Object exports) { exports["fragmentSize"] = Napi::Function::New<FragmentSizeOnThread>(env); }

}  // namespace pal
