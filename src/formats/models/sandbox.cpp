#include "formats/models/sandbox.h"

#include <algorithm>
#include <map>
#include <set>
#include <system_error>
#include <unordered_set>
#include <utility>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/files/disk.h"
#include "formats/models/files/finder.h"
#include "formats/models/scene_file/scene_file.h"
#include "formats/os/files.h"
#include "formats/text/utf8.h"

namespace sheer::models {
namespace {

namespace fs = std::filesystem;

class CallersFiles final : public FileStore {
 public:
  CallersFiles(const fs::path& name, std::span<const std::uint8_t> bytes, FileReader reader)
      : reader_(std::move(reader)) {
    held_[name].emplace(bytes.begin(), bytes.end());
  }

  std::optional<fs::path> entry(const fs::path& folder, const fs::path& name) override {
    const fs::path path = (folder / name).lexically_normal();
    const bool is_inside = path.is_relative() && path.has_filename() && *path.begin() != ".." && path != ".";
    if (!reader_ || !is_inside || path.native().find('\\') != std::string::npos) return {};
    if (!held_.contains(path)) held_[path] = reader_(path.generic_string());
    return held_[path] ? std::optional(path) : std::nullopt;
  }

  ByteSource open(const fs::path& path) override { return ByteSource::of(held_.at(path).value()); }

 private:
  FileReader reader_;
  std::map<fs::path, std::optional<std::vector<std::uint8_t>>> held_;
};

/// Paths in the order in which each first came.
struct PathList {
  void add(const fs::path& path) {
    if (seen.insert(path.native()).second) paths.push_back(path);
  }
  std::vector<fs::path> paths;
  std::unordered_set<std::string> seen;
};

}  // namespace

/// What belongs to one file that names others.
struct Sandbox::Scope {
  fs::path folder;             // as the user wrote it
  fs::path home;               // as the store knows it
  std::unique_ptr<Disk> disk;  // null for files that are not on one
  FileFinder finder;
  std::set<std::pair<std::string, fs::path>> names{};  // each with the folder that it starts from
};

struct Sandbox::Record {
  std::optional<fs::path> root;
  std::shared_ptr<FileStore> store;  // null for a disk
  bool is_callers = false;
  std::map<fs::path, Scope> scopes;  // by their file
  PathList read, missing;
};

Sandbox::Sandbox(const std::optional<fs::path>& root) : record_(std::make_shared<Record>()) {
  if (!root) return;
  std::error_code error;
  if (!fs::is_directory(*root, error)) fail("{}: the root is not a folder", root->string());
  record_->root = real_path(*root);
}

Sandbox::Sandbox(const fs::path& name, std::span<const std::uint8_t> bytes, FileReader reader)
    : Sandbox(std::make_shared<CallersFiles>(name, bytes, std::move(reader))) {
  record_->is_callers = true;
}

Sandbox::Sandbox(std::shared_ptr<FileStore> store) : record_(std::make_shared<Record>()) {
  record_->store = std::move(store);
}

Sandbox Sandbox::for_file(const fs::path& path) const {
  using enum FileFinder::Search;
  const fs::path folder = path.parent_path(), home = record_->store ? folder : real_path(folder);
  auto disk = record_->store ? nullptr : std::make_unique<Disk>(home, record_->root);
  // In a file that a person wrote, a search would hide a slip. So would another model's buffer on a disk.
  FileFinder finder(disk ? *disk : *record_->store, home,
                    is_scene_file(path) ? nowhere
                    : disk              ? for_materials
                                        : for_everything);
  Sandbox inner = *this;
  inner.scope_ =
      &record_->scopes.try_emplace(home / path.filename(), Scope{folder, home, std::move(disk), std::move(finder)})
           .first->second;
  return inner;
}

std::optional<fs::path> Sandbox::look_up(std::string_view name, const fs::path& folder) const {
  const fs::path start = !scope_->disk ? folder : folder == scope_->folder ? scope_->home : real_path(folder);
  scope_->names.emplace(name, start);
  const std::optional<fs::path> file = scope_->finder.find(std::string(name), start);
  return file && scope_->disk ? scope_->folder / file->lexically_relative(scope_->home) : file;
}

void Sandbox::declare(std::string_view name, const fs::path& folder) const {
  // The caller may have to fetch each file that it is asked for.
  if (!name.empty() && !record_->is_callers) look_up(name, folder);
}

std::optional<fs::path> Sandbox::find(std::string_view name, const fs::path& folder) const {
  if (std::optional<fs::path> path = look_up(name, folder)) return path;
  for (const fs::path& spelling : spellings(name)) {
    for (const fs::path& tried : {folder / spelling, folder / spelling.filename()}) {
      if (tried.has_filename()) record_->missing.add(tried);
    }
  }
  return {};
}

fs::path Sandbox::require(std::string_view name, const fs::path& folder) const {
  const std::optional<fs::path> path = find(name, folder);
  if (!path) throw_error(why_missing(name, folder));
  return *path;
}

std::string Sandbox::why_missing(std::string_view name, const fs::path& folder) const {
  const auto is_outside = [&](const fs::path& path) {
    return !scope_->disk->allows((real_path(folder) / path).lexically_normal());
  };
  const std::string shown = escape_invalid_utf8(name.substr(0, 300));
  std::string cause = "was not found";
  if (escape_invalid_utf8(name) != name) cause = "was not found, and its name is not UTF-8; save the file as UTF-8";
  if (scope_->disk && std::ranges::any_of(spellings(name), is_outside))
    cause = message("is outside the folders that this file may read; to allow it, give `root` a folder that holds it");
  if (is_url(name)) cause = "is a URL, and those are never fetched";
  return fmt::format("\"{}\" {}", shown, cause);
}

ByteSource Sandbox::open(const fs::path& path) const {
  ByteSource source = record_->store ? record_->store->open(path) : os::open_file(path);
  record_->read.add(path);
  return source;
}

const std::vector<fs::path>& Sandbox::files() const { return record_->read.paths; }
const std::vector<fs::path>& Sandbox::missing_files() const { return record_->missing.paths; }

std::vector<fs::path> Sandbox::named_files() const {
  if (record_->store) return {};
  PathList named;
  for (const fs::path& path : files()) named.add(real_path(path));
  for (const FileLookup& lookup : lookups()) {
    if (!lookup.found.empty()) named.add(lookup.found);
    for (const fs::path& path : spellings(lookup.name)) {
      if (!path.has_filename()) continue;
      if (!is_url(lookup.name)) named.add(real_path(lookup.folder / path));
      if (lookup.found.empty()) named.add(real_path(lookup.folder / path.filename()));
    }
  }
  return std::move(named.paths);
}

std::vector<FileLookup> Sandbox::lookups() const {
  std::vector<FileLookup> lookups;
  for (auto& [file, scope] : record_->scopes) {
    if (!scope.disk) continue;
    for (const auto& [name, folder] : scope.names) {
      const std::optional<fs::path> found = scope.finder.find(name, folder);
      lookups.push_back({file, folder, name, found ? real_path(*found) : fs::path()});
    }
  }
  return lookups;
}

std::vector<FileLookup> Sandbox::look_up_again(std::vector<FileLookup> lookups) const {
  for (const FileLookup& lookup : lookups) for_file(lookup.named_by).declare(lookup.name, lookup.folder);
  for (FileLookup& lookup : lookups) {
    const std::optional<fs::path> found = for_file(lookup.named_by).look_up(lookup.name, lookup.folder);
    lookup.found = found ? real_path(*found) : fs::path();
  }
  return lookups;
}

}  // namespace sheer::models
