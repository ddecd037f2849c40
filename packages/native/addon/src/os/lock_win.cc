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

struct WinLock final : FileLock {
  explicit WinLock(HANDLE own) : file(own) {}

  ~WinLock() override {
    OVERLAPPED place = LockedByte();
    UnlockFileEx(file, 0, 1, 0, &place);
    CloseHandle(file);
  }

  const HANDLE file;
};

}  // namespace

int TryLockFile(int fd, bool exclusive, std::unique_ptr<FileLock>* lock) {
  const HANDLE file = HandleOf(fd);
  if (file == nullptr) return UV_EBADF;
  const HANDLE process = GetCurrentProcess();
  HANDLE own;
  if (!DuplicateHandle(process, file, process, &own, 0, FALSE, DUPLICATE_SAME_ACCESS)) return ErrorFrom(GetLastError());

  OVERLAPPED place = LockedByte();
  if (LockFileEx(own, LOCKFILE_FAIL_IMMEDIATELY | (exclusive ? LOCKFILE_EXCLUSIVE_LOCK : 0), 0, 1, 0, &place)) {
    *lock = std::make_unique<WinLock>(own);
    return 1;
  }
  const DWORD error = GetLastError();
  CloseHandle(own);
  return error == ERROR_LOCK_VIOLATION ? 0 : ErrorFrom(error);
}

}  // namespace pal::os
