#pragma once

#include <cstdint>
#include <vector>

#include "renderer/geometry/deform.h"
#include "renderer/geometry/view.h"
#include "renderer/scene/stage.h"

namespace sheer::geometry {

/// A stage's objects at one moment. Nothing here depends on a camera.
struct PosedStage {
  std::vector<scene::Instance> instances;
  std::vector<scene::CameraMask> camera_masks;  // one for each instance
  std::vector<scene::Light> lights;
  std::vector<scene::StageCamera> cameras;  // the stage's own, then its models'
  std::uint64_t triangles = 0;
  bool has_points_or_lines = false;
};

/// An animation or a variant holds for the models that have it. Throws `Error` if none does.
PosedStage pose(const scene::Stage& stage, const scene::PoseOptions& options, Deformations* deformations = nullptr);

/// With the animations at rest. The node is one of the stage's.
glm::dmat4 world_from_node(const scene::Stage& stage, NodeId node);

/// The skybox, placed so that it fills what `view` sees.
scene::Instance place_skybox(scene::Instance skybox, const View& view);

/// The plane that fills what `camera` sees at `distance`, for `place_canvas`.
glm::dmat4 plane_before(const scene::Camera& camera, double distance);

}  // namespace sheer::geometry
