#pragma once

#include <optional>
#include <string>

#include "apps/jobs/picture_flags.h"

namespace sheer::jobs {

/// The options of each frame of one scene.
class Sequence {
 public:
  /// Keeps a reference to `flags`, which are settled. Throws `Error`.
  Sequence(const Scene& scene, const PictureFlags& flags, const std::string& variant);

  /// With no frame, the still. The result lasts until the next call.
  const RenderOptions& at(std::optional<int> frame);

  double frames_per_second() const;

 private:
  void place_on_sphere(int view);

  const PictureFlags& flags_;
  RenderOptions options_;
  UpAxis up_ = UpAxis::y;  // of the model, if the file of cameras has an axis of its own
  double seconds_ = 0;     // of the animation
};

}  // namespace sheer::jobs
