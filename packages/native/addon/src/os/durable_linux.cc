// Whole durable steps on Linux.
#include <fcntl.h>

#include "os.h"
#include "posix.h"

namespace pal::os {
namespace {

int Open(const std::string& path, int flags) {
  return static_cast<int>(Uninterrupted([&] { return open(path.c_str(), flags | O_CLOEXEC, 0666); }));
}

Failure WriteAll(int fd, const std::string& bytes) {
  for (size_t done = 0; done < bytes.size();) {
    const int64_t count = Uninterrupted([&] { return write(fd, bytes.data() + done, bytes.size() - done); });
    if (count <= 0) return {count == 0 ? -EIO : static_cast<int>(count), "write"};
    done += static_cast<size_t>(count);
  }
  return {};
}

Failure Sync(int fd) { return {static_cast<int>(Uninterrupted([&] { return fsync(fd); })), "fsync"}; }

// The first failure is the one to report. An interrupted `close` has closed the descriptor all the same.
Failure Close(int fd, Failure earlier) {
  const bool is_closed = close(fd) == 0 || errno == EINTR;
  return earlier.error != 0 || is_closed ? earlier : Failure{-errno, "close"};
}

}  // namespace

Failure WriteNewFile(const std::string& path, const std::string& bytes) {
  const int fd = Open(path, O_WRONLY | O_CREAT | O_EXCL);
  if (fd < 0) return {fd, "open"};

  const Failure written = WriteAll(fd, bytes);
  return Close(fd, written.error != 0 ? written : Sync(fd));
}

Failure SyncFolder(const std::string& path) {
  const int fd = Open(path, O_RDONLY | O_NONBLOCK);
  return fd < 0 ? Failure{fd, "open"} : Close(fd, Sync(fd));
}

}  // namespace pal::os
