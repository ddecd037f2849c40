// File calls with POSIX alone, which has no queue, no vectored write at a position and no read that refuses to wait.
#include <uv.h>

#include "io_threads.h"
#include "posix.h"
#include "staging.h"

namespace pal::os {
namespace {

// On macOS `fsync` leaves the data in the drive's cache. libuv's asks for F_FULLFSYNC there, as `node:fs` does.
int Sync(int fd) {
  uv_fs_t request;
  const int result = uv_fs_fsync(nullptr, &request, fd, nullptr);
  uv_fs_req_cleanup(&request);
  return result;
}

}  // namespace

int64_t Perform(const Request& request) {
  if (request.kind == Request::Kind::kSync) return Sync(request.fd);
  Staging staging;
  const Span span = staging.Join(request.spans);
  return Uninterrupted([&] {
    return request.kind == Request::Kind::kRead ? pread(request.fd, span.data, span.size, request.position)
                                                : pwrite(request.fd, span.data, span.size, request.position);
  });
}

int64_t ReadCached(int, Span, int64_t) { return -ENOTSUP; }

std::unique_ptr<Driver> MakeQueueDriver(Driver::Wake) { return nullptr; }

}  // namespace pal::os
