#include "base/memory.h"

#ifdef __linux__
#include <sys/mman.h>
#include <sys/prctl.h>
#endif

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <new>

namespace sheer {
namespace {

#ifdef __linux__
constexpr std::size_t kPageBytes = 4096, kHugePageBytes = std::size_t{2} << 20;

/// Of the whole pages within a block. It is only advice, so an old kernel may refuse it.
void advise(void* block, std::size_t bytes, std::size_t page_bytes, int advice) {
  const std::size_t skip = -reinterpret_cast<std::uintptr_t>(block) % page_bytes;
  if (bytes >= skip + page_bytes)
    madvise(static_cast<char*>(block) + skip, (bytes - skip) / page_bytes * page_bytes, advice);
}

std::atomic<bool> times_huge_pages = false;

/// Maps the block's pages. While huge pages are on trial, it does so one huge page at a time, and times each.
void populate(void* block, std::size_t bytes) {
  constexpr int kPopulateWrite = 23;  // MADV_POPULATE_WRITE, which glibc names only from 2.35 on
  // As many small pages take a quarter of this time, and a huge page that the host must supply takes twice as long.
  constexpr std::chrono::milliseconds kSlow{2};
  auto* next = static_cast<char*>(block);
  while (bytes > 0 && times_huge_pages) {
    const std::size_t step = std::min(bytes, kHugePageBytes - reinterpret_cast<std::uintptr_t>(next) % kHugePageBytes);
    const auto start = std::chrono::steady_clock::now();
    advise(next, step, kPageBytes, kPopulateWrite);
    if (std::chrono::steady_clock::now() - start > kSlow && times_huge_pages.exchange(false))
      prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0);
    next += step, bytes -= step;
  }
  advise(next, bytes, kPageBytes, kPopulateWrite);
}
#endif

constexpr std::size_t kLineBytes = 64;

std::atomic<bool> is_short_run = false;

/// The first cache line that starts within an allocation. The byte before it says how far back the allocation starts.
void* align(void* allocated) {
  if (allocated == nullptr) throw std::bad_alloc();
  const auto margin = static_cast<std::uint8_t>(kLineBytes - reinterpret_cast<std::uintptr_t>(allocated) % kLineBytes);
  std::uint8_t* const block = static_cast<std::uint8_t*>(allocated) + margin;
  block[-1] = margin;
  return block;
}

}  // namespace

void advise_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  if (bytes < 2 * kHugePageBytes) return;
  advise(block, bytes, kHugePageBytes, MADV_HUGEPAGE);
  if (times_huge_pages) populate(block, 2 * kHugePageBytes);
#endif
}

void give_up_huge_pages_when_slow() {
#ifdef __linux__
  times_huge_pages = is_short_run = true;
  release_block(allocate_prefaulted(2 * kHugePageBytes));  // This tries the heap's next pages.
#endif
}

void prefault([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  if (bytes < 64 * kPageBytes) return;
  advise(block, bytes, kHugePageBytes, MADV_HUGEPAGE);
  populate(block, bytes);
#endif
}

void* allocate_zeroed(std::size_t bytes) {
  // The C library would clear a block of this size itself, and so take its pages one by one, with nobody to time them.
  constexpr std::size_t kMostCleared = std::size_t{32} << 20;
  if (is_short_run && bytes < kMostCleared) return std::memset(allocate_prefaulted(bytes), 0, bytes);
  void* const block = align(bytes < SIZE_MAX - kLineBytes ? std::calloc(bytes + kLineBytes, 1) : nullptr);
  advise_huge_pages(block, bytes);
  return block;
}

void* allocate_prefaulted(std::size_t bytes) {
  void* const block = align(bytes < SIZE_MAX - kLineBytes ? std::malloc(bytes + kLineBytes) : nullptr);
  prefault(block, bytes);
  return block;
}

void release_block(void* block) {
  auto* const bytes = static_cast<std::uint8_t*>(block);
  if (bytes != nullptr) std::free(bytes - bytes[-1]);
}

}  // namespace sheer
