#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <type_traits>

namespace sheer {

/// A growing list for inner loops. Nothing is initialised, and whatever adds to it may move the items.
template <class T>
class Stack {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  T& append() {
    T& item = spare();
    ++end_;
    return item;
  }
  /// The place after the last item. Filling it and then calling `keep_spare` appends with no branch on `keep`.
  T& spare() {
    if (end_ == limit_) [[unlikely]] {
      grow(size() + 1);
    }
    return *end_;
  }
  void keep_spare(bool keep) { end_ += static_cast<int>(keep); }

  void resize(std::size_t size) {
    if (size > capacity()) grow(size);
    end_ = begin() + size;
  }
  void clear() { end_ = begin(); }

  bool empty() const { return end_ == begin(); }
  std::size_t size() const { return end_ - begin(); }
  T* begin() { return items_.get(); }
  T* end() { return end_; }
  const T* begin() const { return items_.get(); }
  const T* end() const { return end_; }
  T& operator[](std::size_t i) { return items_[i]; }
  const T& operator[](std::size_t i) const { return items_[i]; }

 private:
  std::size_t capacity() const { return limit_ - begin(); }

  [[gnu::noinline]] void grow(std::size_t least) {
    const std::size_t room = std::max(least, 2 * capacity());
    auto larger = std::make_unique_for_overwrite<T[]>(room);
    end_ = std::copy(begin(), end_, larger.get());
    limit_ = larger.get() + room;
    items_ = std::move(larger);
  }

  std::unique_ptr<T[]> items_;
  T *end_ = nullptr, *limit_ = nullptr;
};

}  // namespace sheer
