// Blocking file calls on Windows.
#include "io_threads.h"
#include "win.h"

namespace pal::os {
namespace {

// The kernel may lock all of a transfer's pages at once, and refuses when it cannot.
constexpr size_t kMaxCallBytes = 16 << 20;

}  // namespace

DWORD Transfer::Begin(HANDLE file, const Request& request) {
  // WriteFileGather takes only whole pages of an unbuffered file, so it is of no use for a vectored write.
  const Span span = staging_.Join(request.spans);
  const auto size = static_cast<DWORD>(std::min(span.size, kMaxCallBytes));
  overlapped.Offset = static_cast<DWORD>(request.position);
  overlapped.OffsetHigh = static_cast<DWORD>(request.position >> 32);
  const BOOL done = request.kind == Request::Kind::kRead ? ReadFile(file, span.data, size, nullptr, &overlapped)
                                                         : WriteFile(file, span.data, size, nullptr, &overlapped);
  return done ? ERROR_SUCCESS : GetLastError();
}

int64_t Transfer::Result(DWORD error) const {
  if (error == ERROR_SUCCESS) return static_cast<int64_t>(overlapped.InternalHigh);
  return error == ERROR_HANDLE_EOF ? 0 : ErrorFrom(error);
}

int64_t Perform(const Request& request) {
  const HANDLE file = HandleOf(request.fd);
  if (file == nullptr) return UV_EBADF;
  if (request.kind == Request::Kind::kSync) return FlushFileBuffers(file) ? 0 : ErrorFrom(GetLastError());
  Transfer transfer;
  DWORD error = transfer.Begin(file, request);
  // libuv opens no overlapped handle, but the process may have been given one.
  DWORD count;
  if (error == ERROR_IO_PENDING) error = GetOverlappedResult(file, &transfer.overlapped, &count, TRUE) ? ERROR_SUCCESS : GetLastError();
  return transfer.Result(error);
}

int64_t ReadCached(int, Span, int64_t) { return UV_ENOTSUP; }

}  // namespace pal::os
