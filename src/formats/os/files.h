#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include "base/byte_source.h"
#include "formats/os/descriptor.h"

namespace sheer::os {

/// All of a regular file. Throws `Error` with the path and the cause.
std::vector<std::uint8_t> read_file(const std::filesystem::path& path);

/// The same, a piece at a time.
ByteSource open_file(const std::filesystem::path& path);

/// A file that is being written. It has no name until it is whole, so nothing is left of it however the process ends.
/// Each member throws `Error` with the cause alone.
class NewFile {
 public:
  /// It will become `path`. A link is written through, and a device or a pipe is written to.
  explicit NewFile(const std::filesystem::path& path);

  void write(std::span<const std::uint8_t> bytes) const;

  /// A path by which a library or another program can open it meanwhile.
  std::filesystem::path draft_path() const;

  /// Puts it in the place of any file that was there.
  void commit() const;

 private:
  std::filesystem::path destination_;
  bool is_device_ = false;
  Descriptor file_;
};

/// Writes a `NewFile`. Throws `Error` with the path and the cause.
void write_file(const std::filesystem::path& path, std::span<const std::uint8_t> bytes);

inline void write_text(const std::filesystem::path& path, std::string_view text) {
  write_file(path, {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()});
}

/// Puts the finished file `source` in the place of `path`, by the same rules.
void replace_file(const std::filesystem::path& path, const std::filesystem::path& source);

/// Absolute and with every link resolved, whether or not a file is there yet.
std::filesystem::path real_path(const std::filesystem::path& path);

}  // namespace sheer::os
