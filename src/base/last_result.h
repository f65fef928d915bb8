#pragma once

#include <memory>
#include <mutex>
#include <variant>

namespace sheer {

/// Remembers the last thing that was made, and from what. Any thread may use it. A copy remembers nothing.
template <class Value, class Key = std::monostate>
class LastResult {
 public:
  LastResult() = default;
  LastResult(const LastResult& /*other*/) {}
  LastResult& operator=(const LastResult&) = delete;
  ~LastResult() = default;

  /// `make` runs outside the lock, so that threads that want different things do not wait for each other.
  template <class Make>
  std::shared_ptr<const Value> get(const Key& key, const Make& make) {
    {
      const std::scoped_lock lock(mutex_);
      if (value_ && key_ == key) return value_;
    }
    auto made = std::make_shared<const Value>(make());
    const std::scoped_lock lock(mutex_);
    key_ = key;
    value_ = made;
    return made;
  }

  void forget() {
    const std::scoped_lock lock(mutex_);
    value_.reset();
  }

 private:
  std::mutex mutex_;
  Key key_;
  std::shared_ptr<const Value> value_;
};

}  // namespace sheer
