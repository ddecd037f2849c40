// The calls on files that are not transfers. Each may wait for a disk, so a channel makes them on threads of its own.
//
// They are libuv's, in their blocking form, so that on every system a descriptor and an error are what `node:fs` gives.
// A result below zero is an error.
#pragma once

#include <uv.h>

#include <mutex>
#include <string>
#include <unordered_set>

namespace pal {

// Gives the result of `call`, which is lent a request.
template <typename Call>
int64_t WithFsRequest(Call call) {
  uv_fs_t request;
  const int64_t result = call(&request);
  uv_fs_req_cleanup(&request);
  return result;
}

// The kind and the permissions of what a path leads to.
inline int64_t FileMode(const std::string& path) {
  return WithFsRequest([&](uv_fs_t* request) {
    const int error = uv_fs_stat(nullptr, request, path.c_str(), nullptr);
    return error < 0 ? error : static_cast<int64_t>(request->statbuf.st_mode);
  });
}

inline int64_t FileSize(int fd) {
  return WithFsRequest([&](uv_fs_t* request) {
    const int error = uv_fs_fstat(nullptr, request, fd, nullptr);
    return error < 0 ? error : static_cast<int64_t>(request->statbuf.st_size);
  });
}

inline int64_t TruncateFile(int fd, int64_t size) {
  return WithFsRequest([&](uv_fs_t* request) { return uv_fs_ftruncate(nullptr, request, fd, size, nullptr); });
}

// The descriptors that a channel has opened. Node does not know them, so it would not close them when their thread ends.
// Each is noted by the thread that opened it, since JavaScript may be killed before it hears of it.
class OpenFiles {
 public:
  int64_t Open(const std::string& path, int flags, int permissions) {
    const int64_t fd = WithFsRequest([&](uv_fs_t* request) { return uv_fs_open(nullptr, request, path.c_str(), flags, permissions, nullptr); });
    const std::lock_guard lock(mutex_);
    if (fd >= 0) fds_.insert(static_cast<int>(fd));
    return fd;
  }

  // It is forgotten first, because another thread may be given the same number as soon as it is closed.
  int64_t Close(int fd) { return Forget(fd) ? CloseNow(fd) : int64_t{UV_EBADF}; }

  void CloseAll() {
    const std::lock_guard lock(mutex_);
    for (const int fd : fds_) CloseNow(fd);
    fds_.clear();
  }

 private:
  static int64_t CloseNow(int fd) {
    return WithFsRequest([&](uv_fs_t* request) { return uv_fs_close(nullptr, request, fd, nullptr); });
  }

  bool Forget(int fd) {
    const std::lock_guard lock(mutex_);
    return fds_.erase(fd) == 1;
  }

  std::mutex mutex_;
  std::unordered_set<int> fds_;
};

}  // namespace pal
