#pragma once

#include <map>
#include <memory>

namespace sheer::engine::gl {

/// What has been uploaded of shared, immutable sources. An entry stays for as long as its source lives.
template <class Source, class Uploaded>
class ResidentCache {
 public:
  /// Calls `upload()` unless `source` is here already.
  template <class Upload>
  void add(const std::shared_ptr<const Source>& source, const Upload& upload) {
    if (!entries_.contains(source.get())) entries_.emplace(source.get(), Entry{source, upload()});
  }

  const Uploaded& at(const Source& source) const { return entries_.at(&source).uploaded; }

  /// Call before adding, since a new source may have come to lie at the address of one that has gone.
  void drop_expired() {
    std::erase_if(entries_, [](const auto& entry) { return entry.second.source.expired(); });
  }

 private:
  struct Entry {
    std::weak_ptr<const Source> source;
    Uploaded uploaded;
  };
  std::map<const Source*, Entry> entries_;
};

}  // namespace sheer::engine::gl
