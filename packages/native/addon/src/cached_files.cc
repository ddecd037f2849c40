// The calls of `os::cached`. A path or a target that Node might refuse is declined, so that the refusal is Node's own.
#include <cstring>

#include "addon.h"
#include "bytes_work.h"

namespace pal {
namespace {

namespace cached = os::cached;

class PathArgument {
 public:
  explicit PathArgument(Napi::Value value) {
    // A string that does not fit is cut before a character, and the longest of those has four bytes.
    size_t size = 0;
    is_plain = napi_get_value_string_utf8(value.Env(), value, text, sizeof(text), &size) == napi_ok &&
               size + 4 < sizeof(text) && std::strlen(text) == size;
  }

  char text[4096];
  bool is_plain;
};

Napi::Value Answer(const Napi::CallbackInfo& info, int64_t result) {
  return Napi::Number::New(info.Env(), static_cast<double>(result));
}

Napi::Value IsCacheAvailable(const Napi::CallbackInfo& info) { return Napi::Boolean::New(info.Env(), cached::IsAvailable()); }

// exists(path)
Napi::Value CachedExists(const Napi::CallbackInfo& info) {
  const PathArgument path(info[0]);
  return Answer(info, path.is_plain ? cached::Exists(path.text) : cached::kDeclined);
}

// stat(path, follow, target)
Napi::Value CachedStat(const Napi::CallbackInfo& info) {
  const PathArgument path(info[0]);
  bool follow = false;
  os::Span target;
  if (!ReadBool(info[1], &follow) || !ReadBytes(info[2], &target)) return {};

  cached::Status status;
  if (!path.is_plain || target.size != sizeof(status)) return Answer(info, cached::kDeclined);
  const int result = cached::Stat(path.text, follow, &status);
  if (result == 0) std::memcpy(target.data, &status, sizeof(status));
  return Answer(info, result);
}

// readFile(path, target, isTrusted)
Napi::Value CachedReadFile(const Napi::CallbackInfo& info) {
  const PathArgument path(info[0]);
  os::Span target;
  bool is_trusted = false;
  if (!ReadBytes(info[1], &target) || !ReadBool(info[2], &is_trusted)) return {};
  return Answer(info, path.is_plain ? cached::ReadFile(path.text, target, is_trusted) : cached::kDeclined);
}

// readRange(fd, target, position)
Napi::Value CachedReadRange(const Napi::CallbackInfo& info) {
  int fd = 0;
  os::Span target;
  int64_t position;
  if (!ReadInt(info[0], &fd) || !ReadPosition(info[2], &position)) return {};
  return Answer(info, TryReadBytes(info[1], &target) ? cached::ReadRange(fd, target, position) : cached::kDeclined);
}

// readFileWaiting(path, maxBytes)
Napi::Value ReadFileOnThread(const Napi::CallbackInfo& info) {
  const PathArgument path(info[0]);
  int max_size = 0;
  if (!(path.is_plain || Refuse(info.Env(), "Expected a path")) || !ReadInt(info[1], &max_size)) return {};

  return QueueBytesWork(info.Env(), [text = std::string(path.text), max_size](std::string* contents) {
    return cached::ReadFileWaiting(text.c_str(), static_cast<size_t>(max_size), contents);
  });
}

}  // namespace

void ExportCachedFiles(Napi::Env env, Napi::Object exports) {
  Napi::Object calls = Napi::Object::New(env);
  calls["isAvailable"] = Napi::Function::New<IsCacheAvailable>(env);
  calls["exists"] = Napi::Function::New<CachedExists>(env);
  calls["stat"] = Napi::Function::New<CachedStat>(env);
  calls["readFile"] = Napi::Function::New<CachedReadFile>(env);
  calls["readRange"] = Napi::Function::New<CachedReadRange>(env);
  calls["readFileWaiting"] = Napi::Function::New<ReadFileOnThread>(env);
  exports["cached"] = calls;
}

}  // namespace pal
