#include "core/memory.h"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

namespace sheer {

void advise_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;
  if (bytes < 2 * kHugePageBytes) return;
  const std::size_t skip = -reinterpret_cast<std::uintptr_t>(block) % kHugePageBytes;
  madvise(static_cast<char*>(block) + skip, (bytes - skip) / kHugePageBytes * kHugePageBytes, MADV_HUGEPAGE);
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
