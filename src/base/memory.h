#pragma once

#include <cstddef>
#include <vector>

namespace sheer {

/// Zeroed memory that starts on a cache line. Large blocks are touched by nobody until they are used, and come
/// in huge pages where the system has them, since page faults otherwise cost as much as filling the block.
/// Throws `std::bad_alloc`.
void* allocate_zeroed(std::size_t bytes);
/// The same for a block that is about to be filled, so its bytes may be anything.
void* allocate_prefaulted(std::size_t bytes);
void release_block(void* block);

/// Asks for huge pages under a large block that has not been touched yet.
void advise_huge_pages(void* block, std::size_t bytes);

/// A virtual machine may hand its free huge pages back to its host. One then takes a hundred times as long to get as
/// usual, and eight times as long as small pages do, which a short run never wins back. After this call, the first
/// huge page that comes so slowly is the last. It changes the whole process, so only a program may call it.
void give_up_huge_pages_when_slow();

template <class T>
void reserve_in_huge_pages(std::vector<T>& items, std::size_t count) {
  items.reserve(count);
  advise_huge_pages(items.data(), count * sizeof(T));
}

/// Maps all the pages of a new block that is about to be filled, which costs less than a fault for each.
void prefault(void* block, std::size_t bytes);

template <class T>
std::vector<T> prefaulted_zeros(std::size_t count) {
  std::vector<T> items;
  items.reserve(count);
  prefault(items.data(), count * sizeof(T));
  items.resize(count);
  return items;
}

}  // namespace sheer
