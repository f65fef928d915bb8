#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "formats/models/sandbox.h"

namespace sheer::models {

/// The files of a zip archive, each unpacked only as it is read.
class Archive final : public FileStore {
 public:
  /// What is unpacked counts against `limits.texture_bytes`. Throws `Error`.
  Archive(std::vector<std::uint8_t> bytes, const Limits& limits);
  ~Archive() override;

  /// Adds the files of the archive at `path` in this one, as if it were a folder.
  void mount(const std::filesystem::path& path);

  std::vector<std::filesystem::path> names() const;

  /// The file of that name, in any letter case.
  std::optional<std::filesystem::path> entry(const std::filesystem::path& path) const;

  /// Sites move textures to another folder, and convert them: so it looks in every folder, and last for any image of
  /// the same stem.
  std::optional<std::filesystem::path> find(std::span<const std::filesystem::path> spellings,
                                            const std::filesystem::path& folder) override;

  ByteSource open(const std::filesystem::path& path) override;

 private:
  void add(std::vector<std::uint8_t> bytes, const std::filesystem::path& folder);

  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::models
