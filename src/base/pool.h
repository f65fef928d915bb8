#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace sheer {

/// A list of large items that never move. Clearing it keeps their memory, and nothing is ever initialised.
template <class T>
class Pool {
 public:
  T& append() {
    if (size_ == items_.size()) items_.push_back(std::make_unique_for_overwrite<T>());
    return *items_[size_++];
  }
  void clear() { size_ = 0; }

  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }
  T& operator[](std::size_t i) const { return *items_[i]; }

  struct Iterator {
    const std::unique_ptr<T>* at;
    T& operator*() const { return **at; }
    void operator++() { ++at; }
    bool operator==(const Iterator&) const = default;
  };
  Iterator begin() const { return {items_.data()}; }
  Iterator end() const { return {items_.data() + size_}; }

 private:
  std::vector<std::unique_ptr<T>> items_;
  std::size_t size_ = 0;
};

}  // namespace sheer
