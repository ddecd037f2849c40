// A block of the addon's own, for a transfer that cannot use its caller's memory as it is.
#pragma once

#include <algorithm>
#include <cstring>
#include <new>

#include "os.h"

namespace pal::os {

// How many bytes past `address` the first one fit for direct I/O is.
inline size_t AlignmentGap(const void* address) {
  return (kDirectAlignment - reinterpret_cast<uintptr_t>(address) % kDirectAlignment) % kDirectAlignment;
}

class Staging {
 public:
  // A longer transfer is cut short here, which bounds the memory taken and the time spent copying.
  static constexpr size_t kMaxBytes = 1 << 20;

  Span span() const { return span_; }

  // False if there is no memory.
  bool Allocate(uint64_t wanted) {
    const auto size = static_cast<size_t>(std::min<uint64_t>(wanted, kMaxBytes));
    const bool may_be_direct = size % kDirectAlignment == 0;
    block_.reset(new (std::nothrow) char[size + (may_be_direct ? kDirectAlignment : 0)]);
    if (block_) span_ = {block_.get() + (may_be_direct ? AlignmentGap(block_.get()) : 0), size};
    return block_ != nullptr;
  }

  // Copies in as much of the sources as fits.
  bool Gather(const std::vector<Span>& sources) {
    uint64_t total = 0;
    for (const Span& source : sources) total += source.size;
    if (!Allocate(total)) return false;
    size_t filled = 0;
    for (const Span& source : sources) {
      const size_t count = std::min(source.size, span_.size - filled);
      if (count > 0) std::memcpy(static_cast<char*>(span_.data) + filled, source.data, count);
      filled += count;
    }
    return true;
  }

  // The start of `spans` as one run, for an OS with no vectored write. Small parts are joined to save system calls.
  Span Join(const std::vector<Span>& spans) {
    return spans.size() > 1 && spans[0].size < kMaxBytes && Gather(spans) ? span_ : spans[0];
  }

 private:
  std::unique_ptr<char[]> block_;
  Span span_{};
};

}  // namespace pal::os
