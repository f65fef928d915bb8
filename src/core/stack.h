#pragma once

#include <algorithm>
#include <cassert>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>

namespace sheer {

/// Scratch memory for inner loops: make room once, then push with no check. Nothing is initialised.
template <class T>
class Stack {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  /// May move the items.
  void make_room(std::size_t more) {
    if (size_ + more > capacity_) grow(size_ + more);
  }
  /// Returns the item's index.
  std::uint32_t push(const T& item) {
    assert(size_ < capacity_);
    items_[size_] = item;
    return static_cast<std::uint32_t>(size_++);
  }
  /// Makes room itself.
  T& append() {
    make_room(1);
    return items_[size_++];
  }
  void resize(std::size_t size) {
    if (size > capacity_) grow(size);
    size_ = size;
  }
  void clear() { size_ = 0; }

  std::size_t size() const { return size_; }
  T* begin() { return items_.get(); }
  T* end() { return begin() + size_; }
  const T* begin() const { return items_.get(); }
  const T* end() const { return begin() + size_; }
  T& operator[](std::size_t i) { return items_[i]; }
  const T& operator[](std::size_t i) const { return items_[i]; }

 private:
  [[gnu::noinline]] void grow(std::size_t least) {
    capacity_ = std::max(least, 2 * capacity_);
    auto larger = std::make_unique_for_overwrite<T[]>(capacity_);
    std::copy_n(items_.get(), size_, larger.get());
    items_ = std::move(larger);
  }

  std::unique_ptr<T[]> items_;
  std::size_t size_ = 0, capacity_ = 0;
};

}  // namespace sheer
