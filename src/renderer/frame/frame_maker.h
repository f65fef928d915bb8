#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "renderer/frame/backdrop.h"
#include "renderer/frame/cameras.h"
#include "renderer/frame/frame.h"
#include "renderer/frame/settings.h"
#include "renderer/geometry/prepared_scene.h"

namespace sheer::frame {

/// Turns a scene and a render's options into a frame. While the pose stays the same, so do its lists of instances,
/// which cost more to copy than all the rest.
class FrameMaker {
 public:
  /// `environment` is the one that `options` name. The result is good until the next call. Throws `Error`.
  Frame& make(const geometry::PreparedScene& prepared, const RenderOptions& options,
              std::shared_ptr<const light::Environment> environment);

  /// Leaves of that frame only this part of its picture: x, y, width, height.
  void crop(const std::array<int, 4>& region);

 private:
  /// Which of the posed stage's instances lead a view's list.
  struct Selection {
    std::shared_ptr<const geometry::PosedStage> posed;  // null: none
    std::optional<std::size_t> camera;
    bool for_exact = false;
    bool operator==(const Selection&) const = default;
  };
  struct KeptInstances {
    Selection selection;
    Selection source;  // the same, but also where the list cannot be kept
    std::size_t count = 0;
    std::vector<scene::Instance> instances;  // while they are not in the frame's view
  };

  void take_back_instances();
  geometry::View& add_view(const Settings& settings, const scene::StageCamera& camera, const Selection& selection);
  void add_camera(const scene::Stage& stage, const Settings& settings, const ChosenCamera& chosen, bool is_first,
                  const std::shared_ptr<const geometry::PosedStage>& posed);
  void add_shadows_and_edges(const Settings& settings, const RenderOptions& options, Cache& cache);
  void add_overlay(const scene::Stage& stage, const Settings& settings);

  Frame frame_;
  std::vector<KeptInstances> kept_;  // one for each view
  CameraChooser cameras_;
  LastResult<Image, std::tuple<SamePixels, Size, ColorSpace>> photograph_;
  LastResult<geometry::PosedStage, std::pair<std::shared_ptr<const geometry::PosedStage>, glm::vec4>> recolored_;
};

}  // namespace sheer::frame
