#include "formats/models/files/finder.h"

#include <algorithm>
#include <climits>
#include <tuple>

#include "base/text.h"

namespace sheer::models {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kLongestName = 4096;
constexpr std::size_t kMostNamesakes = 256;  // More are taken as ambiguous, which keeps the time linear.
constexpr int kExact = INT_MAX;

/// Sites replace the spaces in names.
std::string folded(const fs::path& name) {
  std::string text = ascii_lower(name.native());
  std::ranges::replace(text, ' ', '_');
  return text;
}

bool is_image_name(const fs::path& path) {
  constexpr std::string_view kImages[] = {".avif", ".bmp", ".dds", ".exr", ".gif", ".hdr",  ".jpeg", ".jpg",
                                          ".ktx2", ".png", ".psd", ".tga", ".tif", ".tiff", ".webp"};
  return std::ranges::count(kImages, folded(path.extension())) > 0;
}

/// For how many levels up the folders of the two files have the same names.
int shared_folders(fs::path a, fs::path b) {
  for (int count = 0;; ++count) {
    a = a.parent_path(), b = b.parent_path();
    if (!a.has_filename() || folded(a.filename()) != folded(b.filename())) return count;
  }
}

/// Whether the name is a place on its author's machine, and so says nothing about the folders that came with it.
bool is_foreign(std::string_view name) {
  return name.starts_with('/') || name.starts_with('\\') || name.starts_with("..") ||
         name.find(':') != std::string_view::npos;
}

}  // namespace

bool is_url(std::string_view name) {
  const std::size_t end = name.find("://");
  return end != std::string_view::npos && end > 1 && name.find('/') > end && ascii_lower(name.substr(0, end)) != "file";
}

std::vector<fs::path> spellings(std::string_view name) {
  if (name.size() > kLongestName) return {};
  if (ascii_lower(name.substr(0, 7)) == "file://") name.remove_prefix(7);
  if (is_url(name)) name = name.substr(0, name.find_first_of("?#"));
  std::vector<fs::path> paths;
  for (std::string text : {percent_decoded(name), std::string(name)}) {
    if (text.empty() || text.find('\0') != std::string::npos) continue;
    paths.emplace_back(text);
    std::ranges::replace(text, '\\', '/');
    paths.emplace_back(text);
  }
  paths.erase(std::unique(paths.begin(), paths.end()), paths.end());
  return paths;
}

std::vector<fs::path> FileFinder::namesakes(const fs::path& wanted) {
  const bool is_image = is_image_name(wanted), is_material = is_image || folded(wanted.extension()) == ".mtl";
  if (search_ == Search::nowhere || (search_ == Search::for_materials && !is_material)) return {};
  if (!by_stem_) {
    by_stem_.emplace();
    for (fs::path& file : store_.names()) (*by_stem_)[folded(file.stem())].push_back(std::move(file));
  }
  std::vector<fs::path> found;
  for (const fs::path& stem : {wanted.stem(), wanted.filename()}) {  // A converted wood.tga may be wood.tga.png.
    const auto files = by_stem_->find(folded(stem));
    if (files == by_stem_->end() || files->second.size() > kMostNamesakes) continue;
    for (const fs::path& file : files->second) {
      const bool fits = is_image ? is_image_name(file) : folded(file.filename()) == folded(wanted.filename());
      if (fits && store_.entry(file.parent_path(), file.filename())) found.push_back(file);
    }
  }
  return found;
}

std::optional<FileFinder::Claim> FileFinder::guess(const fs::path& wanted, const fs::path& folder) {
  std::vector<fs::path> files = namesakes(wanted);
  std::erase_if(files, [&](const fs::path& file) { return !store_.may_stand_in(file); });
  for (const fs::path& beside : {folder, home_}) {
    if (const auto file = store_.entry(beside, wanted.filename())) files.push_back(*file);
  }
  if (files.empty()) return {};

  const auto strength = [&](const fs::path& file) {
    return 2 * shared_folders(file, wanted) + (folded(file.filename()) == folded(wanted.filename()) ? 1 : 0);
  };
  const auto fit = [&](const fs::path& file) {
    return std::tuple(strength(file), file.parent_path() == folder, file.parent_path() == home_, is_under(file, home_),
                      file.filename() == wanted.filename());
  };
  const fs::path best = std::ranges::max(files, {}, fit);
  const auto rivals = [&, best_fit = fit(best)](const fs::path& file) { return file != best && fit(file) == best_fit; };
  if (std::ranges::any_of(files, rivals)) return {};
  return Claim{best, strength(best)};
}

std::optional<FileFinder::Claim> FileFinder::claim(std::string_view name, const fs::path& folder) {
  const std::vector<fs::path> paths = spellings(name);
  for (const fs::path& start : {folder, home_}) {
    for (const fs::path& path : is_url(name) ? std::vector<fs::path>() : paths) {
      std::optional<fs::path> file = store_.entry(start, path);
      // Some exporters put a slash before a relative path.
      if (!file && path.is_absolute()) file = store_.entry(start, path.relative_path());
      if (file) return Claim{*file, kExact};
    }
  }
  for (const fs::path& path : paths) {
    std::optional<Claim> found = path.has_filename() ? guess(path, folder) : std::nullopt;
    if (!found) continue;
    // One file often names an image both as wood.png and as C:\art\wood.png, and neither takes it from the other.
    if (is_foreign(name) && found->file == store_.entry(folder, path.filename())) found->strength = kExact;
    return found;
  }
  return {};
}

std::optional<fs::path> FileFinder::find(const std::string& name, const fs::path& folder) {
  const auto [entry, is_new] = claims_.try_emplace({name, folder.native()});
  std::optional<Claim>& known = entry->second;
  if (is_new) known = claim(name, folder);
  if (!known) return {};
  int& strongest = strongest_[known->file.native()];
  strongest = std::max(strongest, known->strength);
  return known->strength == strongest ? std::optional(known->file) : std::nullopt;
}

}  // namespace sheer::models
