// Mapped files on Windows, which cannot put zeros in place of a view in one step: it takes an unmap and an allocation.
//
// 1. So that nothing else takes the addresses in between, views are placed in a range far from where Windows allocates
//    when it is given no address, which is near either end of the address space.
// 2. A thread that touches a view in between faults. The handler waits for the swap to end, and lets it try again.
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <mutex>

#include "win.h"

namespace pal::os {
namespace {

static_assert(sizeof(void*) == 8, "The range of the views needs 64-bit addresses");
constexpr uintptr_t kRangeStart = uintptr_t{32} << 40;
constexpr uintptr_t kRangeEnd = uintptr_t{64} << 40;
constexpr uintptr_t kSkipBytes = uintptr_t{4} << 30;
constexpr int kMaxPlacements = 64;

struct View {
  size_t size;
  bool detached;
};

LONG CALLBACK OnFault(EXCEPTION_POINTERS* fault);

// It is never destroyed, because threads may outlive static objects.
struct Views {
  static Views& All() {
    static auto* views = new Views();
    return *views;
  }

  Views() { AddVectoredExceptionHandler(1, OnFault); }

  std::mutex mutex;
  std::map<uintptr_t, View> by_address;
  uintptr_t next = kRangeStart;
};

LONG CALLBACK OnFault(EXCEPTION_POINTERS* fault) {
  const EXCEPTION_RECORD& record = *fault->ExceptionRecord;
  if (record.ExceptionCode != EXCEPTION_ACCESS_VIOLATION || record.ExceptionInformation[0] == EXCEPTION_EXECUTE_FAULT) {
    return EXCEPTION_CONTINUE_SEARCH;
  }
  const uintptr_t address = record.ExceptionInformation[1];
  if (address < kRangeStart || address >= kRangeEnd) return EXCEPTION_CONTINUE_SEARCH;
  Views& views = Views::All();
  std::lock_guard lock(views.mutex);
  auto found = views.by_address.upper_bound(address);
  if (found == views.by_address.begin()) return EXCEPTION_CONTINUE_SEARCH;
  --found;
  const bool swapped = found->second.detached && address - found->first < found->second.size;
  return swapped ? EXCEPTION_CONTINUE_EXECUTION : EXCEPTION_CONTINUE_SEARCH;
}

int Place(HANDLE section, int64_t position, size_t size, void** address) {
  const size_t granularity = MapGranularity();
  const size_t stride = (size + granularity - 1) / granularity * granularity;
  Views& views = Views::All();
  std::lock_guard lock(views.mutex);
  for (int tries = 0; tries < kMaxPlacements; tries++, views.next += kSkipBytes) {
    if (views.next + stride > kRangeEnd) views.next = kRangeStart;
    // Copy-on-write, because JavaScript cannot make a view read-only and a stray write must not end the process.
    *address = MapViewOfFileEx(section, FILE_MAP_COPY, static_cast<DWORD>(position >> 32), static_cast<DWORD>(position), size,
                               reinterpret_cast<void*>(views.next));
    if (*address != nullptr) {
      views.by_address[views.next] = {size, false};
      views.next += stride;
      return 0;
    }
    if (GetLastError() != ERROR_INVALID_ADDRESS) return ErrorFrom(GetLastError());
  }
  return UV_ENOMEM;
}

}  // namespace

size_t MapGranularity() {
  SYSTEM_INFO system;
  GetSystemInfo(&system);
  return system.dwAllocationGranularity;
}

int MaxMemoryAreas() { return INT_MAX; }

int MapFile(int fd, int64_t position, size_t size, void** address) {
  const HANDLE file = HandleOf(fd);
  if (file == nullptr) return UV_EBADF;
  LARGE_INTEGER end;
  if (!GetFileSizeEx(file, &end)) return ErrorFrom(GetLastError());
  if (end.QuadPart - position < static_cast<int64_t>(size)) return UV_EINVAL;
  const HANDLE section = CreateFileMappingW(file, nullptr, PAGE_WRITECOPY, 0, 0, nullptr);
  if (section == nullptr) return ErrorFrom(GetLastError());
  const int error = Place(section, position, size, address);
  CloseHandle(section);
  return error;
}

// Windows refuses to shorten a file that is mapped, so the view itself is safe to read.
struct MappedFile {};

int HoldMappedFile(int, std::shared_ptr<MappedFile>* file) {
  *file = std::make_shared<MappedFile>();
  return 0;
}

int64_t ReadMapped(const MappedFile&, int64_t, const void* mapped, Span target) {
  if (target.size > 0) std::memcpy(target.data, mapped, target.size);
  return static_cast<int64_t>(target.size);
}

bool DetachFile(Span mapping) {
  Views& views = Views::All();
  std::lock_guard lock(views.mutex);
  View& view = views.by_address[reinterpret_cast<uintptr_t>(mapping.data)];
  if (view.detached) return true;
  if (!UnmapViewOfFile(mapping.data)) return false;
  view.detached = true;
  // The view was charged as much memory as this needs, so only a rival for that memory or these addresses can fail it.
  for (int millis = 0; !VirtualAlloc(mapping.data, mapping.size, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE); millis++) {
    if (millis == 1000) {
      // JavaScript could otherwise write to memory that belongs to something else.
      std::fprintf(stderr, "effect-pal: cannot keep the addresses of a released mapping (Win32 error %lu)\n", GetLastError());
      std::abort();
    }
    Sleep(1);
  }
  return true;
}

void* MapShared(int, size_t) { return nullptr; }

void Unmap(Span mapping) {
  Views& views = Views::All();
  std::lock_guard lock(views.mutex);
  const auto address = reinterpret_cast<uintptr_t>(mapping.data);
  if (views.by_address[address].detached) {
    VirtualFree(mapping.data, 0, MEM_RELEASE);
  } else {
    UnmapViewOfFile(mapping.data);
  }
  views.by_address.erase(address);
}

}  // namespace pal::os
