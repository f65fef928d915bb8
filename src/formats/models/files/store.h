#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <vector>

#include "base/byte_source.h"

namespace sheer::models {

/// The files that one model or scene file may read: those of some folders, of an archive, or of the caller.
class FileStore {
 public:
  virtual ~FileStore() = default;

  /// The file that `name` leads to from `folder`, in any letter case.
  virtual std::optional<std::filesystem::path> entry(const std::filesystem::path& folder,
                                                     const std::filesystem::path& name) = 0;

  /// The files among which to search for one that is not where its name says.
  virtual std::vector<std::filesystem::path> names() { return {}; }

  /// Whether a file that was only found by a search may stand for the one that was named.
  virtual bool may_stand_in(const std::filesystem::path& /*file*/) { return true; }

  /// The result must not outlive the store. Throws `Error`.
  virtual ByteSource open(const std::filesystem::path& path) = 0;
};

/// Whether `path` starts with all the parts of `folder`.
inline bool is_under(const std::filesystem::path& path, const std::filesystem::path& folder) {
  return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first == folder.end();
}

}  // namespace sheer::models
