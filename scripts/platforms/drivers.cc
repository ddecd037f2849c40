// Drives the code behind os.h from several threads with no Node around it, for ThreadSanitizer and LeakSanitizer.
// With --race or --leak it also breaks a rule on purpose, to show that the sanitizer would notice.
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <thread>

#include "os/os.h"

using namespace pal::os;

namespace {

constexpr size_t kRequests = 600;
constexpr size_t kBlockBytes = 512;

void Expect(bool holds, const char* what) {
  if (holds) return;
  std::printf("FAILED: %s\n", what);
  std::exit(1);
}

// Stands in for an event loop, with a driver and a file of its own.
class Owner {
 public:
  explicit Owner(bool use_queue) : file_(std::tmpfile()), blocks_(kRequests * kBlockBytes) {
    Expect(file_ != nullptr && pipe(wake_) == 0, "a file and a pipe are made");
    const auto wake = [this] { Expect(write(wake_[1], "", 1) == 1, "a wake is sent"); };
    if (use_queue) driver_ = MakeQueueDriver(wake);
    if (!driver_) driver_ = MakeThreadsDriver(wake);
  }

  ~Owner() {
    driver_.reset();
    std::fclose(file_);
    close(wake_[0]);
    close(wake_[1]);
  }

  // One request for each block, flushed in uneven batches. Every hundredth is followed by a sync.
  void Submit(Request::Kind kind) {
    for (size_t i = 0; i < kRequests; i++) {
      char* const block = &blocks_[i * kBlockBytes];
      const std::vector<Span> parts{{block, 1}, {block + 1, kBlockBytes - 1}};
      Add(kind, i * kBlockBytes, kind == Request::Kind::kWrite ? parts : std::vector<Span>{{block, kBlockBytes}});
      if (i % 100 == 0) Add(Request::Kind::kSync, 0, {});
      if (i % 37 < 3) driver_->Flush();
    }
    driver_->Flush();
  }

  // It reaps only when told to, so a lost wake-up shows as a timeout.
  void Drain() {
    std::vector<Request*> completed;
    while (completed.size() < requests_.size()) {
      pollfd sources[] = {{wake_[0], POLLIN, 0}, {driver_->PollFd(), POLLIN, 0}};
      Expect(poll(sources, 2, 30000) != 0, "the driver wakes its owner");
      char wakes[256];
      if (sources[0].revents != 0) Expect(read(wake_[0], wakes, sizeof(wakes)) > 0, "a wake is read");
      driver_->Reap(&completed);
    }
    std::sort(completed.begin(), completed.end());
    Expect(std::adjacent_find(completed.begin(), completed.end()) == completed.end(), "each request completes once");
    for (const Request* request : completed) {
      Expect(request->result == (request->spans.empty() ? 0 : int64_t{kBlockBytes}), "each request moves its block");
    }
    requests_.clear();
  }

  std::vector<char>& blocks() { return blocks_; }

 private:
  void Add(Request::Kind kind, size_t position, std::vector<Span> spans) {
    driver_->Submit(&requests_.emplace_back(Request{kind, fileno(file_), static_cast<int64_t>(position), std::move(spans), 0}));
  }

  std::FILE* const file_;
  int wake_[2];
  std::vector<char> blocks_;
  std::deque<Request> requests_;
  std::unique_ptr<Driver> driver_;
};

void Exercise(bool use_queue, int round) {
  SetThreadName("owner");
  Owner owner(use_queue);
  for (size_t i = 0; i < owner.blocks().size(); i++) owner.blocks()[i] = static_cast<char>(i / kBlockBytes + i + round);
  const std::vector<char> written = owner.blocks();
  owner.Submit(Request::Kind::kWrite);
  owner.Drain();
  std::fill(owner.blocks().begin(), owner.blocks().end(), 0);
  owner.Submit(Request::Kind::kRead);
  owner.Drain();
  Expect(owner.blocks() == written, "what was written is read back");
  // The driver is destroyed with these in flight, and their memory is freed right after.
  owner.Submit(Request::Kind::kRead);
}

// Touches memory that is the driver's. It is tried often, since the driver's lock may happen to order the two.
void PlantRace() {
  Owner owner(false);
  for (int round = 0; round < 20; round++) {
    owner.Submit(Request::Kind::kWrite);
    for (char& byte : owner.blocks()) *static_cast<volatile char*>(&byte) = 1;
    owner.Drain();
  }
}

void PlantLeak() {
  std::thread([] { static_cast<void>(MakeThreadsDriver([] {}).release()); }).join();
}

}  // namespace

int main(int count, char** arguments) {
  if (count > 1) {
    std::string(arguments[1]) == "--race" ? PlantRace() : PlantLeak();
    return 0;
  }
  std::atomic<int> passed{0};
  std::vector<std::thread> owners;
  for (int i = 0; i < 4; i++) {
    owners.emplace_back([i, &passed] {
      for (int round = 0; round < 5; round++, passed++) Exercise(i % 2 == 0, round);
    });
  }
  for (std::thread& owner : owners) owner.join();
  std::printf("%d passed, 0 failed\n", passed.load());
}
