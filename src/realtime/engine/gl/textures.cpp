#include "realtime/engine/gl/textures.h"

#include <algorithm>
#include <glm/common.hpp>
#include <vector>

#include "base/fail.h"
#include "base/parallel.h"
#include "renderer/material/albedo.h"

namespace sheer::engine::gl {
namespace {

// Half floats are the widest format that every OpenGL ES 3 driver filters.
constexpr GLenum kFilteredFormat = GL_RGBA16F;
constexpr float kGreatestHalf = 65504;

Texture allocate(GLenum format, int width, int height, int levels, const Capabilities& capabilities) {
  if (std::max(width, height) > capabilities.max_texture_side) {
    fail("a texture of {}x{} is too large for the OpenGL driver ({}), which takes {} texels a side", width, height,
         capabilities.renderer, capabilities.max_texture_side);
  }
  Texture texture;
  bind_texture(0, texture);
  glTexStorage2D(GL_TEXTURE_2D, levels, format, width, height);
  const bool filtered = format == kFilteredFormat;
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, filtered ? GL_LINEAR : GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, filtered ? GL_LINEAR_MIPMAP_NEAREST : GL_NEAREST);
  check_errors("making a texture");
  return texture;
}

GLint wrap_of(Wrap wrap) {
  if (wrap == Wrap::repeat) return GL_REPEAT;
  return wrap == Wrap::clamp ? GL_CLAMP_TO_EDGE : GL_MIRRORED_REPEAT;
}

/// Fills rows of the bound texture with `texel(x, y)`, a strip at a time, since floats take much room.
template <class Texel>
void fill(int level, int first_row, int width, int height, const Texel& texel) {
  constexpr int kStripRows = 128;
  std::vector<glm::vec4> strip(static_cast<std::size_t>(width) * std::min(height, kStripRows));
  for (int top = 0; top < height; top += kStripRows) {
    const int rows = std::min(kStripRows, height - top);
    parallel_for(rows, 16, [&](std::size_t begin, std::size_t end) {
      for (std::size_t row = begin; row < end; ++row) {
        for (int x = 0; x < width; ++x) strip[row * width + x] = texel(x, top + static_cast<int>(row));
      }
    });
    glTexSubImage2D(GL_TEXTURE_2D, level, 0, first_row + top, width, rows, GL_RGBA, GL_FLOAT, strip.data());
  }
}

}  // namespace

Texture upload(const texture::Mipmap& mipmap, const Capabilities& capabilities) {
  const auto& levels = mipmap.levels();
  const int count = static_cast<int>(levels.size());
  Texture texture = allocate(kFilteredFormat, levels[0].width, levels[0].height, count, capabilities);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wrap_of(mipmap.options().wrap_u));
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, wrap_of(mipmap.options().wrap_v));
  for (int level = 0; level < count; ++level) {
    fill(level, 0, levels[level].width, levels[level].height, [&](int x, int y) { return mipmap.texel(level, x, y); });
  }
  return texture;
}

EnvironmentAtlas upload(const light::Environment& environment, const Capabilities& capabilities) {
  int width = 0, height = 0;
  for (const light::Environment::Level& level : environment.levels()) {
    width = std::max(width, level.side + 1);
    height += level.side + 1;
  }
  EnvironmentAtlas atlas{allocate(kFilteredFormat, width, height, 1, capabilities), glm::vec2(width, height)};
  int first_row = 0;
  for (int index = 0; index < light::Environment::kLevelCount; ++index) {
    const light::Environment::Level level = environment.levels()[index];
    // Whole rows, since a tap on a level's edge may give the texel beyond it a trace of weight.
    fill(0, first_row, width, level.side + 1, [&](int x, int y) {
      const int point = level.first_point + y * (level.side + 1) + std::min(x, level.side);
      return glm::min(environment.points()[point], kGreatestHalf);
    });
    atlas.levels[index] = glm::vec2(level.side, first_row);
    first_row += level.side + 1;
  }
  return atlas;
}

Texture upload_albedo_table(const Capabilities& capabilities) {
  constexpr int kSide = material::AlbedoTable::kSide + 1;
  const material::AlbedoTable& table = material::albedo_table();
  Texture texture = allocate(kFilteredFormat, kSide, kSide, 1, capabilities);
  glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, kSide, kSide, GL_RGBA, GL_FLOAT, table.points.data());
  return texture;
}

Texture upload_floats(int width, int height, int channels, const void* values, const Capabilities& capabilities) {
  Texture texture = allocate(channels == 1 ? GL_R32F : GL_RGBA32F, width, height, 1, capabilities);
  glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, width, height, channels == 1 ? GL_RED : GL_RGBA, GL_FLOAT, values);
  return texture;
}

}  // namespace sheer::engine::gl
