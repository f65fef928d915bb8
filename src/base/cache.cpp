#include "base/cache.h"
#include "base/fail.h"

namespace sheer {

std::shared_ptr<Cache::Entry> Cache::find(const std::shared_ptr<const void>& source, std::type_index type,
                                          std::uint64_t variant) {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<Entry>& entry = entries_[{source.get(), type, variant}];
  // A new source may have the address of one that is gone.
  if (!entry || entry->source.expired()) {
    entry = std::make_shared<Entry>();
    entry->source = source;
  }
  return entry;
}

void Cache::charge(Entry& entry, std::uint64_t bytes) {
  // One mipmap and one cut-out of every texture fit, and small textures are copied.
  constexpr std::uint64_t kTimesTheLimit = 3, kForSmallTextures = 32 << 20;
  if (bytes == 0) return;
  const std::scoped_lock lock(mutex_);
  entry.bytes = 0;
  const auto fits = [&] {
    std::uint64_t total = bytes;
    for (const auto& item : entries_) total += item.second->bytes;
    return total < kForSmallTextures || (total - kForSmallTextures) / kTimesTheLimit <= limit_;
  };
  if (!fits())
    std::erase_if(entries_, [](const auto& item) {
      return item.second->bytes > 0 && item.second.use_count() == 1 && item.second->value.use_count() == 1;
    });
  if (!fits())
    fail("the mipmaps and cut-outs of its textures need more than {} times the limit of {} bytes (--max-texture-bytes)",
         kTimesTheLimit, limit_.load());
  entry.bytes = bytes;
}

void Cache::drop_orphans() {
  const std::scoped_lock lock(mutex_);
  std::erase_if(entries_, [](const auto& item) { return item.second->source.expired(); });
}

}  // namespace sheer
