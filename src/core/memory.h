#pragma once

#include <cstddef>

namespace sheer {

/// Zeroed memory that starts on a cache line. Large blocks are touched by nobody until they are used, and come
/// in huge pages where the system has them, since page faults otherwise cost as much as filling the block.
/// Throws `std::bad_alloc`.
void* allocate_zeroed(std::size_t bytes);
void release_zeroed(void* block);

}  // namespace sheer
