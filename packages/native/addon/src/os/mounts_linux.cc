// `fstatfs` would name a file system too, but FUSE and NFS answer it by asking their server. So this reads the kernel's table.
#include "mounts_linux.h"

#include <fcntl.h>
#include <sys/syscall.h>
#include <time.h>

#include <string>
#include <string_view>
#include <unordered_map>

#include "posix.h"

namespace pal::os {
namespace {

static_assert(sizeof(Statx) == 256);

constexpr long kDontSync = 0x4000;       // AT_STATX_DONT_SYNC
constexpr uint32_t kAllTimes = 0xfff;    // STATX_BASIC_STATS | STATX_BTIME, as libuv asks
constexpr uint32_t kMountId = 0x1000;    // STATX_MNT_ID: the table's, which a later mount may get again
constexpr uint32_t kUniqueId = 0x4000;   // STATX_MNT_ID_UNIQUE, from Linux 6.8
constexpr size_t kMaxKnownMounts = 1024;

bool Query(int fd, uint32_t mask, Statx* status) {
  return syscall(SYS_statx, long{fd}, "", AT_EMPTY_PATH | kDontSync, static_cast<long>(mask), status) == 0;
}

// Removes the text up to the first `separator` from `rest`, and gives it.
std::string_view Take(std::string_view* rest, std::string_view separator) {
  const size_t end = rest->find(separator);
  const std::string_view taken(rest->data(), end == rest->npos ? rest->size() : end);
  rest->remove_prefix(end == rest->npos ? rest->size() : end + separator.size());
  return taken;
}

bool Has(std::string_view list, std::string_view item) {
  while (!list.empty()) {
    if (Take(&list, ",") == item) return true;
  }
  return false;
}

// After its id, a line is "PARENT DEVICE ROOT PLACE OPTIONS [TAG...] - TYPE SOURCE OPTIONS". A space in a field is escaped.
Mount Parse(std::string_view line) {
  for (int field = 0; field < 4; field++) Take(&line, " ");
  std::string_view own = Take(&line, " - ");
  const std::string_view options = Take(&own, " ");
  const std::string_view type = Take(&line, " ");
  Take(&line, " ");

  Mount mount;
  if (Has("ext2,ext3,ext4,xfs,btrfs,f2fs", type)) mount.kind = Mount::Kind::kDisk;
  if (Has("tmpfs,ramfs", type)) mount.kind = Mount::Kind::kMemory;
  if (type == "overlay") mount.kind = Mount::Kind::kOverlay;

  if (Has(options, "relatime")) mount.atime = Mount::Atime::kRelative;
  if (Has(options, "noatime") || Has(options, "ro") || Has(line, "ro")) mount.atime = Mount::Atime::kNever;
  return mount;
}

// False if the table cannot be read now. A mount that it does not list, as in a chroot, is left as it is.
bool LookUp(uint64_t id, Mount* mount) {
  const int fd = open("/proc/self/mountinfo", O_RDONLY | O_CLOEXEC);
  if (fd < 0) return errno != EMFILE && errno != ENFILE;

  const std::string start = "\n" + std::to_string(id) + " ";
  std::string text = "\n";
  char page[4096];
  int64_t count;
  while ((count = Uninterrupted([&] { return read(fd, page, sizeof(page)); })) > 0) {
    text.append(page, static_cast<size_t>(count));
    const size_t whole = text.rfind('\n');
    std::string_view lines(text.data(), whole);
    Take(&lines, start);
    if (!lines.empty()) {
      *mount = Parse(Take(&lines, "\n"));
      break;
    }
    text.erase(0, whole);
  }
  close(fd);
  return count >= 0;
}

int64_t CoarseSeconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return now.tv_sec;
}

}  // namespace

bool Inspect(int fd, Statx* status) {
  return Query(fd, kAllTimes | kMountId | kUniqueId, status) && (status->mask & (kMountId | kUniqueId)) != 0;
}

Mount MountOf(int fd, const Statx& status) {
  struct Known {
    Mount mount;
    uint64_t validity;
  };
  thread_local std::unordered_map<uint64_t, Known> known;

  // An id that may be given again is believed only for the same device, and until the clock's next second.
  const bool is_unique = (status.mask & kUniqueId) != 0;
  const uint64_t device = uint64_t{status.major} << 20 | status.minor;
  const uint64_t validity = is_unique ? 0 : static_cast<uint64_t>(CoarseSeconds()) << 32 | device;
  const auto found = known.find(status.mount_id);
  if (found != known.end() && found->second.validity == validity) return found->second.mount;

  Statx listed;
  Mount mount;
  if (!Query(fd, kMountId, &listed) || !LookUp(listed.mount_id, &mount)) return {};

  if (known.size() == kMaxKnownMounts) known.clear();
  known[status.mount_id] = {mount, validity};
  return mount;
}

}  // namespace pal::os
