// The formats of Gaussian splats. Each reader checks the count before it takes memory, and throws `Error`.
#pragma once

#include <cmath>
#include <span>
#include <string>
#include <string_view>

#include "formats/models/model_checks.h"
#include "formats/models/ply/file.h"
#include "renderer/scene/gaussians.h"

namespace sheer::models::splats {

/// The trainers' PLY, or PlayCanvas's compressed one.
bool holds_splats(const ply::File& file);
scene::Model read_ply(ply::File& file, Loading& loading);

scene::Model read_splat(Input& input, Loading& loading);
scene::Model read_spz(Bytes bytes, Loading& loading);

struct Spz {
  scene::GaussianBuilder builder;  // on the axes that they are stored on
  std::size_t count = 0;
  std::uint32_t coordinate_system = 0;  // by SPZ's numbers; 0 if it does not say
};
/// Also for one inside a glTF, and so for any thread.
Spz decode_spz(Bytes bytes, const Limits& limits);

/// From its `meta.json`, which names the images.
bool looks_like_sog(std::string_view json);
scene::Model read_sog(Bytes json, Loading& loading);

/// By the comments that its trainer left in a PLY.
UpAxis up_axis_of(std::span<const std::string> comments);

/// A model of just those.
scene::Model model_of(scene::GaussianBuilder builder, UpAxis up, Loading& loading);

/// A unit quaternion from three of its numbers, each from -1 to 1 for its whole range, and the place of the largest.
glm::vec4 from_smallest_three(glm::vec3 three, unsigned largest);

inline glm::vec4 from_wxyz(glm::vec4 q) { return {q[1], q[2], q[3], q[0]}; }
inline float sigmoid(float x) { return 1 / (1 + std::exp(-x)); }

}  // namespace sheer::models::splats
