#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "apps/options/render_flags.h"
#include "base/text.h"

namespace sheer::viewer {

/// What the viewer shows, as the flags of `sheer render`. Every picture is made by reading these with the command's
/// own code, so the command that they spell gives that very picture.
class ViewFlags {
 public:
  ViewFlags() = default;
  /// Those that are on `command`'s line, with whole paths.
  explicit ViewFlags(const options::Command& command);

  /// A switch takes no value.
  void set(const std::string& flag, std::string value = "") { values_[flag] = std::move(value); }
  void set(const std::string& flag, const Vec3& value);
  void erase(const std::string& flag) { values_.erase(flag); }
  std::optional<std::string> get(const std::string& flag) const;

  /// Without the flags that do not apply to `technique`.
  ViewFlags applying_to(Technique technique) const;

  /// Replaces every flag that places the camera by those of `other`.
  void take_camera_of(const ViewFlags& other);

  /// Throws `options::UsageError`.
  options::RenderFlags read() const;

  /// For a POSIX shell.
  std::string render_command(const std::filesystem::path& file) const;

  bool operator==(const ViewFlags&) const = default;

 private:
  std::map<std::string, std::string> values_;
};

/// The words that a flag of `sheer render` takes.
const std::vector<std::string>& choices_of(std::string_view flag);

}  // namespace sheer::viewer
