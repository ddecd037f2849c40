#include <dlfcn.h>
#include <sys/mman.h>

#include "posix.h"

namespace pal::os {

void DiscardPages(Span span) {
  const Span pages = WholePages(span, PageSize());
  if (pages.size > 0) madvise(pages.data, pages.size, MADV_DONTNEED);
}

// Only glibc has it, and only glibc needs it.
void TrimMalloc() {
  const auto trim = reinterpret_cast<int (*)(size_t)>(dlsym(RTLD_DEFAULT, "malloc_trim"));
  if (trim != nullptr) trim(0);
}

}  // namespace pal::os
