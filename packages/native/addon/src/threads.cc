// A thread, as the OS sees it.
#include <cstdlib>
#include <unordered_set>

#include "addon.h"

namespace pal {
namespace {

Napi::Value ThreadId(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(), static_cast<double>(os::ThreadId()));
}

void SetThreadName(const Napi::CallbackInfo& info) {
  if (info[0].IsString() || Refuse(info.Env(), "Expected a string")) os::SetThreadName(info[0].As<Napi::String>());
}

// setThreadPriority(level, threadId?)
Napi::Value SetThreadPriority(const Napi::CallbackInfo& info) {
  int level = 0;
  if (!ReadInt(info[0], &level) || !(level <= 6 || Refuse(info.Env(), "Expected a level from 0 to 6"))) return {};

  int64_t id = os::ThreadId();
  if (!info[1].IsUndefined() && !(TryReadWhole(info[1], UINT32_MAX, &id) || Refuse(info.Env(), "Expected a thread's id"))) return {};
  return Napi::Number::New(info.Env(), os::SetThreadPriority(id, level));
}

Napi::Value SetThreadAffinity(const Napi::CallbackInfo& info) {
  std::vector<uint32_t> processors;
  for (size_t i = 0; i < info.Length(); i++) {
    int processor = 0;
    if (!ReadInt(info[i], &processor)) return {};
    processors.push_back(processor);
  }
  return Napi::Number::New(info.Env(), os::SetThreadAffinity(processors));
}

using Children = std::unordered_set<int>;

// noteChild(pid, isLive)
void NoteChild(const Napi::CallbackInfo& info) {
  int pid = 0;
  if (!ReadInt(info[0], &pid) || !(pid > 0 || Refuse(info.Env(), "Expected a process's id"))) return;

  Children* const children = static_cast<Children*>(info.Data());
  if (info[1].ToBoolean()) children->insert(pid);
  else children->erase(pid);
}

// Node runs this however the thread ends, and has by then stopped watching its children.
void CollectChildren(void* data) {
  const std::unique_ptr<Children> children(static_cast<Children*>(data));
  for (const int pid : *children) os::CollectChild(pid);
}

// Ends the process without joining its threads.
void ExitNow(const Napi::CallbackInfo& info) {
  int code = 0;
  if (ReadInt(info[0], &code)) std::_Exit(code);
}

}  // namespace

void ExportThreads(Napi::Env env, Napi::Object exports) {
  exports["threadId"] = Napi::Function::New<ThreadId>(env);
  exports["setThreadName"] = Napi::Function::New<SetThreadName>(env);
  exports["setThreadPriority"] = Napi::Function::New<SetThreadPriority>(env);
  Children* const children = new Children();
  napi_add_env_cleanup_hook(env, CollectChildren, children);
  exports["noteChild"] = Napi::Function::New<NoteChild>(env, "noteChild", children);
  exports["exitNow"] = Napi::Function::New<ExitNow>(env);
  exports["setThreadAffinity"] = Napi::Function::New<SetThreadAffinity>(env);
}

}  // namespace pal
