// Loaded ahead of the C library. A listing gives no entry types, as on some network file systems, and an entry whose
// name starts with "vanishing" is removed just after it was listed.
#include <dirent.h>
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

extern "C" int scandir64(const char* folder, dirent64*** entries, int (*keep)(const dirent64*),
                         int (*compare)(const dirent64**, const dirent64**)) {
  const auto scan = reinterpret_cast<decltype(&scandir64)>(dlsym(RTLD_NEXT, "scandir64"));
  const int count = scan(folder, entries, keep, compare);

  for (int index = 0; index < count; index++) {
    dirent64* entry = (*entries)[index];
    entry->d_type = DT_UNKNOWN;
    if (strncmp(entry->d_name, "vanishing", strlen("vanishing")) != 0) continue;

    char path[8192];
    snprintf(path, sizeof path, "%s/%s", folder, entry->d_name);
    remove(path);
  }
  return count;
}
