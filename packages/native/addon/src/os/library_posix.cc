// Keeps libraries loaded, on Linux and plain POSIX.
#include <dlfcn.h>

#include "os.h"

namespace pal::os {

// The handle is never closed. The flag also holds against someone else who closes the library once too often.
bool KeepLibrary(const std::string& path) { return dlopen(path.c_str(), RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE) != nullptr; }

bool KeepAddon() {
  Dl_info addon;
  return dladdr(&kFeatures, &addon) != 0 && KeepLibrary(addon.dli_fname);
}

}  // namespace pal::os
