#include <malloc.h>
#include <sys/mman.h>

#include "posix.h"

namespace pal::os {

void DiscardPages(Span span) {
  const Span pages = WholePages(span, PageSize());
  if (pages.size > 0) madvise(pages.data, pages.size, MADV_DONTNEED);
}

// Only glibc has it, and only glibc needs it.
void TrimMalloc() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace pal::os
