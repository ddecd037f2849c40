// File I/O through io_uring, with the kernel's header alone, so that a build needs no liburing.
#include <linux/io_uring.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <deque>

#include "os.h"

namespace pal::os {
namespace {

// No more requests than this are in the kernel at once. Its completion queue is twice as long, so it cannot overflow.
constexpr unsigned kEntries = 256;
// The kernel copies cached data inside io_uring_enter, on the event loop. Past this much in one call, it is told to
// use its own threads.
constexpr size_t kInlineBytes = 2 << 20;

template <typename T>
T* At(void* base, uint32_t offset) {
  return reinterpret_cast<T*>(static_cast<char*>(base) + offset);
}

class Ring final : public Driver {
 public:
  explicit Ring(Wake wake) : wake_(std::move(wake)) {}

  ~Ring() override {
    std::vector<Request*> dropped;
    while (in_kernel_ > 0) {
      Enter(0, 1);
      TakeCompletions(&dropped);
    }
    if (entries_ != MAP_FAILED) munmap(entries_, kEntries * sizeof(io_uring_sqe));
    if (rings_ != MAP_FAILED) munmap(rings_, rings_size_);
    if (fd_ >= 0) close(fd_);
  }

  bool Open() {
    fd_ = static_cast<int>(syscall(__NR_io_uring_setup, kEntries, &params_));
    // Both features are in Linux 5.6, which is also the first to have IORING_OP_READ and IOSQE_ASYNC.
    constexpr unsigned kNeeded = IORING_FEAT_SINGLE_MMAP | IORING_FEAT_RW_CUR_POS;
    if (fd_ < 0 || (params_.features & kNeeded) != kNeeded || params_.sq_entries != kEntries) return false;
    rings_size_ = std::max(params_.sq_off.array + kEntries * sizeof(uint32_t),
                           params_.cq_off.cqes + params_.cq_entries * sizeof(io_uring_cqe));
    rings_ = Map(rings_size_, IORING_OFF_SQ_RING);
    entries_ = Map(kEntries * sizeof(io_uring_sqe), IORING_OFF_SQES);
    if (rings_ == MAP_FAILED || entries_ == MAP_FAILED) return false;
    for (unsigned i = 0; i < kEntries; i++) At<uint32_t>(rings_, params_.sq_off.array)[i] = i;
    // A seccomp filter may allow the set-up and still forbid this call.
    return Enter(0, 0) >= 0;
  }

  const char* Name() const override { return "io_uring"; }
  int PollFd() const override { return fd_; }
  void Submit(Request* request) override { waiting_.push_back(request); }

  void Flush() override {
    while (!waiting_.empty() && in_kernel_ < kEntries) {
      const int taken = Offer(static_cast<unsigned>(std::min<size_t>(waiting_.size(), kEntries - in_kernel_)));
      if (taken > 0) {
        in_kernel_ += taken;
        waiting_.erase(waiting_.begin(), waiting_.begin() + taken);
      } else if (in_kernel_ > 0) {
        return;  // The kernel is short of something. The next completion brings another try.
      } else {
        waiting_.front()->result = taken < 0 ? taken : -EAGAIN;
        refused_.push_back(waiting_.front());
        waiting_.pop_front();
        wake_();
      }
    }
  }

  void Reap(std::vector<Request*>* completed) override {
    TakeCompletions(completed);
    Flush();
    completed->insert(completed->end(), refused_.begin(), refused_.end());
    refused_.clear();
  }

 private:
  void* Map(size_t size, off_t offset) const {
    return mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE, fd_, offset);
  }

  int Enter(unsigned submit, unsigned wait) const {
    for (;;) {
      const long result = syscall(__NR_io_uring_enter, fd_, submit, wait, wait > 0 ? IORING_ENTER_GETEVENTS : 0, nullptr, 0);
      if (result >= 0) return static_cast<int>(result);
      if (errno != EINTR) return -errno;
    }
  }

  // Offers the first `count` waiting requests, and says how many the kernel took.
  int Offer(unsigned count) {
    uint32_t* const tail = At<uint32_t>(rings_, params_.sq_off.tail);
    const uint32_t first = *tail;
    size_t bytes = 0;
    for (unsigned i = 0; i < count; i++) {
      Request* request = waiting_[i];
      io_uring_sqe& entry = static_cast<io_uring_sqe*>(entries_)[(first + i) % kEntries];
      entry = {};
      entry.fd = request->fd;
      entry.user_data = reinterpret_cast<uint64_t>(request);
      entry.off = static_cast<uint64_t>(request->position);
      if (request->kind == Request::Kind::kRead) {
        entry.opcode = IORING_OP_READ;
        entry.addr = reinterpret_cast<uint64_t>(request->spans[0].data);
        entry.len = static_cast<uint32_t>(request->spans[0].size);
      } else if (request->kind == Request::Kind::kWrite) {
        entry.opcode = IORING_OP_WRITEV;
        entry.addr = reinterpret_cast<uint64_t>(request->spans.data());
        entry.len = static_cast<uint32_t>(request->spans.size());
      } else {
        entry.opcode = IORING_OP_FSYNC;
      }
      for (const Span& span : request->spans) bytes += span.size;
      if (bytes > kInlineBytes || request->result == -EAGAIN) entry.flags = IOSQE_ASYNC;
    }
    __atomic_store_n(tail, first + count, __ATOMIC_RELEASE);
    const int taken = Enter(count, 0);
    // Without SQPOLL the kernel reads the queue only inside that call, so what it left can be taken back.
    __atomic_store_n(tail, first + std::max(taken, 0), __ATOMIC_RELEASE);
    return taken;
  }

  void TakeCompletions(std::vector<Request*>* completed) {
    uint32_t* const head = At<uint32_t>(rings_, params_.cq_off.head);
    const uint32_t tail = __atomic_load_n(At<uint32_t>(rings_, params_.cq_off.tail), __ATOMIC_ACQUIRE);
    for (uint32_t i = *head; i != tail; i++, in_kernel_--) {
      const io_uring_cqe& completion = At<io_uring_cqe>(rings_, params_.cq_off.cqes)[i % params_.cq_entries];
      auto* request = reinterpret_cast<Request*>(completion.user_data);
      // EAGAIN is tried once more, on a kernel thread that may wait.
      const bool again = completion.res == -EINTR || (completion.res == -EAGAIN && request->result != -EAGAIN);
      request->result = completion.res;
      if (again) {
        waiting_.push_front(request);
      } else {
        completed->push_back(request);
      }
    }
    __atomic_store_n(head, tail, __ATOMIC_RELEASE);
  }

  const Wake wake_;
  int fd_ = -1;
  io_uring_params params_{};
  void* rings_ = MAP_FAILED;
  size_t rings_size_ = 0;
  void* entries_ = MAP_FAILED;
  unsigned in_kernel_ = 0;
  std::deque<Request*> waiting_;
  std::vector<Request*> refused_;
};

}  // namespace

std::unique_ptr<Driver> MakeQueueDriver(Driver::Wake wake) {
  auto ring = std::make_unique<Ring>(std::move(wake));
  return ring->Open() ? std::move(ring) : nullptr;
}

}  // namespace pal::os
