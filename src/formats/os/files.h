#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>
#include "base/byte_source.h"

namespace sheer::os {

/// All of a regular file. Throws `Error` with the path and the cause.
std::vector<std::uint8_t> read_file(const std::filesystem::path& path);

/// The same, a piece at a time.
ByteSource open_file(const std::filesystem::path& path);

/// Writes under a temporary name and renames, so that a failure or a kill never leaves part of a file at `path`.
/// The temporary file is in `temporary_folder`, if that is given, or else beside the final one.
/// A link is written through, and a device or a pipe is written to. Throws `Error` with the path and the cause.
void write_file(const std::filesystem::path& path, std::span<const std::uint8_t> bytes,
                const std::filesystem::path& temporary_folder = {});

/// Puts the finished file `source` in the place of `path`, by the same rules.
void replace_file(const std::filesystem::path& path, const std::filesystem::path& source);

inline void write_text(const std::filesystem::path& path, std::string_view text) {
  write_file(path, {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
}

}  // namespace sheer::os
