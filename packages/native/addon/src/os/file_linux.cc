// Blocking file calls on Linux.
#include <linux/fs.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include "io_threads.h"
#include "posix.h"

namespace pal::os {

static_assert(sizeof(Span) == sizeof(iovec) && offsetof(Span, size) == offsetof(iovec, iov_len));

int64_t Perform(const Request& request) {
  const auto* vectors = reinterpret_cast<const iovec*>(request.spans.data());
  const int count = static_cast<int>(request.spans.size());
  return Uninterrupted([&]() -> int64_t {
    return request.kind == Request::Kind::kRead    ? preadv(request.fd, vectors, count, request.position)
           : request.kind == Request::Kind::kWrite ? pwritev(request.fd, vectors, count, request.position)
                                                   : fsync(request.fd);
  });
}

int64_t ReadCached(int fd, Span target, int64_t position) {
  const iovec vector{target.data, target.size};
  // Not every C library wraps preadv2. The kernel takes the position in two words, and on 64 bits ignores the second.
  const auto low = static_cast<unsigned long>(position);
  const auto high = static_cast<unsigned long>(position >> 32);
  return Uninterrupted([&] { return syscall(SYS_preadv2, long{fd}, &vector, 1L, low, high, long{RWF_NOWAIT}); });
}

}  // namespace pal::os
