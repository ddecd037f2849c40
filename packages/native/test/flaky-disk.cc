// Loaded ahead of the C library. Every other vectored write is interrupted, and the rest move at most three bytes. The
// second sync fails, and later ones succeed, as Linux's do once it has dropped the pages that it could not write.
#include <sys/uio.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>

static int Fail(int error) {
  errno = error;
  return -1;
}

extern "C" ssize_t pwritev64(int fd, const iovec* vectors, int, off64_t position) {
  static int calls = 0;
  if (calls++ % 2 == 0) return Fail(EINTR);
  return pwrite64(fd, vectors->iov_base, vectors->iov_len < 3 ? vectors->iov_len : 3, position);
}

extern "C" int fsync(int) {
  static std::atomic<int> calls = 0;
  return ++calls == 2 ? Fail(EIO) : 0;
}
