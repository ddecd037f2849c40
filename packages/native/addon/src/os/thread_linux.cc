#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "os.h"

namespace pal::os {

int64_t ThreadId() { return syscall(SYS_gettid); }

void SetThreadName(const std::string& name) {
  constexpr size_t kMaxBytes = 15;
  thread_local char original[kMaxBytes + 1] = {};
  if (original[0] == '\0') prctl(PR_GET_NAME, original);
  size_t size = std::min(name.size(), kMaxBytes);
  // Cuts between characters: a UTF-8 continuation byte starts with the bits 10.
  while (size > 0 && size < name.size() && (name[size] & 0xC0) == 0x80) size--;
  prctl(PR_SET_NAME, name.empty() ? original : name.substr(0, size).c_str());
}

// Linux keeps a nice value for each thread. As on Windows, a level is relative to the process's own priority.
int SetThreadPriority(int64_t id, int level) {
  // `setpriority` would take a thread of any process. The signal 0 is not sent: it only asks whether this one has it.
  if (syscall(SYS_tgkill, long{getpid()}, static_cast<long>(id), 0L) != 0 && (errno == ESRCH || errno == EINVAL)) return -ESRCH;

  constexpr int kNiceness[] = {19, 10, 5, 0, -5, -10, -20};
  const int nice = std::clamp(getpriority(PRIO_PROCESS, getpid()) + kNiceness[level], -20, 19);
  return setpriority(PRIO_PROCESS, static_cast<id_t>(id), nice) == 0 ? 0 : -errno;
}

int SetThreadAffinity(const std::vector<uint32_t>& processors) {
  cpu_set_t wanted, granted;
  CPU_ZERO(&wanted);
  for (uint32_t processor : processors) {
    if (processor >= CPU_SETSIZE) return -EINVAL;
    CPU_SET(processor, &wanted);
  }
  if (sched_setaffinity(0, sizeof(wanted), &wanted) != 0 || sched_getaffinity(0, sizeof(granted), &granted) != 0) return -errno;
  // The kernel drops the processors that it will not give, without a word, as long as one is left.
  return CPU_EQUAL(&wanted, &granted) ? 0 : -EINVAL;
}

}  // namespace pal::os
