// Page alignment, returning pages, and files mapped as ArrayBuffers.
//
// JavaScript cannot revoke a view, so a mapping's addresses stay valid until the collector has freed its ArrayBuffer on
// every thread. Releasing the buffer only swaps the file for zeros.
//
// Linux limits the areas of memory that a process has, and V8 and malloc end the process when they are refused one. So
// live mappings may take half of the areas, and with the released ones that are not yet freed, three quarters.
#include <uv.h>

#include <mutex>
#include <unordered_map>
#include <utility>

#include "addon.h"
#include "os/staging.h"

namespace pal {
namespace {

struct Mapping;

// The mappings of the whole process, by token. It is never destroyed, because threads may outlive static objects.
struct Registry {
  std::mutex mutex;
  std::unordered_map<int64_t, std::weak_ptr<Mapping>> mappings;
  int64_t last_token = 0;
  int live = 0;
  const int max_live = os::MaxMemoryAreas() / 2;
  const int max_total = max_live + max_live / 2;
};

Registry& Mappings() {
  static auto* registry = new Registry();
  return *registry;
}

// It is counted from before the file is mapped, so that threads cannot pass a limit together.
struct Mapping {
  os::Span span{};
  int64_t token = 0;
  // Guarded by the registry's mutex.
  bool is_live = true;

  ~Mapping() {
    if (span.data != nullptr) os::Unmap(span);
    std::lock_guard lock(Mappings().mutex);
    Mappings().mappings.erase(token);
    if (is_live) Mappings().live--;
  }
};

// Null if there is no room, and then `refusal` says of which mappings there are too many.
std::shared_ptr<Mapping> Register(const char** refusal) {
  Registry& registry = Mappings();
  std::lock_guard lock(registry.mutex);
  *refusal = registry.live >= registry.max_live ? "live" : "released";
  if (registry.live >= registry.max_live || registry.mappings.size() >= static_cast<size_t>(registry.max_total)) return nullptr;

  const auto mapping = std::make_shared<Mapping>();
  mapping->token = ++registry.last_token;
  registry.mappings[mapping->token] = {};
  registry.live++;
  return mapping;
}

std::shared_ptr<Mapping> Find(Napi::Value value) {
  int64_t token;
  if (!ReadPosition(value, &token)) return nullptr;
  std::lock_guard lock(Mappings().mutex);
  const auto found = Mappings().mappings.find(token);
  return found == Mappings().mappings.end() ? nullptr : found->second.lock();
}

Napi::Value Expose(Napi::Env env, const std::shared_ptr<Mapping>& mapping) {
  // The finalizer does nothing, but holds a reference until it is destroyed.
  return Napi::ArrayBuffer::New(env, mapping->span.data, mapping->span.size, [mapping](Napi::Env, void*) {});
}

Napi::Value MapFile(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  int fd = 0;
  int64_t position, size;
  if (!ReadInt(info[0], &fd) || !ReadPosition(info[1], &position) || !ReadPosition(info[2], &size)) return {};
  const int64_t offset = position % static_cast<int64_t>(os::MapGranularity());
  if (size == 0 || size > int64_t{UINT32_MAX} - offset || position > INT64_MAX - size) return Napi::Number::New(env, UV_EINVAL);

  const char* refusal;
  const auto mapping = Register(&refusal);
  if (!mapping) return Napi::String::New(env, refusal);

  os::Span span{nullptr, static_cast<size_t>(size + offset)};
  const int error = os::MapFile(fd, position - offset, span.size, &span.data);
  if (error < 0) return Napi::Number::New(env, error);
  mapping->span = span;
  {
    // Only now can its token find it.
    std::lock_guard lock(Mappings().mutex);
    Mappings().mappings[mapping->token] = mapping;
  }

  const Napi::Value buffer = Expose(env, mapping);
  if (buffer.IsEmpty()) return {};
  Napi::Object result = Napi::Object::New(env);
  result["buffer"] = buffer;
  result["offset"] = static_cast<double>(offset);
  result["token"] = static_cast<double>(mapping->token);
  return result;
}

Napi::Value AttachMapping(const Napi::CallbackInfo& info) {
  const auto mapping = Find(info[0]);
  return mapping ? Expose(info.Env(), mapping) : Napi::Value();
}

void DetachFile(const Napi::CallbackInfo& info) {
  const auto mapping = Find(info[0]);
  if (!mapping || !os::DetachFile(mapping->span)) return;
  std::lock_guard lock(Mappings().mutex);
  if (std::exchange(mapping->is_live, false)) Mappings().live--;
}

// How many bytes into the array the first address fit for direct I/O is.
Napi::Value AlignmentGap(const Napi::CallbackInfo& info) {
  os::Span span;
  if (!ReadBytes(info[0], &span)) return {};
  return Napi::Number::New(info.Env(), static_cast<double>(os::AlignmentGap(span.data)));
}

void DiscardPages(const Napi::CallbackInfo& info) {
  os::Span span;
  if (ReadBytes(info[0], &span)) os::DiscardPages(span);
}

}  // namespace

void ExportMemory(Napi::Env env, Napi::Object exports) {
  exports["alignmentGap"] = Napi::Function::New<AlignmentGap>(env);
  exports["discardPages"] = Napi::Function::New<DiscardPages>(env);
  exports["mapFile"] = Napi::Function::New<MapFile>(env);
  exports["attachMapping"] = Napi::Function::New<AttachMapping>(env);
  exports["maxLiveMappings"] = Mappings().max_live;
  exports["maxMappings"] = Mappings().max_total;
  exports["detachFile"] = Napi::Function::New<DetachFile>(env);
}

}  // namespace pal
