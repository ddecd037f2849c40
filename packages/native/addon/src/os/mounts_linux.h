// What an open file is, and what kind of file system has it, found without a question to that file system's server.
#pragma once

#include <cstdint>

namespace pal::os {

// The kernel's `struct statx`, which old headers have only in part.
struct Statx {
  struct Time {
    int64_t seconds;
    uint32_t nanos, reserved;
  };
  uint32_t mask, block_size;
  uint64_t attributes;
  uint32_t links, uid, gid;
  uint16_t mode, padding;
  uint64_t inode, size, blocks, attributes_mask;
  Time accessed, born, changed, modified;
  uint32_t special_major, special_minor, major, minor;
  uint64_t mount_id;
  uint64_t rest[13];
};

struct Mount {
  enum class Kind {
    // FUSE, a network, procfs, or anything else that is not known to be one of the others.
    kOther,
    kDisk,
    kMemory,
    // Its layers are hidden and may be remote, and it refuses RWF_NOWAIT.
    kOverlay,
  };
  // When a read changes a file's access time.
  enum class Atime { kAlways, kRelative, kNever };

  Kind kind = Kind::kOther;
  Atime atime = Atime::kAlways;
};

// `fd` may have been opened with O_PATH. False if the kernel refuses, or is too old to name the mount.
bool Inspect(int fd, Statx* status);
// `status` is what `Inspect` gave for `fd`.
Mount MountOf(int fd, const Statx& status);

}  // namespace pal::os
