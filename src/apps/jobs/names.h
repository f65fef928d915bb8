#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "apps/jobs/picture_flags.h"

namespace sheer::jobs {

/// `path` with the frame's number in place of its last run of '#' or, with none, as "_0007" before the extension.
std::filesystem::path numbered_path(const std::filesystem::path& path, int frame);

/// Names the pictures of one model, from a path that may hold {name}, {variant}, {view} and {frame}. What tells two
/// pictures apart, and has no place in it, goes before the extension.
struct Naming {
  /// `variant` is from `file_names`; empty for the model's own materials.
  std::filesystem::path of(const PictureFlags& flags, const std::string& variant, std::optional<int> frame) const;

  std::filesystem::path pattern;
  std::string name;
};

/// Names from a model, made safe as parts of a file's name. No two are the same, in any letter case.
std::vector<std::string> file_names(std::vector<std::string> names);

}  // namespace sheer::jobs
