#include "base/memory.h"

#ifdef __linux__
#include <sys/mman.h>
#endif

#include <cstdint>
#include <cstdlib>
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
#endif

}  // namespace

void advise_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  if (bytes >= 2 * kHugePageBytes) advise(block, bytes, kHugePageBytes, MADV_HUGEPAGE);
#endif
}

void prefault([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef __linux__
  constexpr int kPopulateWrite = 23;  // MADV_POPULATE_WRITE, which glibc names only from 2.35 on
  if (bytes < 64 * kPageBytes) return;
  advise(block, bytes, kHugePageBytes, MADV_HUGEPAGE);
  advise(block, bytes, kPageBytes, kPopulateWrite);
#endif
}

void* allocate_zeroed(std::size_t bytes) {
  constexpr std::size_t kLineBytes = 64;
  auto* const allocated =
      static_cast<std::uint8_t*>(bytes < SIZE_MAX - kLineBytes ? std::calloc(bytes + kLineBytes, 1) : nullptr);
  if (allocated == nullptr) throw std::bad_alloc();
  // The byte before the block says how far back the allocation starts.
  const auto margin = static_cast<std::uint8_t>(kLineBytes - reinterpret_cast<std::uintptr_t>(allocated) % kLineBytes);
  std::uint8_t* const block = allocated + margin;
  block[-1] = margin;
  advise_huge_pages(block, bytes);
  return block;
}

void release_zeroed(void* block) {
  auto* const bytes = static_cast<std::uint8_t*>(block);
  if (bytes != nullptr) std::free(bytes - bytes[-1]);
}

}  // namespace sheer
