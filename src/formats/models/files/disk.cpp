#include "formats/models/files/disk.h"

#include <algorithm>
#include <string_view>
#include <system_error>
#include <utility>

#include "base/model_formats.h"
#include "base/text.h"
#include "formats/os/files.h"
#include "formats/os/marks.h"

namespace sheer::models {
namespace {

namespace fs = std::filesystem;

// A file in a folder of the first kind is part of a package, in which it may read the folders of the second kind too.
constexpr std::string_view kPackageFolders[] = {"mesh",   "meshes", "model", "models", "scene", "scenes",
                                                "source", "dae",    "fbx",   "gltf",   "obj"};
constexpr std::string_view kSisterFolders[] = {"images", "maps",         "material", "materials", "meshes",
                                               "models", "sourceimages", "tex",      "texture",   "textures"};

// ROS and Gazebo sort a package's meshes into folders below its own `meshes`. There the package is known by its
// manifest, since the names alone would also fit a folder that holds the uploads of many people.
constexpr const char* kManifests[] = {"package.xml", "model.config", "model.sdf"};
constexpr int kDeepestInPackage = 3;

// A model may lie in a home folder, so a search goes down level by level, and stops at the level that passes these.
constexpr int kDeepestSearch = 5;
constexpr std::size_t kMostEntriesSearched = 20'000;

bool is_one_of(const fs::path& name, std::span<const std::string_view> names) {
  return std::ranges::count(names, ascii_lower(name.native())) > 0;
}

bool is_file(const fs::path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  return fs::exists(status) && !fs::is_directory(status);
}

bool holds_model(const std::vector<fs::path>& files) {
  return std::ranges::any_of(files, [](const fs::path& file) {
    return model_format_of(file.extension().native()).value_or(ModelFormat::zip) != ModelFormat::zip;
  });
}

/// The folder of the package that the files in `home` are part of, or an empty path.
fs::path package_of(const fs::path& home) {
  fs::path folder = home;
  for (int depth = 0; depth <= kDeepestInPackage; ++depth, folder = folder.parent_path()) {
    if (!is_one_of(folder.filename(), kPackageFolders)) continue;
    const auto is_there = [&](const char* name) { return is_file(folder.parent_path() / name); };
    if (depth == 0 || std::ranges::any_of(kManifests, is_there)) return folder.parent_path();
  }
  return {};
}

fs::path resolve_links(fs::path reached, const fs::path& rest, int& links_left) {
  for (const fs::path& part : rest) {
    if (part.empty() || part == ".") continue;
    reached = part == ".." ? reached.parent_path() : reached / part;
    std::error_code not_a_link;
    const fs::path target = fs::read_symlink(reached, not_a_link);
    if (!not_a_link && links_left > 0) reached = resolve_links(reached.parent_path(), target, --links_left);
  }
  return reached;
}

}  // namespace

fs::path real_path(const fs::path& path) {
  int links_left = 64;  // more than Linux follows, so a path that has more opens no file
  std::error_code error;
  return resolve_links(path.is_absolute() ? fs::path() : fs::current_path(error), path, links_left);
}

Disk::Disk(fs::path home, std::optional<fs::path> root)
    : home_(std::move(home)), package_(package_of(home_)), root_(std::move(root)) {}

bool Disk::is_in_package(const fs::path& path) const {
  return !package_.empty() && is_under(path, package_) &&
         is_one_of(*path.lexically_relative(package_).begin(), kSisterFolders);
}

bool Disk::is_within_bounds(const fs::path& path) const {
  return root_ ? is_under(path, *root_) : is_under(path, home_) || is_in_package(path);
}

bool Disk::allows(const fs::path& path) const { return is_within_bounds(real_path(path)); }

const Disk::Listing& Disk::listing(const fs::path& folder) {
  const auto [known, is_new] = listings_.try_emplace(folder);
  Listing& listing = known->second;
  if (!is_new) return listing;
  std::error_code error, unknown;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    const fs::path name = entry->path().filename();
    fs::path& first = listing.by_lower_name[ascii_lower(name.native())];
    if (first.empty() || name < first) first = name;
    if (name.native().starts_with('.')) continue;
    (!entry->is_symlink(unknown) && entry->is_directory(unknown) ? listing.folders : listing.files).push_back(*entry);
  }
  return listing;
}

std::optional<fs::path> Disk::entry(const fs::path& folder, const fs::path& name) {
  // With its dots taken out, a name cannot ask whether a folder outside exists by passing through it.
  const fs::path wanted = (folder / name).lexically_normal();
  if (allows(wanted) && is_file(wanted)) return wanted;
  if (!is_within_bounds(wanted)) return {};

  fs::path reached;
  for (const fs::path& part : wanted) {
    std::error_code error;
    if (fs::exists(fs::symlink_status(reached / part, error))) {
      reached /= part;
      continue;
    }
    const auto& names = listing(reached).by_lower_name;
    const auto other_case = names.find(ascii_lower(part.native()));
    if (other_case == names.end()) return {};
    reached /= other_case->second;
  }
  return allows(reached) && is_file(reached) ? std::optional(reached) : std::nullopt;
}

std::vector<fs::path> Disk::names() {
  std::vector<fs::path> level{home_}, found;
  if (!package_.empty()) {
    for (const fs::path& sister : listing(package_).folders) {
      if (!is_under(home_, sister) && is_in_package(sister)) level.push_back(sister);
    }
  }
  std::size_t entries = 0;
  for (int depth = 0; depth < kDeepestSearch; ++depth) {
    std::vector<fs::path> files, below;
    for (const fs::path& folder : level) {
      const Listing& inside = listing(folder);
      entries += inside.by_lower_name.size() + 1;
      if (depth > 0 && entries > kMostEntriesSearched) return found;
      if (depth > 0 && holds_model(inside.files)) continue;  // Its images are that model's.
      files.insert(files.end(), inside.files.begin(), inside.files.end());
      below.insert(below.end(), inside.folders.begin(), inside.folders.end());
    }
    found.insert(found.end(), files.begin(), files.end());
    level = std::move(below);
  }
  return found;
}

bool Disk::may_stand_in(const fs::path& file) { return !os::has_mark(file); }

ByteSource Disk::open(const fs::path& path) { return os::open_file(path); }

}  // namespace sheer::models
