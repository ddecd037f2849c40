// The addon's own threads, on Windows.
#include "io_threads.h"
#include "win.h"

#include <process.h>

namespace pal::os {
namespace {

struct WinThread final : Thread {
  ~WinThread() override {
    if (handle == nullptr) return;
    WaitForSingleObject(handle, INFINITE);
    CloseHandle(handle);
  }

  std::function<void()> body;
  HANDLE handle = nullptr;
};

unsigned __stdcall Run(void* body) {
  (*static_cast<std::function<void()>*>(body))();
  return 0;
}

}  // namespace

int StartThread(std::function<void()> body, std::unique_ptr<Thread>* thread) {
  auto made = std::make_unique<WinThread>();
  made->body = std::move(body);
  const uintptr_t handle =
      _beginthreadex(nullptr, Thread::kStackBytes, Run, &made->body, STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  if (handle == 0) return UV_EAGAIN;
  made->handle = reinterpret_cast<HANDLE>(handle);
  *thread = std::move(made);
  return 0;
}

// Windows has no zombies.
void CollectChild(int) {}

}  // namespace pal::os
