// Mapped files, on Linux and plain POSIX.
//
// Once a file is shortened, touching a page past its end raises SIGBUS, and the rest of its last page shows zeros. So the
// safe way to its bytes is a descriptor, which the mappings that were made through one open file share.
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <climits>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <mutex>
#include <tuple>

#include "posix.h"
#include "staging.h"

namespace pal::os {

struct MappedFile {
  // The descriptor that it was mapped through, its device and inode, and whether it is open for direct I/O.
  using Key = std::tuple<int, dev_t, ino_t, bool>;
  const Key key;
  const int fd;

  MappedFile(Key key, int fd) : key(key), fd(fd) {}
  ~MappedFile();
};

namespace {

#ifdef O_DIRECT
constexpr int kDirect = O_DIRECT;
#else
constexpr int kDirect = 0;
#endif

// It is never destroyed, because threads may outlive static objects.
struct HeldFiles {
  std::mutex mutex;
  std::map<MappedFile::Key, std::weak_ptr<MappedFile>> by_key;

  static HeldFiles& All() {
    static auto* files = new HeldFiles();
    return *files;
  }
};

int64_t ReadSome(int fd, int64_t position, Span target) {
  return Uninterrupted([&] { return pread(fd, target.data, std::min<size_t>(target.size, 1 << 30), position); });
}

int64_t ReadSomeDirect(int fd, int64_t position, Span target) {
  const size_t skipped = position % kDirectAlignment;
  Staging staging;
  if (!staging.Allocate((skipped + target.size + kDirectAlignment - 1) / kDirectAlignment * kDirectAlignment)) return -ENOMEM;
  const int64_t got = ReadSome(fd, position - skipped, staging.span());
  if (got <= static_cast<int64_t>(skipped)) return std::min<int64_t>(got, 0);

  const size_t count = std::min(target.size, static_cast<size_t>(got) - skipped);
  std::memcpy(target.data, static_cast<char*>(staging.span().data) + skipped, count);
  return count;
}

// Linux would otherwise count a whole private mapping against its memory. Some systems have no such flag.
#ifdef MAP_NORESERVE
constexpr int kPrivate = MAP_PRIVATE | MAP_NORESERVE;
#else
constexpr int kPrivate = MAP_PRIVATE;
#endif

}  // namespace

size_t MapGranularity() { return PageSize(); }

int MaxMemoryAreas() {
#ifdef __linux__
  constexpr int kUsual = 65530;
  char text[16] = {};
  FILE* const file = std::fopen("/proc/sys/vm/max_map_count", "re");
  if (file == nullptr) return kUsual;
  const int count = std::fgets(text, sizeof text, file) == nullptr ? 0 : std::atoi(text);
  std::fclose(file);
  return count > 0 ? count : kUsual;
#else
  return INT_MAX;
#endif
}

int MapFile(int fd, int64_t position, size_t size, void** address) {
  // `mmap` accepts a range past the end, and touching that ends the process. Nothing uses the cursor that this moves.
  const off_t end = lseek(fd, 0, SEEK_END);
  if (end < 0) return -errno;
  if (end - position < static_cast<int64_t>(size)) return -EINVAL;
  // Writable and private, because JavaScript cannot make a view read-only and a stray write must not end the process.
  *address = mmap(nullptr, size, PROT_READ | PROT_WRITE, kPrivate, fd, position);
  return *address == MAP_FAILED ? -errno : 0;
}

void* MapShared(int fd, size_t size) {
  if (lseek(fd, 0, SEEK_END) < static_cast<off_t>(size)) return nullptr;
  void* const address = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  return address == MAP_FAILED ? nullptr : address;
}

bool DetachFile(Span mapping) {
  if (mmap(mapping.data, mapping.size, PROT_READ | PROT_WRITE, kPrivate | MAP_ANON | MAP_FIXED, -1, 0) != MAP_FAILED) return true;
  const int error = errno;
  // A refusal may come after the old mapping was removed. This call fails if any page is missing.
  if (msync(mapping.data, mapping.size, MS_ASYNC) == 0) return false;

  // JavaScript could otherwise write to memory that belongs to something else.
  std::fprintf(stderr, "effect-pal: cannot keep the addresses of a released mapping (errno %d)\n", error);
  std::abort();
}

void Unmap(Span mapping) { munmap(mapping.data, mapping.size); }

MappedFile::~MappedFile() {
  close(fd);
  HeldFiles& files = HeldFiles::All();
  std::lock_guard lock(files.mutex);
  const auto found = files.by_key.find(key);
  if (found != files.by_key.end() && found->second.expired()) files.by_key.erase(found);
}

int HoldMappedFile(int fd, std::shared_ptr<MappedFile>* file) {
  struct stat status;
  const int flags = fcntl(fd, F_GETFL);
  if (flags < 0 || fstat(fd, &status) != 0) return -errno;
  const MappedFile::Key key{fd, status.st_dev, status.st_ino, (flags & kDirect) != 0};

  HeldFiles& files = HeldFiles::All();
  std::lock_guard lock(files.mutex);
  const auto found = files.by_key.find(key);
  if (found != files.by_key.end() && (*file = found->second.lock())) return 0;

  const int own = fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  if (own < 0) return -errno;
  files.by_key[key] = *file = std::make_shared<MappedFile>(key, own);
  return 0;
}

int64_t ReadMapped(const MappedFile& file, int64_t position, const void*, Span target) {
  const auto read_some = std::get<bool>(file.key) ? ReadSomeDirect : ReadSome;
  size_t filled = 0;
  while (filled < target.size) {
    const int64_t count = read_some(file.fd, position + filled, {static_cast<char*>(target.data) + filled, target.size - filled});
    if (count < 0) return count;
    if (count == 0) break;
    filled += count;
  }
  return filled;
}

}  // namespace pal::os
