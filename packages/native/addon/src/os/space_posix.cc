#include <sys/statvfs.h>

#include "os.h"
#include "posix.h"

int64_t pal::os::FragmentSize(const std::string& path) {
  struct statvfs status;
  const int64_t error = Uninterrupted([&] { return statvfs(path.c_str(), &status); });
  return error < 0 ? error : static_cast<int64_t>(status.f_frsize);
}
