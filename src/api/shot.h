#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "api/cameras.h"
#include "api/scene_state.h"
#include "api/settings.h"
#include "ordered/frame.h"

namespace sheer::api {

/// A scene and a render's options, as the renderers take them.
struct Shot {
  /// The views are in the order of drawing. The technique may be `exact`: then a skybox has a view of its own, and the
  /// draws of each view are in the order in which coplanar surfaces lie.
  ordered::Frame frame;
  std::vector<std::string> camera_names;  // one for each view
};

/// Makes shot after shot. While the pose stays the same, so do its lists of draws, which cost more to copy than all
/// the rest.
class ShotMaker {
 public:
  /// The result is good until the next call. Throws `Error`.
  const Shot& make(const SceneData& data, const RenderOptions& options);

 private:
  /// Which of the posed stage's draws lead a view's list.
  struct Selection {
    std::shared_ptr<const scene::PosedStage> posed;  // null: none
    std::optional<std::size_t> camera;
    bool for_exact = false;
    bool operator==(const Selection&) const = default;
  };
  struct KeptDraws {
    Selection selection;
    std::size_t count = 0;
    std::vector<scene::Draw> draws;  // while they are not in the shot's view
  };

  void take_back_draws();
  scene::View& add_view(const Settings& settings, const scene::StageCamera& camera, const Selection& selection);
  void add_camera(const scene::Stage& stage, const Settings& settings, const ChosenCamera& chosen, bool is_first,
                  const std::shared_ptr<const scene::PosedStage>& posed);
  void add_overlay(const scene::Stage& stage, const Settings& settings);

  Shot shot_;
  std::vector<KeptDraws> kept_;  // one for each view
  CameraChooser cameras_;
};

}  // namespace sheer::api
