// Answers from the caches of Linux 5.12 and later.
//
// 1. A path is looked up with RESOLVE_CACHED, which fails where a file system would have to be asked.
// 2. It is opened with O_PATH first. That calls no driver, wakes no FIFO's writer, breaks no lease, and drops no lock when
//    it is closed. Only a regular file on a file system that is known to be local is then opened to be read.
// 3. That second open is checked again, since the name may have been given to something else in between.
// 4. One open does for both where the kernel can be told to open only a regular file, and to stay on a local root's mount.
// 5. A read that would change the access time is left to a thread: the change goes through the journal, even with RWF_NOWAIT.
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/sysmacros.h>
#include <time.h>

#include <algorithm>
#include <optional>
#include <tuple>

#include "mounts_linux.h"
#include "os.h"
#include "posix.h"

namespace pal::os::cached {
namespace {

// Old headers lack these. The number is the same on every processor that Node runs on.
constexpr long kOpenat2 = 437;
constexpr uint64_t kResolveCached = 0x20;
constexpr uint64_t kResolveNoMagicLinks = 0x02;
constexpr uint64_t kResolveNoCrossing = 0x01;
// OPENAT2_REGULAR, from Linux 7.2, and EFTYPE, with which it refuses.
constexpr uint64_t kOnlyFiles = uint64_t{1} << 32;
constexpr int kWrongType = 134;

constexpr int64_t kDaySeconds = 24 * 60 * 60;

// A path, opened for as long as this lives.
class Opened {
 public:
  Opened(const char* path, uint64_t flags, uint64_t resolve = kResolveCached) {
    const uint64_t how[] = {flags | O_CLOEXEC, 0, resolve | kResolveNoMagicLinks};
    fd = static_cast<int>(syscall(kOpenat2, long{AT_FDCWD}, path, how, sizeof(how)));
    if (fd < 0) error = errno;
    if (fd >= 0 && Inspect(fd, &status)) mount = MountOf(fd, status);
  }
  Opened(const Opened&) = delete;
  ~Opened() {
    if (fd >= 0) close(fd);
  }

  bool IsKnown() const { return mount.kind != Mount::Kind::kOther; }
  bool IsFileOfAtMost(size_t size) const { return IsKnown() && S_ISREG(status.mode) && status.size <= size; }
  // What to answer if it will not do.
  Miss miss() const { return error == ENOENT ? kMissing : kDeclined; }

