#include "core/cache.h"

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

void Cache::drop_orphans() {
  const std::scoped_lock lock(mutex_);
  std::erase_if(entries_, [](const auto& item) { return item.second->source.expired(); });
}

}  // namespace sheer
