// The addon's own threads, on pthreads.
#include <pthread.h>
#include <signal.h>
#include <sys/wait.h>

#include <cerrno>
#include <cstdint>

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

void* AwaitChild(void* pid) {
  while (waitpid(static_cast<pid_t>(reinterpret_cast<intptr_t>(pid)), nullptr, 0) < 0 && errno == EINTR) {}
  return nullptr;
}

int Create(pthread_t* id, void* (*run)(void*), void* argument) {
  pthread_attr_t attributes;
  if (const int error = pthread_attr_init(&attributes)) return error;
  pthread_attr_setstacksize(&attributes, Thread::kStackBytes);
  // The new thread inherits this mask, which leaves signals to Node's threads.
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  const int error = pthread_create(id, &attributes, run, argument);
  pthread_sigmask(SIG_SETMASK, &before, nullptr);
  pthread_attr_destroy(&attributes);
  return error;
}

}  // namespace

int StartThread(std::function<void()> body, std::unique_ptr<Thread>* thread) {
  auto made = std::make_unique<PosixThread>();
  made->body = std::move(body);
  const int error = Create(&made->id, Run, &made->body);
  made->started = error == 0;
  if (error == 0) *thread = std::move(made);
  return -error;
}

// A thread for each, since a wait for any child would take those of Node's event loops.
void CollectChild(int pid) {
  if (waitpid(pid, nullptr, WNOHANG) != 0) return;
  pthread_t id;
  if (Create(&id, AwaitChild, reinterpret_cast<void*>(static_cast<intptr_t>(pid))) == 0) pthread_detach(id);
}

}  // namespace pal::os
