// Mapped files, on Linux and plain POSIX.
#include <sys/mman.h>

#include <climits>
#include <cstdio>
#include <cstdlib>

#include "posix.h"

namespace pal::os {
namespace {

// Linux would otherwise count a whole private mapping against its memory. Some systems have no such flag.
#ifdef MAP_NORESERVE
constexpr int kPrivate = MAP_PRIVATE | MAP_NORESERVE;
#else
constexpr int kPrivate = MAP_PRIVATE;
#endif

}  // namespace

size_t MapGranularity() { return PageSize(); }

int MaxMemoryAreas() {
#ifdef __linux__
  constexpr int kUsual = 65530;
  char text[16] = {};
  FILE* const file = std::fopen("/proc/sys/vm/max_map_count", "re");
  if (file == nullptr) return kUsual;
  const int count = std::fgets(text, sizeof text, file) == nullptr ? 0 : std::atoi(text);
  std::fclose(file);
  return count > 0 ? count : kUsual;
#else
  return INT_MAX;
#endif
}

int MapFile(int fd, int64_t position, size_t size, void** address) {
  // `mmap` accepts a range past the end, and touching that ends the process. Nothing uses the cursor that this moves.
  const off_t end = lseek(fd, 0, SEEK_END);
  if (end < 0) return -errno;
  if (end - position < static_cast<int64_t>(size)) return -EINVAL;
  // Writable and private, because JavaScript cannot make a view read-only and a stray write must not end the process.
  *address = mmap(nullptr, size, PROT_READ | PROT_WRITE, kPrivate, fd, position);
  return *address == MAP_FAILED ? -errno : 0;
}

bool DetachFile(Span mapping) {
  if (mmap(mapping.data, mapping.size, PROT_READ | PROT_WRITE, kPrivate | MAP_ANON | MAP_FIXED, -1, 0) != MAP_FAILED) return true;
  const int error = errno;
  // A refusal may come after the old mapping was removed. This call fails if any page is missing.
  if (msync(mapping.data, mapping.size, MS_ASYNC) == 0) return false;

  // JavaScript could otherwise write to memory that belongs to something else.
  std::fprintf(stderr, "effect-pal: cannot keep the addresses of a released mapping (errno %d)\n", error);
  std::abort();
}

void Unmap(Span mapping) { munmap(mapping.data, mapping.size); }

}  // namespace pal::os
