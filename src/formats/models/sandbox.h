#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/byte_source.h"
#include "sheer/scene.h"

namespace sheer::models {

/// Files that are not on a disk.
class FileStore {
 public:
  virtual ~FileStore() = default;

  /// `spellings` are the ways to read one reference that a file in `folder` holds, likeliest first.
  virtual std::optional<std::filesystem::path> find(std::span<const std::filesystem::path> spellings,
                                                    const std::filesystem::path& folder) = 0;

  /// The result must not outlive the store. Throws `Error`.
  virtual ByteSource open(const std::filesystem::path& path) = 0;
};

/// Finds the files that a file names, keeps them within bounds, and records what was read.
/// Copies share the record. One thread at a time may use it.
class Sandbox {
 public:
  /// For scene and layer files, which may name any file unless there is a `root`. Throws `Error` if that is no folder.
  explicit Sandbox(const std::optional<std::filesystem::path>& root = {});

  /// For files that are not on a disk: `bytes` are those of `name`, and `reader`, if set, has the others.
  Sandbox(const std::filesystem::path& name, std::span<const std::uint8_t> bytes, FileReader reader);

  explicit Sandbox(std::shared_ptr<FileStore> store);

  /// For the model at `path`: the root or, with none, the model's folder and the working directory (unless that is /).
  Sandbox for_model(const std::filesystem::path& path) const;

  /// The file that a file in `folder` means by `reference`, or nothing. Forgives percent-escapes, backslashes and
  /// letter case, and last tries the base name in `folder`. Never fetches a URL. Throws `Error` if the file exists and,
  /// links resolved, is out of bounds.
  std::optional<std::filesystem::path> find(std::string_view reference, const std::filesystem::path& folder) const;

  /// As `find`, but throws `Error` if there is no such file.
  std::filesystem::path require(std::string_view reference, const std::filesystem::path& folder) const;

  /// Reads and records a file that the user named, or that `find` gave. Throws `Error`.
  std::vector<std::uint8_t> read(const std::filesystem::path& path) const { return open(path).read_all(); }
  ByteSource open(const std::filesystem::path& path) const;

  /// Every file that was read, once each, in order.
  const std::vector<std::filesystem::path>& files() const { return record_->files; }
  /// Where `find` looked in vain: a file that turns up there may change the picture.
  const std::vector<std::filesystem::path>& missing() const { return record_->missing; }

 private:
  struct Record {
    std::vector<std::filesystem::path> files, missing;
    std::set<std::filesystem::path> read, missed;
    std::shared_ptr<FileStore> store;  // null for a disk
  };
  void check_bounds(const std::filesystem::path& path, std::string_view reference) const;

  std::vector<std::filesystem::path> bounds_;  // canonical; if empty, there are none
  bool has_root_ = false;
  std::shared_ptr<Record> record_;
};

/// Why `Sandbox::find` found nothing, for a message.
std::string why_missing(std::string_view reference);

}  // namespace sheer::models
