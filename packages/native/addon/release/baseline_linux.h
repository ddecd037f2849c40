// Included ahead of each file of a Linux release, so that a binary built on a recent system loads wherever Node 20's own
// does: with glibc 2.28 and the libstdc++ of GCC 8. The release script refuses a binary that needs more.
#pragma once

#include <sys/syscall.h>
#include <unistd.h>

// These got a new version when glibc moved them from libdl and libpthread to libc, and the first one is still there.
#if defined(__aarch64__)
#define FIRST_VERSION(name) __asm__(".symver " #name "," #name "@GLIBC_2.17");
#else
#define FIRST_VERSION(name) __asm__(".symver " #name "," #name "@GLIBC_2.2.5");
#endif
FIRST_VERSION(dladdr)
FIRST_VERSION(dlopen)
FIRST_VERSION(pthread_attr_setstacksize)
FIRST_VERSION(pthread_create)
FIRST_VERSION(pthread_detach)
FIRST_VERSION(pthread_join)
FIRST_VERSION(pthread_sigmask)

// condition_variable::wait, whose newer version differs only for a thread that is cancelled.
__asm__(
    ".symver _ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE,"
    "_ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE@GLIBCXX_3.4.11");

// Recent headers of libstdc++ use these two, which old libraries lack. Node is never single-threaded.
extern "C" {
__attribute__((weak, visibility("hidden"))) char __libc_single_threaded = 0;
}

// glibc has this as a symbol only from 2.33. On both processors its structure is the kernel's.
extern "C" __attribute__((weak, visibility("hidden"))) int fstat64(int fd, struct stat64* status) noexcept {
  return static_cast<int>(syscall(SYS_fstat, long{fd}, status));
}

namespace std {
__attribute__((weak, visibility("hidden"), noreturn)) void __throw_bad_array_new_length() { __builtin_abort(); }
}
