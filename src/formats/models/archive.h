#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <vector>

#include "formats/models/files/store.h"
#include "sheer/limits.h"

namespace sheer::models {

/// The files of a zip archive, each unpacked only as it is read.
class Archive final : public FileStore {
 public:
  /// What is unpacked counts against `limits.texture_bytes`. Throws `Error`.
  Archive(std::vector<std::uint8_t> bytes, const Limits& limits);
  ~Archive() override;

  /// Adds the files of the archive at `path` in this one, as if it were a folder.
  void mount(const std::filesystem::path& path);

  std::vector<std::filesystem::path> names() override;

  /// The file of that name, in any letter case.
  std::optional<std::filesystem::path> entry(const std::filesystem::path& path) const;

  std::optional<std::filesystem::path> entry(const std::filesystem::path& folder,
                                             const std::filesystem::path& name) override {
    return entry(folder / name);
  }

  ByteSource open(const std::filesystem::path& path) override;

 private:
  void add(std::vector<std::uint8_t> bytes, const std::filesystem::path& folder);

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::models
