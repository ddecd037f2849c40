// Overlapped file I/O on a completion port.
//
// 1. libuv's handles are synchronous, so each adopted file is opened again, as overlapped, by its first request.
// 2. An overlapped call may still block: a write that lengthens the file does, as does any transfer on a compressed or
//    encrypted file. So the event loop begins only small reads of ordinary files, and workers begin the rest.
// 3. What the port cannot take runs to its end on a worker: a sync, which has no overlapped form, a request on a file
//    that cannot be opened again, and any request beyond `kMaxInKernel`.
// 4. Each operation that was begun ends on the collector's thread, through one packet.
#include <atomic>
#include <optional>
#include <unordered_map>

#include "io_threads.h"
#include "win.h"

namespace pal::os {
namespace {

// Each holds locked pages, of which Windows allows only so many.
constexpr size_t kMaxInKernel = 256;
// Cached data is copied inside ReadFile. Past this much in one flush, that is left to the workers.
constexpr size_t kInlineBytes = 2 << 20;
constexpr ULONG kPacketsAtOnce = 64;

enum Key : ULONG_PTR { kFromKernel, kRefused, kStop };

class File {
 public:
  File(int fd, Access access) : fd_(fd), access_(access) {}

  ~File() {
    if (handle_ != nullptr) CloseHandle(handle_);
  }

  bool reads_inline() const { return reads_inline_; }

  // Null if it cannot be had, as for a file that was created read-only and is open for writing.
  HANDLE Overlapped(HANDLE port) {
    std::lock_guard lock(mutex_);
    if (!tried_) Reopen(port);
    tried_ = true;
    return handle_;
  }

 private:
  void Reopen(HANDLE port) {
    const HANDLE original = HandleOf(fd_);
    if (original == nullptr) return;
    // GENERIC_WRITE would include the right to append, which Windows refuses for an unbuffered file.
    const DWORD rights = FILE_GENERIC_READ | (access_.writable ? FILE_WRITE_DATA : 0);
    const DWORD flags = FILE_FLAG_OVERLAPPED | (access_.direct ? FILE_FLAG_NO_BUFFERING : 0) |
                        (access_.write_through ? FILE_FLAG_WRITE_THROUGH : 0);
    const HANDLE handle = ReOpenFile(original, rights, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, flags);
    if (handle == INVALID_HANDLE_VALUE) return;
    if (CreateIoCompletionPort(handle, port, kFromKernel, 0) == nullptr) {
      CloseHandle(handle);
      return;
    }
    handle_ = handle;
    FILE_BASIC_INFO info;
    reads_inline_ = GetFileInformationByHandleEx(original, FileBasicInfo, &info, sizeof(info)) &&
                    (info.FileAttributes & (FILE_ATTRIBUTE_COMPRESSED | FILE_ATTRIBUTE_ENCRYPTED)) == 0;
  }

  const int fd_;
  const Access access_;
  std::atomic<bool> reads_inline_{false};
  std::mutex mutex_;
  bool tried_ = false;
  HANDLE handle_ = nullptr;
};

struct Operation : Transfer {
  Request* request = nullptr;
  // Keeps the handle open, though the file be forgotten.
  std::shared_ptr<File> file;
  HANDLE handle = nullptr;
  DWORD refusal = ERROR_SUCCESS;

  // The OVERLAPPED is the first member of a Transfer.
  static Operation* Of(OVERLAPPED* overlapped) { return static_cast<Operation*>(reinterpret_cast<Transfer*>(overlapped)); }
};

class Port final : public Driver {
 public:
  explicit Port(Wake wake) : mailbox_(std::move(wake)) {
    workers_.emplace(&mailbox_, [this](Request* request) {
      if (!Begin(request, Find(request->fd))) mailbox_.Post(request, Perform(*request));
    });
  }

  ~Port() override {
    workers_.reset();
    if (collector_) Post(kStop, nullptr);
    collector_.reset();
    if (port_ != nullptr) CloseHandle(port_);
  }

  bool Open() {
    port_ = CreateIoCompletionPort(INVALID_HANDLE_VALUE, nullptr, 0, 1);
    return port_ != nullptr && StartThread([this] { Collect(); }, &collector_) == 0;
  }

  const char* Name() const override { return "iocp"; }

  void Adopt(int fd, Access access) override {
    std::lock_guard lock(files_mutex_);
    files_[fd] = std::make_shared<File>(fd, access);
  }

