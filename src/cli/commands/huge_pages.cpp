// A short run spends a quarter of its time in page faults, mostly on blocks that codecs and vectors take for
// themselves. So the command, but not the library, has every large block start on a huge page, and asks for those.
#include <sys/mman.h>

#include <cstddef>

#if defined(__GLIBC__) && defined(MADV_HUGEPAGE) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__) && \
    !defined(__SANITIZE_THREAD__)
#include <malloc.h>

// The blocks are still those of whichever allocator is loaded, so its `free` and `realloc` stay as they are.
extern "C" void* malloc(std::size_t bytes) noexcept {
  constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;
  if (bytes < kHugePageBytes) return memalign(alignof(std::max_align_t), bytes);
  void* block = memalign(kHugePageBytes, bytes);
  if (block != nullptr) madvise(block, bytes / kHugePageBytes * kHugePageBytes, MADV_HUGEPAGE);
  return block;
}
#endif
