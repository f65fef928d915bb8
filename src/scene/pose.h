#pragma once

#include <optional>
#include <string>
#include <vector>

#include "scene/model.h"
#include "scene/view.h"

namespace sheer::scene {

struct PoseOptions {
  std::optional<double> time_seconds;  // if unset, the rest pose; beyond an animation's ends, those ends
  std::string animation;               // a name or a number; if empty, the first, if there is one
  std::string variant;                 // a name or a number; if empty, the default materials
};

/// A model at one moment, in world space.
struct Pose {
  std::vector<Draw> draws;  // in the file's order; they may be points or lines
  std::vector<Light> lights;
  std::vector<NamedCamera> cameras;  // one for each of the model's
};

/// Geometry that no skin or morph changes is shared with `model`, never copied.
/// Throws `Error`, which lists the choices, for an animation or a variant that the model lacks.
Pose pose(const Model& model, const PoseOptions& options = {}, const glm::dmat4& world_from_model = glm::dmat4(1));

/// The index of what that name or number means, if the model has it. An empty name means the first animation.
std::optional<std::size_t> find_animation(const Model& model, const std::string& name);
std::optional<std::size_t> find_variant(const Model& model, const std::string& name);

}  // namespace sheer::scene
