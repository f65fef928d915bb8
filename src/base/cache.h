#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <tuple>
#include <typeindex>

namespace sheer {

/// What is derived from a scene's bitmaps or geometry alone, kept between frames. Any thread may use it.
class Cache {
 public:
  /// The `T` of that source and variant, from `make()` if there is none yet. `make` may use `parallel_for`; other
  /// threads that want the same thing wait for it. The cache does not keep `source` alive, and nor should the `T`.
  /// `texture_bytes` is about what it takes, if it comes from a texture.
  template <class T, class Make>
  std::shared_ptr<const T> get(const std::shared_ptr<const void>& source, std::uint64_t variant, const Make& make,
                               std::uint64_t texture_bytes = 0) {
    const std::shared_ptr<Entry> entry = find(source, typeid(T), variant);
    const std::scoped_lock lock(entry->mutex);
    if (!entry->value) {
      charge(*entry, texture_bytes);
      entry->value = std::make_shared<const T>(make());
    }
    return std::static_pointer_cast<const T>(entry->value);
  }

  /// What is derived from textures may take a few times `texture_bytes`. Past that, what no one holds is freed. If
  /// that is not enough, `get` throws `Error`.
  void set_limit(std::uint64_t texture_bytes) { limit_ = texture_bytes; }

  /// Frees what came from sources that are gone.
  void drop_orphans();

 private:
  struct Entry {
    std::weak_ptr<const void> source;
    std::mutex mutex;
    std::shared_ptr<const void> value;
    std::uint64_t bytes = 0;
  };

  void charge(Entry& entry, std::uint64_t bytes);
  void erase_entries(bool (*is_unwanted)(const std::shared_ptr<Entry>&));
  std::shared_ptr<Entry> find(const std::shared_ptr<const void>& source, std::type_index type, std::uint64_t variant);

  std::mutex mutex_;
  std::uint64_t charged_bytes_ = 0;  // the sum over the entries
  std::atomic<std::uint64_t> limit_ = UINT64_MAX;
  std::map<std::tuple<const void*, std::type_index, std::uint64_t>, std::shared_ptr<Entry>> entries_;
};

}  // namespace sheer
