#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>

#include "os.h"

namespace pal::os {

size_t PageSize() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

void DiscardPages(Span span) {
  const uintptr_t mask = ~(PageSize() - 1);
  const auto start = reinterpret_cast<uintptr_t>(span.data);
  const uintptr_t first = (start + ~mask) & mask;
  const uintptr_t end = (start + span.size) & mask;
  if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_DONTNEED);
}

int MapFile(int fd, int64_t position, size_t size, void** address) {
  // Writable and private, because JavaScript cannot make a view read-only and a stray write must not end the process.
  *address = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_NORESERVE, fd, position);
  return *address == MAP_FAILED ? -errno : 0;
}

void DetachFile(Span mapping) {
  mmap(mapping.data, mapping.size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED, -1, 0);
}

void Unmap(Span mapping) { munmap(mapping.data, mapping.size); }

}  // namespace pal::os
