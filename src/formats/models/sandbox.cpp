#include "formats/models/sandbox.h"

#include <algorithm>
#include <system_error>

#include "base/fail.h"
#include "base/text.h"
#include "formats/os/files.h"

namespace sheer::models {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLongestPath = 4096;

bool is_url(std::string_view reference) {
  const std::size_t end = reference.find("://");
  return end != std::string_view::npos && end > 1 && reference.find('/') > end &&
         ascii_lower(reference.substr(0, end)) != "file";
}

bool is_file(const fs::path& path) {
  std::error_code error;
  const fs::file_status status = fs::status(path, error);
  return fs::exists(status) && !fs::is_directory(status);
}

fs::path or_here(const fs::path& folder) { return folder.empty() ? "." : folder; }

bool is_under(const fs::path& path, const fs::path& folder) {
  return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first == folder.end();
}

/// The ways to read `reference` as a path, likeliest first.
std::vector<fs::path> spellings(std::string_view reference) {
  if (ascii_lower(reference.substr(0, 7)) == "file://") reference.remove_prefix(7);
  if (is_url(reference)) reference = reference.substr(0, reference.find_first_of("?#"));
  std::vector<fs::path> paths;
  for (std::string text : {percent_decoded(reference), std::string(reference)}) {
    if (text.empty() || text.find('\0') != std::string::npos) continue;
    paths.emplace_back(text);
    std::ranges::replace(text, '\\', '/');
    paths.emplace_back(text);
  }
  paths.erase(std::unique(paths.begin(), paths.end()), paths.end());
  return paths;
}

/// The entry of `folder` that differs from `name` in letter case alone; of several, the first in byte order.
std::optional<fs::path> entry_in_any_case(const fs::path& folder, const fs::path& name) {
  const std::string wanted = ascii_lower(name.native());
  std::optional<fs::path> best;
  std::error_code error;
  for (fs::directory_iterator entry(or_here(folder), error), end; !error && entry != end; entry.increment(error)) {
    const fs::path found = entry->path().filename();
    if (ascii_lower(found.native()) == wanted && (!best || found < *best)) best = found;
  }
  return best;
}

std::optional<fs::path> file_in_any_case(fs::path reached, const fs::path& rest) {
  for (const fs::path& name : rest) {
    std::error_code error;
    const std::optional<fs::path> entry = fs::exists(reached / name, error) ? name : entry_in_any_case(reached, name);
    if (!entry) return {};
    reached /= *entry;
  }
  return is_file(reached) ? std::optional(reached) : std::nullopt;
}

class CallersFiles final : public FileStore {
 public:
  CallersFiles(const fs::path& name, std::span<const std::uint8_t> bytes, FileReader reader)
      : reader_(std::move(reader)) {
    held_[name].emplace(bytes.begin(), bytes.end());
  }

  std::optional<fs::path> find(std::span<const fs::path> spellings, const fs::path& folder) override {
    for (std::size_t i = 0; reader_ && i < 2 * spellings.size(); ++i) {
      const fs::path& spelling = spellings[i % spellings.size()];
      const fs::path path = (folder / (i < spellings.size() ? spelling : spelling.filename())).lexically_normal();
      const bool is_inside = path.is_relative() && path.has_filename() && *path.begin() != ".." && path != ".";
      if (!is_inside || path.native().find('\\') != std::string::npos) continue;
      if (!held_.contains(path)) held_[path] = reader_(path.generic_string());
      if (held_[path]) return path;
    }
    return {};
  }

  ByteSource open(const fs::path& path) override { return ByteSource::of(held_.at(path).value()); }

