#include "core/memory.h"

#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

namespace sheer {

void* allocate_zeroed(std::size_t bytes) {
  void* block = std::calloc(bytes > 0 ? bytes : 1, 1);
  if (block == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;
  if (bytes >= 2 * kHugePageBytes) {
    const std::size_t skip = -reinterpret_cast<std::uintptr_t>(block) % kHugePageBytes;
    madvise(static_cast<char*>(block) + skip, (bytes - skip) / kHugePageBytes * kHugePageBytes, MADV_HUGEPAGE);
  }
#endif
  return block;
}

}  // namespace sheer
