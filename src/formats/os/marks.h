#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// sheer names itself in the metadata of the files that it writes, so that a later run can tell them from the user's.

namespace sheer::os {

/// Whether `path` is a regular file that holds the mark of its format, in the place where sheer puts it.
bool has_mark(const std::filesystem::path& path);

/// A JSON object that has at least one member, with the mark as its first.
std::string marked_json(std::string object);

/// The first line of a text whose comments start with #, and the first comment of a PLY.
inline constexpr std::string_view kTextMark = "# Written by sheer.\n", kPlyMark = "comment Written by sheer.\n";

/// The last line of a shader.
inline constexpr std::string_view kShaderMark = "// Written by sheer.\n";

}  // namespace sheer::os
