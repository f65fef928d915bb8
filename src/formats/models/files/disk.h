#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "formats/models/files/store.h"

namespace sheer::models {

/// The part of the disk that one file may read: `root` if there is one, or else the file's own folder and, in a
/// package, that folder's usual sisters. Nothing that it answers depends on whether a file outside exists.
/// All paths are absolute, and `home` and `root` have no links in them.
class Disk final : public FileStore {
 public:
  Disk(std::filesystem::path home, std::optional<std::filesystem::path> root);

  std::optional<std::filesystem::path> entry(const std::filesystem::path& folder,
                                             const std::filesystem::path& name) override;

  /// Those of the file's own folder and package. A root allows more, but what lies there belongs to other models.
  std::vector<std::filesystem::path> names() override;

  /// The picture that sheer made of chair.obj is not its missing texture chair.jpg.
  bool may_stand_in(const std::filesystem::path& file) override;

  ByteSource open(const std::filesystem::path& path) override;

  /// Whether `path` is within bounds once its links are resolved. It need not exist.
  bool allows(const std::filesystem::path& path) const;

 private:
  struct Listing {
    std::vector<std::filesystem::path> files, folders;           // but for hidden ones, and links to folders
    std::map<std::string, std::filesystem::path> by_lower_name;  // of several, the first in byte order
  };
  const Listing& listing(const std::filesystem::path& folder);
  bool is_in_package(const std::filesystem::path& path) const;
  bool is_within_bounds(const std::filesystem::path& path) const;

  std::filesystem::path home_;
  std::filesystem::path package_;  // empty if the file is in none
  std::optional<std::filesystem::path> root_;
  std::map<std::filesystem::path, Listing> listings_;
};

/// The absolute path with every link resolved, also one whose target does not exist.
std::filesystem::path real_path(const std::filesystem::path& path);

}  // namespace sheer::models
