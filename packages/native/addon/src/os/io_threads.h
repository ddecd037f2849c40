// The parts that drivers with threads are made of, and what those need from each OS.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "os.h"

namespace pal::os {

// Runs a request on the calling thread, and gives its result.
int64_t Perform(const Request& request);

// The destructor waits for the thread to end.
class Thread {
 public:
  static constexpr size_t kStackBytes = 256 << 10;
  virtual ~Thread() = default;
};

int StartThread(std::function<void()> body, std::unique_ptr<Thread>* thread);

// Carries completed requests from any thread to the driver's owner.
class Mailbox {
 public:
  explicit Mailbox(Driver::Wake wake) : wake_(std::move(wake)) {}
  void Post(Request* request, int64_t result);
  void Take(std::vector<Request*>* completed);

 private:
  const Driver::Wake wake_;
  std::mutex mutex_;
  std::vector<Request*> completed_;
};

// Threads that are started as requests need them. The destructor drops the requests that no thread has taken.
class Workers {
 public:
  // `run` is called on one of the threads. If not even one can start, the requests fail into `mailbox`.
  Workers(Mailbox* mailbox, std::function<void(Request*)> run) : mailbox_(mailbox), run_(std::move(run)) {}
  ~Workers();
  // Empties `requests`. Only the owning thread calls it.
  void Start(std::vector<Request*>* requests);

 private:
  void Serve();

  Mailbox* const mailbox_;
  const std::function<void(Request*)> run_;
  std::vector<std::unique_ptr<Thread>> threads_;

  std::mutex mutex_;
  std::condition_variable has_work_;
  std::deque<Request*> waiting_;
  size_t busy_ = 0;
  bool stopping_ = false;
};

}  // namespace pal::os
