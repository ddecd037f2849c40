#include "pages.h"
#include "win.h"

namespace pal::os {

void DiscardPages(Span span) {
  SYSTEM_INFO system;
  GetSystemInfo(&system);
  const Span pages = WholePages(span, system.dwPageSize);
  // The pages stay committed, because they are the allocator's. Unlocking pages that are not locked reports an error,
  // and takes them out of the working set.
  if (pages.size > 0 && VirtualAlloc(pages.data, pages.size, MEM_RESET, PAGE_READWRITE)) VirtualUnlock(pages.data, pages.size);
}

void TrimMalloc() {}

}  // namespace pal::os
