#pragma once

#include <optional>
#include <string>
#include <vector>

#include "renderer/geometry/deform.h"
#include "renderer/geometry/view.h"
#include "renderer/scene/model.h"

namespace sheer::geometry {

/// A model at one moment, in world space.
struct Pose {
  std::vector<scene::Instance> instances;  // in the file's order; they may be points or lines
  std::vector<scene::Light> lights;
  std::vector<scene::NamedCamera> cameras;  // one for each of the model's
  std::vector<glm::dmat4> world_from_node;  // for each of the model's nodes, as is the next
  std::vector<bool> hidden;
  std::map<const scene::Material*, const scene::Material*>
      animated_from;  // the model's own, for each that was made anew
};

/// Geometry that no skin or morph changes is shared with `model`, never copied.
/// Throws `Error`, which lists the choices, for an animation or a variant that the model lacks.
Pose pose(const scene::Model& model, const scene::PoseOptions& options = {},
          const glm::dmat4& world_from_model = glm::dmat4(1), const scene::NodeEdits& edits = {},
          Deformations* deformations = nullptr);

scene::Light place_light(scene::Light light, const glm::dmat4& world_from_node);

bool is_finite(const glm::dmat4& matrix);

/// The index of what that name or number means, if the model has it. An empty name means the first animation.
std::optional<std::size_t> find_animation(const scene::Model& model, const std::string& name);
std::optional<std::size_t> find_variant(const scene::Model& model, const std::string& name);

}  // namespace sheer::geometry
