// File locks by flock, which belong to an open file. Those of fcntl belong to the process, and end when it closes any
// descriptor of the file.
#include <fcntl.h>
#include <sys/file.h>

#include "posix.h"

namespace pal::os {
namespace {

int Flock(int fd, int how) {
  return static_cast<int>(Uninterrupted([&] { return flock(fd, how); }));
}

struct PosixLock final : FileLock {
  explicit PosixLock(int own) : fd(own) {}

  ~PosixLock() override {
    Flock(fd, LOCK_UN);
    close(fd);
  }

  const int fd;
};

}  // namespace

int TryLockFile(int fd, bool exclusive, std::unique_ptr<FileLock>* lock) {
  const int result = Flock(fd, (exclusive ? LOCK_EX : LOCK_SH) | LOCK_NB);
  if (result < 0) return result == -EWOULDBLOCK ? 0 : result;

  const int own = fcntl(fd, F_DUPFD_CLOEXEC, 0);
  if (own < 0) {
    const int error = -errno;
    Flock(fd, LOCK_UN);
    return error;
  }
  *lock = std::make_unique<PosixLock>(own);
  return 1;
}

}  // namespace pal::os
