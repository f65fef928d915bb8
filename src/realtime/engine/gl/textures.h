#pragma once

#include <array>
#include <glm/vec2.hpp>

#include "realtime/engine/gl/context.h"
#include "realtime/engine/gl/objects.h"
#include "renderer/light/environment.h"
#include "renderer/texture/mipmap.h"

namespace sheer::engine::gl {

// Each of these leaves its texture bound to unit 0, and throws `Error` for what the driver cannot hold.

/// The CPU's own levels, so that both back ends filter the same numbers.
Texture upload(const texture::Mipmap& mipmap, const Capabilities& capabilities);

/// An environment's levels, one above the other.
struct EnvironmentAtlas {
  Texture texture;
  glm::vec2 size{0};
  std::array<glm::vec2, light::Environment::kLevelCount> levels{};  // each one's side in cells, and its first row
};
EnvironmentAtlas upload(const light::Environment& environment, const Capabilities& capabilities);

Texture upload_albedo_table(const Capabilities& capabilities);

/// Floats as they are, of 1 or 4 channels, for `texelFetch`.
Texture upload_floats(int width, int height, int channels, const void* values, const Capabilities& capabilities);

}  // namespace sheer::engine::gl
