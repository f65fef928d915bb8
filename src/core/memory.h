#pragma once

#include <cstddef>

namespace sheer {

/// Zeroed memory, to be released with `std::free`. Large blocks are touched by nobody until they are used, and come
/// in huge pages where the system has them, since page faults otherwise cost as much as filling the block.
/// Throws `std::bad_alloc`.
void* allocate_zeroed(std::size_t bytes);

}  // namespace sheer
