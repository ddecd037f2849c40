// File locks by flock, which belong to an open file. Those of fcntl belong to the process, and end when it closes any
// descriptor of the file.
#include <sys/file.h>

#include "posix.h"

namespace pal::os {

int TryLockFile(int fd, bool exclusive) {
  const int how = (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB;
  const auto result = static_cast<int>(Uninterrupted([&] { return flock(fd, how); }));
  return result == -EWOULDBLOCK ? 0 : result < 0 ? result : 1;
}

void ReleaseFileLock(int fd) {
  Uninterrupted([&] { return flock(fd, LOCK_UN); });
}

}  // namespace pal::os
