#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "apps/jobs/clips.h"
#include "apps/jobs/picture_flags.h"

namespace sheer::jobs {

/// The options of each frame of one scene.
class Sequence {
 public:
  /// Keeps a reference to `flags`, which are settled. Throws `Error`.
  Sequence(const Scene& scene, const PictureFlags& flags, const std::string& variant);

  /// With no frame, the still. The result lasts until the next call.
  const RenderOptions& at(std::optional<int> frame);

  /// That of the flags, for each clip.
  int frame_count() const { return flags_.sequence.frame_count() * std::max(static_cast<int>(clips_.size()), 1); }

  /// The frame that follows that one. An animation loops in each view, and the last view leads back to the first.
  int after(int frame) const {
    const SequenceFlags& sequence = flags_.sequence;
    const int loop = sequence.turntable.value_or(sequence.animate.value_or(std::max(sequence.frame_count(), 1)));
    return frame / loop * loop + (frame + 1) % loop;
  }

  /// The animations that play, one after another. Only a sprite sheet has more than one.
  const std::vector<Clip>& clips() const { return clips_; }

  /// Of the clip that holds that frame.
  double frames_per_second(int frame = 0) const;

  /// The point that stays still in all the frames of a sprite, in the cameras' space. Set if the flags have an atlas.
  const std::optional<Vec3>& pivot() const { return pivot_; }

 private:
  void choose_pivot(const Scene& scene);
  void place_on_sphere(int view);

  const PictureFlags& flags_;
  RenderOptions options_;
  UpAxis up_ = UpAxis::y;  // of the model, if the file of cameras has an axis of its own
  std::vector<Clip> clips_;
  std::optional<Vec3> pivot_;
};

}  // namespace sheer::jobs
