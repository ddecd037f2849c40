// What the files for Linux and for plain POSIX share.
#pragma once

#include <sys/types.h>
#include <unistd.h>

#include <cerrno>

#include "pages.h"

namespace pal::os {

static_assert(sizeof(off_t) == sizeof(int64_t), "Positions past 4 GiB need -D_FILE_OFFSET_BITS=64");

// Repeats a system call for as long as signals interrupt it, and gives its count or its error.
template <typename Call>
int64_t Uninterrupted(Call call) {
  for (;;) {
    const int64_t result = call();
    if (result >= 0) return result;
    if (errno != EINTR) return -errno;
  }
}

inline size_t PageSize() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

}  // namespace pal::os
