// Page alignment, returning pages, and files mapped as ArrayBuffers.
//
// JavaScript cannot revoke a view, so a mapping's addresses stay valid until the collector has freed its ArrayBuffer on
// every thread. Releasing the buffer only swaps the file for zeros.
//
// Linux limits the areas of memory that a process has, and V8 and malloc end the process when they are refused one. So
// live mappings may take half of the areas, and with the released ones that are not yet freed, three quarters.
#include <uv.h>

#include <mutex>
#include <new>
#include <unordered_map>
#include <utility>

#include "addon.h"
#include "bytes_work.h"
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

// A copy of part of a mapping, which all threads can view.
struct Snapshot {
  int64_t offset;
  int64_t size;
  std::unique_ptr<char[]> bytes;
};

// It is counted from before the file is mapped, so that threads cannot pass a limit together.
struct Mapping {
  os::Span span{};
  int64_t token = 0;
  // Where the span starts in the file.
  int64_t position = 0;
  // Guarded by the registry's mutex. The file is null once the mapping is released.
  bool is_live = true;
  std::shared_ptr<os::MappedFile> file;
  // The latest, until the mapping is released. Threads that ask for the same one wait for the first to make it.
  std::mutex snapshot_mutex;
  std::shared_ptr<Snapshot> snapshot;

  bool Has(int64_t offset, int64_t size) const { return offset <= static_cast<int64_t>(span.size) - size; }

  int64_t Read(int64_t offset, os::Span target) {
    std::unique_lock lock(Mappings().mutex);
    const auto held = file;
    lock.unlock();
    return held ? os::ReadMapped(*held, position + offset, static_cast<char*>(span.data) + offset, target) : int64_t{UV_EBADF};
  }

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
  mapping->position = position - offset;
  int error = os::MapFile(fd, mapping->position, span.size, &span.data);
  if (error == 0) {
    mapping->span = span;
    error = os::HoldMappedFile(fd, &mapping->file);
  }
  if (error < 0) return Napi::Number::New(env, error);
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

// For a child process's journal, which lasts as long as the process. Gives undefined if it cannot be mapped.
Napi::Value MapShared(const Napi::CallbackInfo& info) {
  int fd = 0, size = 0;
  if (!ReadInt(info[0], &fd) || !ReadInt(info[1], &size) || size <= 0) return {};
  void* const address = os::MapShared(fd, size);
  return address == nullptr ? Napi::Value() : Napi::ArrayBuffer::New(info.Env(), address, size);
}

Napi::Value AttachMapping(const Napi::CallbackInfo& info) {
  const auto mapping = Find(info[0]);
  return mapping ? Expose(info.Env(), mapping) : Napi::Value();
}

// Gives how many bytes it copied, or an error.
Napi::Value ReadMapping(const Napi::CallbackInfo& info) {
  const auto mapping = Find(info[0]);
  int64_t offset;
  os::Span target;
  if (info.Env().IsExceptionPending() || !ReadPosition(info[1], &offset) || !ReadBytes(info[2], &target)) return {};
  const bool is_inside = mapping && mapping->Has(offset, static_cast<int64_t>(target.size));
  return Napi::Number::New(info.Env(), static_cast<double>(is_inside ? mapping->Read(offset, target) : int64_t{UV_EINVAL}));
}

// Gives undefined unless it has all the bytes.
Napi::Value SnapshotMapping(const Napi::CallbackInfo& info) {
  const auto mapping = Find(info[0]);
  int64_t offset, size;
  if (info.Env().IsExceptionPending() || !ReadPosition(info[1], &offset) || !ReadPosition(info[2], &size)) return {};
  if (!mapping || size == 0 || !mapping->Has(offset, size)) return {};

  std::unique_lock lock(mapping->snapshot_mutex);
  auto snapshot = mapping->snapshot;
  if (!snapshot || snapshot->offset != offset || snapshot->size != size) {
    snapshot.reset(new Snapshot{offset, size, std::unique_ptr<char[]>(new (std::nothrow) char[size])});
    if (!snapshot->bytes || mapping->Read(offset, {snapshot->bytes.get(), static_cast<size_t>(size)}) != size) return {};
    mapping->snapshot = snapshot;
  }
  lock.unlock();
  return Napi::ArrayBuffer::New(info.Env(), snapshot->bytes.get(), static_cast<size_t>(size), [snapshot](Napi::Env, void*) {});
}

void DetachFile(const Napi::CallbackInfo& info) {
  const auto mapping = Find(info[0]);
  if (!mapping) return;
  const bool is_detached = os::DetachFile(mapping->span);
  // It is closed on the way out, with no lock held.
  std::shared_ptr<os::MappedFile> file;
  {
    std::lock_guard lock(Mappings().mutex);
    file.swap(mapping->file);
    if (is_detached && std::exchange(mapping->is_live, false)) Mappings().live--;
  }
  std::lock_guard lock(mapping->snapshot_mutex);
  mapping->snapshot.reset();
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

Napi::Value TrimMalloc(const Napi::CallbackInfo& info) {
  return QueueBytesWork(info.Env(), [](std::string*) {
    os::TrimMalloc();
    return 0;
  });
}

}  // namespace

void ExportMemory(Napi::Env env, Napi::Object exports) {
  exports["alignmentGap"] = Napi::Function::New<AlignmentGap>(env);
  exports["discardPages"] = Napi::Function::New<DiscardPages>(env);
  exports["trimMalloc"] = Napi::Function::New<TrimMalloc>(env);
  exports["mapFile"] = Napi::Function::New<MapFile>(env);
  exports["mapShared"] = Napi::Function::New<MapShared>(env);
  exports["attachMapping"] = Napi::Function::New<AttachMapping>(env);
  exports["readMapping"] = Napi::Function::New<ReadMapping>(env);
  exports["snapshotMapping"] = Napi::Function::New<SnapshotMapping>(env);
  exports["maxLiveMappings"] = Mappings().max_live;
  exports["maxMappings"] = Mappings().max_total;
  exports["detachFile"] = Napi::Function::New<DetachFile>(env);
}

}  // namespace pal