  void Forget(int fd) override {
    // Held here, so that the handle is closed after the lock is released.
    const std::shared_ptr<File> file = Find(fd);
    std::lock_guard lock(files_mutex_);
    files_.erase(fd);
  }

  void Submit(Request* request) override { submitted_.push_back(request); }

  void Flush() override {
    size_t inline_bytes = 0;
    const auto begins_inline = [&](Request* request) {
      if (request->kind != Request::Kind::kRead || request->spans[0].size > kInlineBytes - inline_bytes) return false;
      std::shared_ptr<File> file = Find(request->fd);
      if (!file || !file->reads_inline()) return false;
      inline_bytes += request->spans[0].size;
      return Begin(request, std::move(file));
    };
    submitted_.erase(std::remove_if(submitted_.begin(), submitted_.end(), begins_inline), submitted_.end());
    workers_->Start(&submitted_);
  }

  void Reap(std::vector<Request*>* completed) override { mailbox_.Take(completed); }

 private:
  std::shared_ptr<File> Find(int fd) {
    std::lock_guard lock(files_mutex_);
    const auto found = files_.find(fd);
    return found == files_.end() ? nullptr : found->second;
  }

  // It fails only while the kernel has no memory for a packet.
  void Post(Key key, OVERLAPPED* overlapped) const {
    while (!PostQueuedCompletionStatus(port_, 0, key, overlapped)) Sleep(1);
  }

  // False if the port cannot take the request.
  bool Begin(Request* request, std::shared_ptr<File> file) {
    const HANDLE handle = file && request->kind != Request::Kind::kSync ? file->Overlapped(port_) : nullptr;
    if (handle == nullptr) return false;
    for (size_t count = in_kernel_; count >= kMaxInKernel || !in_kernel_.compare_exchange_weak(count, count + 1);) {
      if (count >= kMaxInKernel) return false;
    }
    auto* operation = new Operation();
    operation->request = request;
    operation->file = std::move(file);
    operation->handle = handle;
    // A call that succeeds at once queues a packet too, so from here the operation may be gone unless the call failed.
    const DWORD error = operation->Begin(handle, *request);
    if (error != ERROR_SUCCESS && error != ERROR_IO_PENDING) {
      operation->refusal = error;
      Post(kRefused, &operation->overlapped);
    }
    return true;
  }

  void Collect() {
    SetThreadName("pal-iocp");
    OVERLAPPED_ENTRY packets[kPacketsAtOnce];
    for (bool stopping = false; !stopping || in_kernel_ > 0;) {
      ULONG count = 0;
      if (!GetQueuedCompletionStatusEx(port_, packets, kPacketsAtOnce, &count, INFINITE, FALSE)) continue;
      for (ULONG i = 0; i < count; i++) {
        if (packets[i].lpCompletionKey == kStop) {
          stopping = true;
        } else {
          End(Operation::Of(packets[i].lpOverlapped), packets[i].lpCompletionKey == kRefused);
        }
      }
    }
  }

  void End(Operation* operation, bool refused) {
    DWORD count;
    const DWORD error = refused                                                                        ? operation->refusal
                        : GetOverlappedResult(operation->handle, &operation->overlapped, &count, FALSE) ? ERROR_SUCCESS
                                                                                                        : GetLastError();
    // Wine queues a packet even for a call that fails at once, and leaves it marked as pending. The refusal follows.
    if (!refused && error == ERROR_IO_INCOMPLETE) return;
    Request* const request = operation->request;
    const int64_t result = operation->Result(error);
    // Before the owner hears of it, so that forgetting the file then closes its handle.
    delete operation;
    in_kernel_--;
    mailbox_.Post(request, result);
  }

  HANDLE port_ = nullptr;
  std::vector<Request*> submitted_;
  std::atomic<size_t> in_kernel_{0};
  std::mutex files_mutex_;
  std::unordered_map<int, std::shared_ptr<File>> files_;
  Mailbox mailbox_;
  std::optional<Workers> workers_;
  std::unique_ptr<Thread> collector_;
};

}  // namespace

std::unique_ptr<Driver> MakeQueueDriver(Driver::Wake wake) {
  auto port = std::make_unique<Port>(std::move(wake));
  return port->Open() ? std::move(port) : nullptr;
}

}  // namespace pal::os
