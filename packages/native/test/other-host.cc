// Stands in for systems that the tests cannot have, through LD_PRELOAD. Node's own functions cannot be replaced that way,
// so a test renames them in a copy of the addon.
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

extern "C" {

// Electron's answer, napi_no_external_buffers_allowed.
int test_create_external_arraybuffer() { return 22; }

int test_is_arraybuffer(void*, void*, bool* result) {
  *result = false;
  return 0;
}

int test_get_typedarray_info() { return 1; }

unsigned my_version() { return 2 << 16; }

// A kernel that allows few areas of memory.
FILE* fopen64(const char* path, const char* mode) {
  static char count[] = "400\n";
  if (strcmp(path, "/proc/sys/vm/max_map_count") == 0) return fmemopen(count, strlen(count), "r");
  return reinterpret_cast<decltype(&fopen64)>(dlsym(RTLD_NEXT, "fopen64"))(path, mode);
}

// A kernel that refuses to put zeros in place of a mapping of this size.
void* mmap64(void* address, size_t size, int protection, int flags, int fd, off64_t position) {
  if (size == 1234 && (flags & MAP_FIXED) != 0) {
    errno = ENOMEM;
    return MAP_FAILED;
  }
  return mmap(address, size, protection, flags, fd, position);
}
}
