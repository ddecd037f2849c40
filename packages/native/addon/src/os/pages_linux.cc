#include <sys/mman.h>

#include "posix.h"

namespace pal::os {

void DiscardPages(Span span) {
  const Span pages = WholePages(span, PageSize());
  if (pages.size > 0) madvise(pages.data, pages.size, MADV_DONTNEED);
}

}  // namespace pal::os
