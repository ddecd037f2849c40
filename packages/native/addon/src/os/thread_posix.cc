// POSIX gives a thread no id that tools show, no name, no affinity, and no priority under the ordinary policy.
#include <cerrno>

#include "os.h"

namespace pal::os {

int64_t ThreadId() { return -ENOTSUP; }
void SetThreadName(const std::string&) {}
int SetThreadPriority(int64_t, int) { return -ENOTSUP; }
int SetThreadAffinity(const std::vector<uint32_t>&) { return -ENOTSUP; }

}  // namespace pal::os
