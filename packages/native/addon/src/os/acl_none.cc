// For a backend that knows no POSIX ACLs.
#include <uv.h>

#include "os.h"

int pal::os::ReadAcl(const std::string&, std::string*) { return UV_ENOSYS; }

int pal::os::WriteAcl(const std::string&, const std::string&) { return UV_ENOSYS; }
