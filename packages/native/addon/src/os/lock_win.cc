// File locks on Windows. They bar other handles from the bytes that they cover, even the completion port's handle of
// the same file, so the lock is on one byte that no file can have.
#include "win.h"

namespace pal::os {
namespace {

OVERLAPPED LockedByte() {
  OVERLAPPED place{};
  place.Offset = 0xFFFFFFFE;
  place.OffsetHigh = 0x7FFFFFFF;
  return place;
}

}  // namespace

int TryLockFile(int fd, bool exclusive) {
  const HANDLE file = HandleOf(fd);
  if (file == nullptr) return UV_EBADF;
  OVERLAPPED place = LockedByte();
  if (LockFileEx(file, LOCKFILE_FAIL_IMMEDIATELY | (exclusive ? LOCKFILE_EXCLUSIVE_LOCK : 0), 0, 1, 0, &place)) return 1;
  const DWORD error = GetLastError();
  return error == ERROR_LOCK_VIOLATION ? 0 : ErrorFrom(error);
}

void ReleaseFileLock(int fd) {
  OVERLAPPED place = LockedByte();
  if (const HANDLE file = HandleOf(fd)) UnlockFileEx(file, 0, 1, 0, &place);
}

}  // namespace pal::os
