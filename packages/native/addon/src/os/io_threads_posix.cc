// File I/O on threads of the engine's own, so that it neither waits behind libuv's four nor holds them up.
#include <pthread.h>
#include <signal.h>
#include <sys/uio.h>
#include <unistd.h>

#include <cerrno>
#include <condition_variable>
#include <deque>
#include <mutex>

#include "os.h"

namespace pal::os {
namespace {

constexpr size_t kMaxThreads = 16;
constexpr size_t kStackBytes = 256 << 10;

static_assert(sizeof(Span) == sizeof(iovec) && offsetof(Span, size) == offsetof(iovec, iov_len));

int64_t Perform(const Request& request) {
  const auto* vectors = reinterpret_cast<const iovec*>(request.spans.data());
  const int count = static_cast<int>(request.spans.size());
  for (;;) {
    const ssize_t result = request.kind == Request::Kind::kRead    ? preadv(request.fd, vectors, count, request.position)
                           : request.kind == Request::Kind::kWrite ? pwritev(request.fd, vectors, count, request.position)
                                                                   : fsync(request.fd);
    if (result >= 0) return result;
    if (errno != EINTR) return -errno;
  }
}

class Threads final : public Driver {
 public:
  explicit Threads(Wake wake) : wake_(std::move(wake)) {}

  ~Threads() override {
    {
      std::lock_guard lock(mutex_);
      stopping_ = true;
    }
    has_work_.notify_all();
    for (pthread_t thread : threads_) pthread_join(thread, nullptr);
  }

  const char* Name() const override { return "threads"; }
  void Submit(Request* request) override { submitted_.push_back(request); }

  void Flush() override {
    if (submitted_.empty()) return;
    std::unique_lock lock(mutex_);
    waiting_.insert(waiting_.end(), submitted_.begin(), submitted_.end());
    submitted_.clear();
    int error = 0;
    while (error == 0 && threads_.size() < kMaxThreads && threads_.size() - busy_ < waiting_.size()) error = StartThread();
    if (threads_.empty()) {
      for (Request* request : waiting_) request->result = -error;
      completed_.insert(completed_.end(), waiting_.begin(), waiting_.end());
      waiting_.clear();
      wake_();
    }
    lock.unlock();
    has_work_.notify_one();
  }

  void Reap(std::vector<Request*>* completed) override {
    std::lock_guard lock(mutex_);
    completed->insert(completed->end(), completed_.begin(), completed_.end());
    completed_.clear();
  }

 private:
  int StartThread() {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
    // The new thread inherits this mask, which leaves signals to Node's threads.
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    const auto run = [](void* self) -> void* {
      static_cast<Threads*>(self)->Run();
      return nullptr;
    };
    const int error = pthread_create(&thread, &attributes, run, this);
    pthread_sigmask(SIG_SETMASK, &before, nullptr);
    pthread_attr_destroy(&attributes);
    if (error == 0) threads_.push_back(thread);
    return error;
  }

  void Run() {
    SetThreadName("pal-io");
    std::unique_lock lock(mutex_);
    for (;;) {
      has_work_.wait(lock, [this] { return stopping_ || !waiting_.empty(); });
      if (stopping_) return;
      Request* request = waiting_.front();
      waiting_.pop_front();
      busy_++;
      const bool more = !waiting_.empty();
      lock.unlock();
      // Each thread wakes the next, so that a slow request never holds up the ones behind it.
      if (more) has_work_.notify_one();
      request->result = Perform(*request);
      lock.lock();
      busy_--;
      completed_.push_back(request);
      if (completed_.size() == 1) wake_();
    }
  }

  const Wake wake_;
  // Only the owning thread touches these two.
  std::vector<Request*> submitted_;
  std::vector<pthread_t> threads_;

  std::mutex mutex_;
  std::condition_variable has_work_;
  std::deque<Request*> waiting_;
  std::vector<Request*> completed_;
  size_t busy_ = 0;
  bool stopping_ = false;
};

}  // namespace

std::unique_ptr<Driver> MakeThreadsDriver(Driver::Wake wake) { return std::make_unique<Threads>(std::move(wake)); }

}  // namespace pal::os
