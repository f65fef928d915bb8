#pragma once

#include <optional>
#include <vector>

#include "renderer/frame/framing.h"
#include "renderer/frame/pinhole.h"
#include "renderer/geometry/ground.h"
#include "renderer/geometry/prepared_scene.h"
#include "sheer/render.h"

namespace sheer::frame {

/// What a frame's options leave of a scene, in the pose that they ask for.
struct ShownScene {
  /// `whole` must outlive this. Throws `Error`.
  ShownScene(const geometry::PreparedScene& whole, const RenderOptions& options);

  std::shared_ptr<const geometry::PreparedScene> reduced;  // null if nothing is hidden
  const geometry::PreparedScene* prepared;
  std::shared_ptr<const geometry::PosedStage> posed;
};

/// A camera that a frame draws with.
struct ChosenCamera {
  scene::StageCamera camera;
  std::optional<std::size_t> index;  // among the stage's own, if it is one of them
};

/// Chooses a frame's cameras. It remembers only the fit of a whole movie, which would otherwise pose every frame for
/// every frame.
class CameraChooser {
 public:
  /// At least one, in the order of drawing. Where the options move the first, the others move with it.
  /// Throws `Error`.
  std::vector<ChosenCamera> choose(const geometry::PreparedScene& whole, const ShownScene& shown,
                                   const RenderOptions& options, Size size);

  /// Of the last choice, if the options have one. It lies under every pose of a movie.
  const std::optional<geometry::GroundPlane>& ground() const { return ground_; }

  /// Of the last choice; it changes nothing unless the options normalise.
  const Normalization& normalization() const { return normalization_; }

 private:
  using GroundKey =
      std::tuple<std::uint64_t, std::vector<std::string>, std::vector<double>, std::optional<double>, UpAxis>;

  struct Sequence {
    std::uint64_t revision = 0;
    std::vector<std::string> animations;
    CameraOptions options;
    double aspect = 0;
    std::optional<double> time_seconds;
    bool operator==(const Sequence&) const = default;
  };

  std::vector<ChosenCamera> place_cameras(const geometry::PreparedScene& prepared, const geometry::PosedStage& posed,
                                          const RenderOptions& options, Size size);
  scene::Camera fit(const geometry::PreparedScene& prepared, const geometry::PosedStage& posed,
                    const RenderOptions& options, Size size);

  scene::Camera fit_to(const std::vector<scene::Instance>& subject, const geometry::PreparedScene& prepared,
                       const CameraOptions& camera, const RenderOptions& options, double aspect);

  void place_ground(const geometry::PreparedScene& prepared, const geometry::PosedStage& posed,
                    const RenderOptions& options);

  std::optional<geometry::GroundPlane> ground_;
  GroundKey ground_key_;
  Sphere sphere_;
  GroundKey sphere_key_;
  Normalization normalization_;
  std::uint64_t normalized_revision_ = 0;
  Sequence sequence_;
  SteadyCamera sequence_camera_;
};

/// Never `automatic`. Throws `Error` for a format that is not known.
UpAxis up_axis(const scene::Stage& stage, const CameraOptions& options);

/// How far in front of `camera` the middle of the instances lies; some distance above 0 if it lies behind.
double distance_to_middle(const scene::Camera& camera, const geometry::PosedStage& posed);

}  // namespace sheer::frame
