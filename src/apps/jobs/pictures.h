#pragma once

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "apps/jobs/crop_check.h"
#include "apps/jobs/sequence.h"
#include "apps/jobs/sprite_normals.h"

namespace sheer::jobs {

struct Picture {
  Image image;
  std::vector<DataMap> maps;
};

/// Draws the pictures of one scene after another, and keeps its memory between them. Each result lasts until the next
/// call.
class PictureMaker {
 public:
  /// Keeps a reference to `flags`, which are settled before the first picture.
  explicit PictureMaker(const PictureFlags& flags) : flags_(flags) {}

  /// A frame, or with none the still or the sheet.
  const Picture& draw(const Scene& scene, Sequence& sequence, std::optional<int> frame);
  PinholeCamera camera(const Scene& scene, const RenderOptions& options) { return renderer_.camera(scene, options); }

  /// Since the last call, once each.
  std::vector<std::string> take_warnings() { return std::exchange(warnings_, {}); }

  /// If nothing showed in any frame since the last call, the likely cause. Otherwise it is empty.
  std::string take_why_blank() { return std::exchange(shows_any_, false) ? "" : renderer_.why_blank(); }

  std::function<void()> after_each_frame;

 private:
  void render(const Scene& scene, Sequence& sequence, std::optional<int> frame, Picture& out);
  void warn_if_cropped(const Scene& scene, const RenderOptions& options, const Image& frame);
  void draw_sheet(const Scene& scene, Sequence& sequence);

  const PictureFlags& flags_;
  Renderer renderer_;
  CropCheck crop_check_;
  SpriteNormals sprite_normals_;
  Picture picture_;
  std::vector<std::string> warnings_;
  bool shows_any_ = false;
};

}  // namespace sheer::jobs
