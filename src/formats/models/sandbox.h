#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/byte_source.h"
#include "formats/models/files/store.h"
#include "sheer/scene.h"

namespace sheer::models {

/// Finds the files that a file names, keeps them within bounds, and records what was named and what was read.
/// Copies share the record. One thread at a time may use it.
class Sandbox {
 public:
  /// For files on a disk. Throws `Error` if `root` is no folder.
  explicit Sandbox(const std::optional<std::filesystem::path>& root = {});

  /// For files that are not on a disk: `bytes` are those of `name`, and `reader`, if set, has the others.
  Sandbox(const std::filesystem::path& name, std::span<const std::uint8_t> bytes, FileReader reader);

  /// For the files of an archive.
  explicit Sandbox(std::shared_ptr<FileStore> store);

  /// For the names in the model, scene or layer file at `path`. Only a sandbox from here can look names up.
  Sandbox for_file(const std::filesystem::path& path) const;

  /// Records a name that may never be read. Declare all of a file's textures before finding any: a file that one name
  /// leads to is then never taken as a guess for another.
  void declare(std::string_view name, const std::filesystem::path& folder) const;

  /// The file that a file in `folder` means by `name`, as `FileFinder` has it. A file out of bounds is not found, and a
  /// URL is never fetched.
  std::optional<std::filesystem::path> find(std::string_view name, const std::filesystem::path& folder) const;

  /// As `find`, but throws `Error` if there is no such file.
  std::filesystem::path require(std::string_view name, const std::filesystem::path& folder) const;

  /// Why `find` found nothing, for a message. It does not tell whether a file out of bounds exists.
  std::string why_missing(std::string_view name, const std::filesystem::path& folder) const;

  /// Reads and records a file that the user named, or that `find` gave. Throws `Error`.
  std::vector<std::uint8_t> read(const std::filesystem::path& path) const { return open(path).read_all(); }
  ByteSource open(const std::filesystem::path& path) const;

  /// These are the fields of `SceneInfo` with the same names.
  const std::vector<std::filesystem::path>& files() const;
  const std::vector<std::filesystem::path>& missing_files() const;
  std::vector<std::filesystem::path> named_files() const;
  std::vector<FileLookup> lookups() const;

  /// As `sheer::look_up_again`.
  std::vector<FileLookup> look_up_again(std::vector<FileLookup> lookups) const;

 private:
  struct Record;
  struct Scope;

  std::optional<std::filesystem::path> look_up(std::string_view name, const std::filesystem::path& folder) const;

  std::shared_ptr<Record> record_;
  Scope* scope_ = nullptr;  // The record owns it.
};

}  // namespace sheer::models