 private:
  FileReader reader_;
  std::map<fs::path, std::optional<std::vector<std::uint8_t>>> held_;
};

std::optional<fs::path> locate_in(FileStore& store, std::string_view reference, const fs::path& folder) {
  if (reference.size() > kLongestPath) return {};
  std::vector<fs::path> paths = spellings(reference);
  for (fs::path& path : paths) path = is_url(reference) ? path.filename() : path;
  return store.find(paths, folder);
}

std::optional<fs::path> locate(std::string_view reference, const fs::path& folder) {
  if (reference.size() > kLongestPath) return {};
  const std::vector<fs::path> paths = spellings(reference);
  if (!is_url(reference)) {
    for (const fs::path& path : paths) {
      if (is_file(folder / path)) return folder / path;
    }
    for (const fs::path& path : paths) {
      if (auto found = file_in_any_case(folder, path)) return found;
    }
    for (const fs::path& path : paths) {  // some exporters put a slash before a relative path
      if (auto found = file_in_any_case(folder, path.relative_path())) return found;
    }
  }
  for (const fs::path& path : paths) {
    if (auto found = file_in_any_case(folder, path.filename())) return found;
  }
  return {};
}

}  // namespace

Sandbox::Sandbox(const std::optional<fs::path>& root)
    : has_root_(root.has_value()), record_(std::make_shared<Record>()) {
  if (!root) return;
  std::error_code error;
  bounds_.push_back(fs::canonical(*root, error));
  if (error || !fs::is_directory(bounds_[0], error)) fail("{}: the root is not a folder", root->string());
}

Sandbox::Sandbox(const fs::path& name, std::span<const std::uint8_t> bytes, FileReader reader)
    : Sandbox(std::make_shared<CallersFiles>(name, bytes, std::move(reader))) {}

Sandbox::Sandbox(std::shared_ptr<FileStore> store) : has_root_(true), record_(std::make_shared<Record>()) {
  record_->store = std::move(store);
}

Sandbox Sandbox::for_model(const fs::path& path) const {
  Sandbox inner = *this;
  if (has_root_) return inner;
  std::error_code error;
  inner.bounds_ = {fs::canonical(or_here(path.parent_path()), error)};
  if (error) fail("{}: cannot read: {}", path.string(), error.message());
  const fs::path working = fs::canonical(".", error);
  if (!error && working != working.root_path()) inner.bounds_.push_back(working);
  return inner;
}

void Sandbox::check_bounds(const fs::path& path, std::string_view reference) const {
  if (bounds_.empty()) return;
  std::error_code error;
  const fs::path real = fs::canonical(path, error);
  if (!error && std::ranges::any_of(bounds_, [&](const fs::path& folder) { return is_under(real, folder); })) return;
  if (has_root_) fail("\"{}\" is outside {}, the folder that --root allows", reference, bounds_[0].string());
  fail(
      "\"{}\" is outside the model's folder and the working directory; to allow it, give --root a folder that holds it",
      reference);
}

std::optional<fs::path> Sandbox::find(std::string_view reference, const fs::path& folder) const {
  std::optional<fs::path> path =
      record_->store ? locate_in(*record_->store, reference, folder) : locate(reference, folder);
  if (path) {
    check_bounds(*path, reference);
    return path;
  }
  for (const fs::path& spelling : spellings(reference.substr(0, kLongestPath))) {
    for (const fs::path& tried : {folder / spelling, folder / spelling.filename()}) {
      if (tried.has_filename() && record_->missed.insert(tried).second) record_->missing.push_back(tried);
    }
  }
  return {};
}

fs::path Sandbox::require(std::string_view reference, const fs::path& folder) const {
  const std::optional<fs::path> path = find(reference, folder);
  if (!path) throw_error(why_missing(reference));
  return *path;
}

ByteSource Sandbox::open(const fs::path& path) const {
  ByteSource source = record_->store ? record_->store->open(path) : os::open_file(path);
  if (record_->read.insert(path).second) record_->files.push_back(path);
  return source;
}

std::string why_missing(std::string_view reference) {
  return fmt::format("\"{:.300}\" {}", reference,
                     is_url(reference) ? "is a URL, and those are never fetched" : "was not found");
}

}  // namespace sheer::models
