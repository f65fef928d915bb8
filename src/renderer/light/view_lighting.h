#pragma once

#include <glm/mat3x3.hpp>
#include <glm/mat4x3.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "renderer/geometry/view.h"
#include "renderer/light/environment.h"
#include "renderer/light/shadows.h"
#include "renderer/texture/mipmap.h"
#include "sheer/render.h"

namespace sheer::light {

/// Asks for every surface in its base colour, with no light.
struct NoLight {
  float glass_opacity = 0;  // what stands for clear glass
  bool has_color = true;    // if not, only alpha is right, and fewer images are decoded
};

struct Lighting {
  std::shared_ptr<const Environment> environment;  // null: the built-in studio
  float exposure_stops = 0;
  ToneMap tone_map = ToneMap::neutral;
  Studio studio = Studio::standard;
  std::optional<glm::dmat3>
      environment_from_world{};  // if unset, an environment has the world's axes, and the studio the camera's
  double turn_radians = 0;       // about its own up axis
  bool is_traced = false;        // rays add the light, so shading leaves what they light black
  bool grey_glass = false;       // glass is thin and grey, as one alpha can draw it
  std::optional<NoLight> no_light{};
};

/// The light of one lamp at one point, before any shadow.
struct LampLight {
  glm::vec3 direction;  // towards the lamp
  float distance;
  glm::vec3 illuminance;  // on a surface that faces the lamp
};

/// A punctual light in view space.
struct ViewLight {
  LampLight at(glm::vec3 point) const;

  bool directional = true;
  glm::vec3 color{1};         // for physical shading
  glm::vec3 simple_color{1};  // for `Shading::simple`, in the blending space
  glm::vec3 position{0};
  glm::vec3 towards_light{0, 0, 1};  // against the direction in which it shines
  float inverse_range = 0;
  float cone_scale = 0, cone_offset = 1;  // the cone lets through saturate(cosine * scale + offset) squared
};

/// What all of a view's instances share. Shading works in view space.
struct ViewLighting {
  /// Makes the built-in studio only if `physical`.
  ViewLighting(const geometry::View& view, const Lighting& options, bool physical);

  int width, height;
  bool orthographic;
  float pixel_size;  // at distance 1, or anywhere if orthographic
  float pixel_width;
  glm::vec2 principal_point;
  ColorSpace space;

  std::vector<ViewLight> lights;
  glm::vec3 simple_ambient;  // in the blending space
  float simple_alpha = 1;    // the lights' alphas together

  std::shared_ptr<const Environment> environment;
  glm::mat3 environment_from_view{1};
  float environment_gain = 1;
  bool is_traced, grey_glass;
  float exposure;  // a factor
  ToneMap tone_map;
  const Shadows* shadows;  // may be null

  std::optional<texture::Mipmap> backdrop;
};

}  // namespace sheer::light
