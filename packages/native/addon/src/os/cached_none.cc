// For a backend that cannot look a path up without the risk of waiting.
#include "os.h"

namespace pal::os::cached {

bool IsAvailable() { return false; }
int Exists(const char*) { return kDeclined; }
int Stat(const char*, bool, Status*) { return kDeclined; }
int64_t ReadFile(const char*, Span, bool) { return kDeclined; }
int64_t ReadRange(int, Span, int64_t) { return kDeclined; }
int ReadFileWaiting(const char*, size_t, std::string*) { return kDeclined; }

}  // namespace pal::os::cached
