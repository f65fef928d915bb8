#include "base/cache.h"

#include <utility>

#include "base/fail.h"

namespace sheer {

std::shared_ptr<Cache::Entry> Cache::find(const std::shared_ptr<const void>& source, std::type_index type,
                                          std::uint64_t variant) {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<Entry>& entry = entries_[{source.get(), type, variant}];
  // A new source may have the address of one that is gone.
  if (!entry || entry->source.expired()) {
    if (entry) charged_bytes_ -= entry->bytes;
    entry = std::make_shared<Entry>();
    entry->source = source;
  }
  return entry;
}

void Cache::charge(Entry& entry, std::uint64_t bytes) {
  // A mipmap and a cut-out map of every texture must fit. Small textures take more than their share, for their borders.
  constexpr std::uint64_t kTimesTheLimit = 4, kForSmallTextures = 32 << 20;
  if (bytes == 0) return;
  const std::scoped_lock lock(mutex_);
  charged_bytes_ -= std::exchange(entry.bytes, 0);  // left from an attempt that threw
  const auto fits = [&] {
    const std::uint64_t total = charged_bytes_ + bytes;
    return total < kForSmallTextures || (total - kForSmallTextures) / kTimesTheLimit <= limit_;
  };
  if (!fits()) {
    erase_entries([](const std::shared_ptr<Entry>& other) {
      return other->bytes > 0 && other.use_count() == 1 && other->value.use_count() <= 1;
    });
  }
  if (!fits())
    fail("the mipmaps and cut-outs of its textures need more than {} times the limit of {} bytes (`max_texture_bytes`)",
         kTimesTheLimit, limit_.load());
  charged_bytes_ += entry.bytes = bytes;
}

void Cache::drop_orphans() {
  const std::scoped_lock lock(mutex_);
  erase_entries([](const std::shared_ptr<Entry>& entry) { return entry->source.expired(); });
}

void Cache::erase_entries(bool (*is_unwanted)(const std::shared_ptr<Entry>&)) {
  std::erase_if(entries_, [&](const auto& item) {
    if (!is_unwanted(item.second)) return false;
    charged_bytes_ -= item.second->bytes;
    return true;
  });
}

}  // namespace sheer
