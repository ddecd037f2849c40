#include <sys/mman.h>

#include "posix.h"

namespace pal::os {

// Outside Linux, MADV_DONTNEED keeps the contents. With MADV_FREE the system takes the pages when it is short of some.
void DiscardPages(Span span) {
  const Span pages = WholePages(span, PageSize());
  if (pages.size > 0) madvise(pages.data, pages.size, MADV_FREE);
}

void TrimMalloc() {}

}  // namespace pal::os
