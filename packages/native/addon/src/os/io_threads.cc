// File I/O on threads of the engine's own, so that it neither waits behind libuv's four nor holds them up.
#include "io_threads.h"

namespace pal::os {
namespace {

constexpr size_t kMaxThreads = 16;

class Threads final : public Driver {
 public:
  explicit Threads(Wake wake)
      : mailbox_(std::move(wake)), workers_(&mailbox_, [this](Request* request) { mailbox_.Post(request, Perform(*request)); }) {}

  const char* Name() const override { return "threads"; }
  void Submit(Request* request) override { submitted_.push_back(request); }
  void Flush() override { workers_.Start(&submitted_); }
  void Reap(std::vector<Request*>* completed) override { mailbox_.Take(completed); }

 private:
  std::vector<Request*> submitted_;
  Mailbox mailbox_;
  // Last, so that its threads end before the mailbox does.
  Workers workers_;
};

}  // namespace

void Mailbox::Post(Request* request, int64_t result) {
  request->result = result;
  std::lock_guard lock(mutex_);
  completed_.push_back(request);
  if (completed_.size() == 1) wake_();
}

void Mailbox::Take(std::vector<Request*>* completed) {
  std::lock_guard lock(mutex_);
  completed->insert(completed->end(), completed_.begin(), completed_.end());
  completed_.clear();
}

Workers::~Workers() {
  {
    std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  has_work_.notify_all();
  threads_.clear();
}

void Workers::Start(std::vector<Request*>* requests) {
  if (requests->empty()) return;
  std::unique_lock lock(mutex_);
  waiting_.insert(waiting_.end(), requests->begin(), requests->end());
  requests->clear();
  int error = 0;
  while (error == 0 && threads_.size() < kMaxThreads && threads_.size() - busy_ < waiting_.size()) {
    std::unique_ptr<Thread> thread;
    error = StartThread([this] { Serve(); }, &thread);
    if (error == 0) threads_.push_back(std::move(thread));
  }
  if (threads_.empty()) {
    for (Request* request : waiting_) mailbox_->Post(request, error);
    waiting_.clear();
  }
  lock.unlock();
  has_work_.notify_one();
}

void Workers::Serve() {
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
    run_(request);
    lock.lock();
    busy_--;
  }
}

std::unique_ptr<Driver> MakeThreadsDriver(Driver::Wake wake) { return std::make_unique<Threads>(std::move(wake)); }

}  // namespace pal::os
