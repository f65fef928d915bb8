#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <vector>

#include "options/command.h"
#include "options/render_flags.h"

namespace sheer::jobs {

/// What asks for many frames of one scene.
struct SequenceFlags {
  std::optional<int> animate, turntable;  ///< The number of frames.
  std::optional<int> frame;
  bool sprite_sheet = false;
  std::optional<int> columns;

  /// 0 for a still.
  int frame_count() const { return animate.value_or(turntable.value_or(0)); }
};

/// All that decides the picture files of one scene; `render` and `batch` share it.
struct PictureFlags : options::RenderFlags {
  SequenceFlags sequence;
  SaveOptions save;
};

void add_picture_flags(options::Command& command, PictureFlags& flags);

/// One entry for each file to write: a frame's number, or nothing for a still or a sprite sheet.
/// Throws `UsageError` if the flags contradict each other.
std::vector<std::optional<int>> pictures_to_write(const PictureFlags& flags);

/// `path` with the frame's number in place of its last run of '#' or, with none, as "_0007" before the extension.
std::filesystem::path numbered_path(const std::filesystem::path& path, int frame);

/// Throws `UsageError` unless the extension names a format that can be saved with these options.
void check_output_format(const std::filesystem::path& path, const SaveOptions& save);

/// Throws `Error` if `output` is one of the files that `scene` was read from, as model.png may be for model.gltf.
void refuse_to_overwrite_input(const Scene& scene, const std::filesystem::path& output);

/// Draws the pictures of one scene after another, and keeps its memory between them.
class PictureMaker {
 public:
  explicit PictureMaker(const PictureFlags& flags) : flags_(flags) {}

  /// `frame` is from `pictures_to_write`. The result lasts until the next call.
  const Image& draw(const Scene& scene, std::optional<int> frame, const std::function<void()>& after_each_frame = {});

  /// Of the last picture, once each.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void render(const Scene& scene, const RenderOptions& options, Image& out);
  void draw_sheet(const Scene& scene, const std::function<void()>& after_each_frame);

  const PictureFlags& flags_;
  Renderer renderer_;
  Image image_;
  std::vector<std::string> warnings_;
};

}  // namespace sheer::jobs