  int fd;
  int error = 0;
  Statx status;
  Mount mount;
};

bool IsAfter(const Statx::Time& left, const Statx::Time& right) {
  return std::tie(left.seconds, left.nanos) > std::tie(right.seconds, right.nanos);
}

// The second rule is the kernel's for `relatime`.
bool KeepsAccessTime(const Statx& status, Mount::Atime rule) {
  if (rule != Mount::Atime::kRelative) return rule == Mount::Atime::kNever;
  return IsAfter(status.accessed, status.modified) && IsAfter(status.accessed, status.changed) &&
         status.accessed.seconds > time(nullptr) - kDaySeconds;
}

bool IsNothingSwapped() {
  struct sysinfo system;
  return sysinfo(&system) == 0 && system.freeswap == system.totalswap;
}

// tmpfs refuses RWF_NOWAIT, but the only disk that it can wait for is swap.
bool MayReadNow(const Statx& status, Mount mount) {
  if (mount.kind == Mount::Kind::kMemory) return IsNothingSwapped();
  return mount.kind == Mount::Kind::kDisk && KeepsAccessTime(status, mount.atime);
}

int64_t ReadWaiting(int fd, Span target, int64_t position) {
  return Uninterrupted([&] { return pread(fd, target.data, target.size, position); });
}

// RWF_NOWAIT stops short at a page that is not cached, so only the count that the size promises is a success.
int64_t ReadNow(int fd, const Statx& status, Mount mount, Span target, int64_t position) {
  const uint64_t left = status.size - std::min<uint64_t>(status.size, position);
  const auto expected = static_cast<int64_t>(std::min<uint64_t>(left, target.size));
  const int64_t count = (mount.kind == Mount::Kind::kDisk ? ReadCached : ReadWaiting)(fd, target, position);
  if (count == expected) return count;
  return count >= 0 || count == -EAGAIN ? kWouldWait : kDeclined;
}

// An empty file is read too, which shows that it is empty.
size_t BytesToAsk(const Statx& status) { return std::max<size_t>(status.size, 1); }

// Node's versions differ on times outside this range.
bool CopyTime(const Statx::Time& time, Status::Time* copy) {
  *copy = {static_cast<uint64_t>(time.seconds), time.nanos};
  return copy->seconds <= (sizeof(long) == 8 ? UINT32_MAX : INT32_MAX);
}

struct System {
  bool is_available;
  bool opens_only_files;
  // The mount of "/", if its files can be read inline.
  std::optional<uint64_t> local_root;
};

const System& GetSystem() {
  static const System system = [] {
    // A kernel that lacks a flag, or a filter that forbids the call, refuses before it looks at the path.
    System found{Opened("", O_PATH).error == ENOENT, false, {}};
    if (!found.is_available) return found;

    // The first kernels with openat2 ignored flags above 32 bits, so this one must be seen to work.
    found.opens_only_files = Opened("/proc", kOnlyFiles, 0).error == kWrongType;

    const Opened root("/", O_PATH);
    if (root.IsKnown() && root.mount.kind != Mount::Kind::kOverlay) found.local_root = root.status.mount_id;
    return found;
  }();
  return system;
}

bool IsOnLocalRoot(const Opened& file) { return file.IsKnown() && GetSystem().local_root == file.status.mount_id; }

// With O_NONBLOCK, a lease fails the open instead of holding it up.
uint64_t ToRead() { return O_RDONLY | O_NONBLOCK | O_NOCTTY | (GetSystem().opens_only_files ? kOnlyFiles : 0); }

int64_t ReadWhole(const Opened& file, Span target) {
  if (!file.IsFileOfAtMost(target.size)) return file.miss();
  if (!MayReadNow(file.status, file.mount)) return kWouldWait;
  return ReadNow(file.fd, file.status, file.mount, {target.data, BytesToAsk(file.status)}, 0);
}

}  // namespace

bool IsAvailable() { return GetSystem().is_available; }

int Exists(const char* path) {
  const Opened found(path, O_PATH);
  if (!found.IsKnown() && found.error != ENOENT) return kDeclined;

  // `access` searches as the real user and an open as the effective one, so it has the last word. Its way is cached now.
  if (access(path, F_OK) == 0) return 0;
  return errno == ENOENT ? kMissing : kDeclined;
}

int Stat(const char* path, bool follow, Status* status) {
  const Opened found(path, follow ? O_PATH : O_PATH | O_NOFOLLOW);
  if (!found.IsKnown()) return found.miss();

  const Statx& from = found.status;
  status->mode = from.mode;
  status->device = makedev(from.major, from.minor);
  status->inode = from.inode;
  status->links = from.links;
  status->uid = from.uid;
  status->gid = from.gid;
  status->special_device = makedev(from.special_major, from.special_minor);
  status->size = from.size;
  status->block_size = from.block_size;
  status->blocks = from.blocks;

  const bool has_plain_times = CopyTime(from.modified, &status->modified) && CopyTime(from.accessed, &status->accessed) &&
                               CopyTime(from.born, &status->born);
  return has_plain_times ? 0 : kDeclined;
}

int64_t ReadFile(const char* path, Span target, bool is_trusted) {
  if (target.size == 0) return kDeclined;
  if (is_trusted) return ReadWhole(Opened(path, ToRead()), target);

  // A program's next file is likely to be where its last one was.
  thread_local bool was_on_root = false;
  if (was_on_root && path[0] == '/') {
    const Opened file(path, ToRead(), kResolveCached | kResolveNoCrossing);
    was_on_root = file.error == ENOENT || IsOnLocalRoot(file);
    if (was_on_root) return ReadWhole(file, target);
  }

  const Opened found(path, O_PATH);
  if (!found.IsFileOfAtMost(target.size)) return found.miss();
  was_on_root = GetSystem().opens_only_files && IsOnLocalRoot(found);
  return MayReadNow(found.status, found.mount) ? ReadWhole(Opened(path, ToRead()), target) : kWouldWait;
}

int64_t ReadRange(int fd, Span target, int64_t position) {
  Statx status;
  if (!Inspect(fd, &status) || !S_ISREG(status.mode)) return kDeclined;

  const Mount mount = MountOf(fd, status);
  if (mount.kind != Mount::Kind::kDisk && mount.kind != Mount::Kind::kMemory) return kDeclined;
  return MayReadNow(status, mount) ? ReadNow(fd, status, mount, target, position) : kWouldWait;
}

int ReadFileWaiting(const char* path, size_t max_size, std::string* contents) {
  // The request may have been queued for a long time.
  if (!Opened(path, O_PATH, 0).IsFileOfAtMost(max_size)) return kDeclined;

  const Opened file(path, ToRead(), 0);
  if (!file.IsFileOfAtMost(max_size)) return kDeclined;

  contents->resize(BytesToAsk(file.status));
  const int64_t count = ReadWaiting(file.fd, {contents->data(), contents->size()}, 0);
  contents->resize(file.status.size);
  return count == static_cast<int64_t>(file.status.size) ? 0 : kDeclined;
}

}  // namespace pal::os::cached
