// The addon's own threads, on pthreads.
#include <pthread.h>
#include <signal.h>

#include "io_threads.h"

namespace pal::os {
namespace {

struct PosixThread final : Thread {
  ~PosixThread() override {
    if (started) pthread_join(id, nullptr);
  }

  std::function<void()> body;
  pthread_t id{};
  bool started = false;
};

void* Run(void* body) {
  (*static_cast<std::function<void()>*>(body))();
  return nullptr;
}

}  // namespace

int StartThread(std::function<void()> body, std::unique_ptr<Thread>* thread) {
  auto made = std::make_unique<PosixThread>();
  made->body = std::move(body);
  pthread_attr_t attributes;
  if (const int error = pthread_attr_init(&attributes)) return -error;
  pthread_attr_setstacksize(&attributes, Thread::kStackBytes);
  // The new thread inherits this mask, which leaves signals to Node's threads.
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const int error = pthread_create(&made->id, &attributes, Run, &made->body);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  pthread_attr_destroy(&attributes);
  made->started = error == 0;
  if (error == 0) *thread = std::move(made);
  return -error;
}

}  // namespace pal::os
