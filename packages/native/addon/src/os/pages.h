#pragma once

#include "os.h"

namespace pal::os {

// The whole pages inside `span`, which may be none.
inline Span WholePages(Span span, size_t page_size) {
  const uintptr_t mask = ~uintptr_t{page_size - 1};
  const auto start = reinterpret_cast<uintptr_t>(span.data);
  const uintptr_t first = (start + ~mask) & mask;
  const uintptr_t end = (start + span.size) & mask;
  return {reinterpret_cast<void*>(first), first < end ? end - first : 0};
}

}  // namespace pal::os
