#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "formats/models/files/store.h"

namespace sheer::models {

/// Finds what the names in one file mean, in any store.
///
/// A name is first taken as a path. Failing that, it stands for the file of the same base name that fits it best,
/// since exporters write paths of the author's machine, and sites move and convert textures. Such a guess is dropped
/// if two files fit equally well, or if another name fits that file better.
class FileFinder {
 public:
  /// Where to guess, besides in the folder of the file that holds the name.
  enum class Search { nowhere, for_materials, for_everything };

  /// `home` is the folder of the file. `store` must outlive the finder.
  FileFinder(FileStore& store, std::filesystem::path home, Search search)
      : store_(store), home_(std::move(home)), search_(search) {}

  /// The file that `name` means in `folder`. Names that were asked for before have their claim on their files.
  std::optional<std::filesystem::path> find(const std::string& name, const std::filesystem::path& folder);

 private:
  struct Claim {
    std::filesystem::path file;
    int strength = 0;
  };
  std::optional<Claim> claim(std::string_view name, const std::filesystem::path& folder);
  std::optional<Claim> guess(const std::filesystem::path& wanted, const std::filesystem::path& folder);
  std::vector<std::filesystem::path> namesakes(const std::filesystem::path& wanted);

  FileStore& store_;
  std::filesystem::path home_;
  Search search_;
  std::map<std::pair<std::string, std::string>, std::optional<Claim>> claims_;  // by name and folder
  std::unordered_map<std::string, int> strongest_;                              // by file
  std::optional<std::unordered_map<std::string, std::vector<std::filesystem::path>>> by_stem_;
};

bool is_url(std::string_view name);

/// The ways to read `name` as a path, likeliest first: it may have percent-escapes, backslashes and `file://`.
std::vector<std::filesystem::path> spellings(std::string_view name);

}  // namespace sheer::models
