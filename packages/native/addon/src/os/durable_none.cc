// For a backend whose syncs are left to libuv, which knows what each system needs.
#include <uv.h>

#include "os.h"

pal::os::Failure pal::os::WriteNewFile(const std::string&, const std::string&) { return {UV_ENOTSUP, "open"}; }

pal::os::Failure pal::os::SyncFolder(const std::string&) { return {UV_ENOTSUP, "open"}; }
