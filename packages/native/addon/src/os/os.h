// All that the addon asks of an operating system. Nothing behind this header knows of JavaScript.
// A result below zero is an error, numbered as libuv numbers it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace pal::os {

// What a backend can do. The functions for what it cannot do fail with ENOTSUP.
struct Features {
  bool direct_io;
  bool cached_reads;
  bool thread_ids;
  // A thread's priority and affinity.
  bool scheduling;
};

extern const Features kFeatures;

// What direct I/O needs of addresses, positions and sizes. It covers sectors of 512 and of 4096 bytes.
constexpr size_t kDirectAlignment = 4096;

// Laid out as `iovec`.
struct Span {
  void* data;
  size_t size;
};

struct Request {
  enum class Kind { kRead, kWrite, kSync };
  Kind kind = Kind::kSync;
  int fd = -1;
  int64_t position = 0;
  std::vector<Span> spans;
  // The bytes moved, which may be fewer than were asked for, or an error.
  int64_t result = 0;
};

// How a descriptor was opened.
struct Access {
  bool writable;
  bool direct;
  bool write_through;
};

// Runs file requests off the calling thread. One thread calls all of its methods.
//
// 1. From `Submit` until `Reap` gives it back, a request, its descriptor and its memory are the driver's.
// 2. When there is something to reap, the driver calls `wake`, from any thread, or `PollFd` becomes readable.
// 3. The destructor drops the requests that have not started and waits for the others.
class Driver {
 public:
  using Wake = std::function<void()>;
  virtual ~Driver() = default;
  virtual const char* Name() const = 0;
  virtual int PollFd() const { return -1; }
  // These bracket the use of a descriptor, for an OS whose queue keeps something for each file.
  virtual void Adopt(int /* fd */, Access) {}
  virtual void Forget(int /* fd */) {}
  virtual void Submit(Request* request) = 0;
  // Starts what was submitted, with one system call for all of it where the OS allows.
  virtual void Flush() = 0;
  virtual void Reap(std::vector<Request*>* completed) = 0;
};

// The OS's own queue for asynchronous I/O, or null where it has none or forbids it.
std::unique_ptr<Driver> MakeQueueDriver(Driver::Wake wake);
std::unique_ptr<Driver> MakeThreadsDriver(Driver::Wake wake);

// Reads only from the page cache. Fails with EAGAIN where a read would wait.
int64_t ReadCached(int fd, Span target, int64_t position);

// Calls that answer from the kernel's caches. They give a plain success or a `Miss`, and never an error: the caller makes
// the ordinary call to learn that. None may be used unless `IsAvailable`.
namespace cached {

using Miss = int;
constexpr Miss kDeclined = -1;
// The path is known to name nothing.
constexpr Miss kMissing = -2;
// It is a regular file, and reading it now might wait.
constexpr Miss kWouldWait = -3;

struct Status {
  struct Time {
    uint64_t seconds, nanos;
  };
  uint64_t mode, device, inode, links, uid, gid, special_device, size, block_size, blocks;
  Time modified, accessed, born;
};

bool IsAvailable();
// Each gives 0 on success.
int Exists(const char* path);
int Stat(const char* path, bool follow, Status* status);
// Gives the size of a file that fits `target`. Only such a file is `kWouldWait`. With `is_trusted`, the caller knows
// that the path is on a local file system and that opening it does no harm, which saves a look at it.
int64_t ReadFile(const char* path, Span target, bool is_trusted);
// Gives what `pread` would: fewer bytes than `target` holds only at the end of the file.
int64_t ReadRange(int fd, Span target, int64_t position);
// Finishes a `ReadFile` that would wait, on a thread that may. Gives 0 on success.
int ReadFileWaiting(const char* path, size_t max_size, std::string* contents);

}  // namespace cached

struct Failure {
  // 0 for none.
  int error = 0;
  const char* call = "";
};

// Each of these is several calls that wait for the disk, so that one trip to a thread can make them all. Only Linux has them.
Failure WriteNewFile(const std::string& path, const std::string& bytes);
Failure SyncFolder(const std::string& path);

// The destructor releases the lock. Closing the file is not enough: a mapping or a forked child can keep the lock, and
// Windows drops it in its own time. It has a descriptor of its own, so the first may be closed and its number reused.
class FileLock {
 public:
  virtual ~FileLock() = default;
};

// Gives 1 if it took the lock, and 0 if another open file's is in the way. A lock bars only other locks.
int TryLockFile(int fd, bool exclusive, std::unique_ptr<FileLock>* lock);

// A file's POSIX ACL, in the system's own form, or empty for none. These fail with ENOSYS where the backend has no ACLs.
int ReadAcl(const std::string& path, std::string* acl);
int WriteAcl(const std::string& path, const std::string& acl);

// The unit in which the file system of `path` counts its space, in bytes. 0 means that it is the block size.
int64_t FragmentSize(const std::string& path);

// Returns the whole pages inside `span` to the system. They stay usable, and what they held is lost.
void DiscardPages(Span span);
// Has `malloc` return its free pages to the system, if it is one that keeps them. It may take a while.
void TrimMalloc();
size_t MapGranularity();
// How many areas of memory a process may have, of which each mapping is one.
int MaxMemoryAreas();
// `position` is a multiple of the granularity. A range past the end of the file is refused.
// Writes to the mapping never reach the file.
int MapFile(int fd, int64_t position, size_t size, void** address);
// Maps the start of a file so that writes reach it. Null if that fails, or the system has no use for it.
void* MapShared(int fd, size_t size);
// Lets go of the file, and leaves zeros at its addresses. False if the system refuses, and the file is still there.
bool DetachFile(Span mapping);
void Unmap(Span mapping);

// What it takes to read a mapping's bytes without harm, whatever becomes of its file. It outlives the descriptor.
struct MappedFile;
int HoldMappedFile(int fd, std::shared_ptr<MappedFile>* file);
// Copies the bytes that are at `position` in the file and at `mapped` in memory. Gives fewer if the file was shortened.
int64_t ReadMapped(const MappedFile& file, int64_t position, const void* mapped, Span target);

// Keeps the library that was loaded by this path or name, and those that it needs, until the process ends.
bool KeepLibrary(const std::string& path);
// The same, for the addon itself.
bool KeepAddon();

// Collects a child process once it has ended, so that it leaves no zombie. It does not wait.
void CollectChild(int pid);

// These act on the calling thread.
int64_t ThreadId();
// An empty name restores the one that the thread started with.
void SetThreadName(const std::string& name);
int SetThreadAffinity(const std::vector<uint32_t>& processors);

// From 0, idle, through 3, normal, to 6, time-critical. Fails with ESRCH unless `id` is the `ThreadId` of a thread of this process.
int SetThreadPriority(int64_t id, int level);

}  // namespace pal::os
