// Each triangle gets a square cell whose side is a power of two. The cells are laid out from the largest down along a
// Morton curve, so each is aligned to its own size, and no mipmap mixes two cells until they are a texel wide.
#include "formats/models/three_mf/atlas.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/gtc/bitfield.hpp>
#include <map>
#include <numeric>

#include "base/fail.h"
#include "base/parallel.h"
#include "formats/images/decode.h"
#include "formats/images/encode.h"
#include "formats/models/common/maps.h"

namespace sheer::models::three_mf {
namespace {

constexpr float kMargin = 1.0F / 8;  // of a cell on each side, for the filter
constexpr std::uint32_t kSmallestCell = 4, kLargestCell = 2048;
constexpr std::uint64_t kMostSamples = 1 << 24;  // texels times layers, which is about a second's work

using Bitmaps = std::map<const Texture*, Bitmap>;

Bitmap decode_texture(const Texture& texture, Loading& loading, std::uint64_t& bytes_left) {
  const std::string& name = texture.image.reference;
  const std::optional<std::filesystem::path> path = loading.sandbox.find(name, {});
  if (!path) {
    loading.warn("the texture " + loading.sandbox.why_missing(name, {}));
    return {1, 1, std::vector<std::uint8_t>{255, 255, 255, 0}};
  }
  return in_context(name, [&] {
    const std::vector<std::uint8_t> file = loading.sandbox.read(*path);
    const Limits& limits = loading.options.limits;
    const std::uint64_t bytes = images::read_image_header(file, limits).decoded_bytes;
    if (bytes > bytes_left)
      fail("the textures are over the limit of {} bytes (`max_texture_bytes`)", limits.texture_bytes);
    bytes_left -= bytes;
    return images::decode_image(file, limits);
  });
}

int wrapped(float place, int size, Wrap wrap) {
  const auto index = static_cast<int>(std::clamp(place, -1e9F, 1e9F));
  if (wrap == Wrap::clamp) return std::clamp(index, 0, size - 1);
  const int period = wrap == Wrap::mirror ? 2 * size : size, within = (index % period + period) % period;
  return within < size ? within : period - 1 - within;
}

/// Filtered in sRGB, as the specification has it.
glm::vec4 sample_texture(const Bitmap& bitmap, const Texture& texture, glm::vec2 uv) {
  const ImportedTexture::Sampling& sampling = texture.image.sampling;
  if (!std::isfinite(uv.x * 1e10F + uv.y * 1e10F)) uv = {};
  const auto at = [&](float x, float y) {
    return texel_at(bitmap, wrapped(x, bitmap.width, sampling.wrap_u), wrapped(y, bitmap.height, sampling.wrap_v));
  };
  const glm::vec2 place = uv * glm::vec2(bitmap.width, bitmap.height) - (sampling.nearest ? 0.0F : 0.5F);
  const glm::vec2 low = glm::floor(place), part = place - low;
  glm::vec4 color = sampling.nearest
                        ? at(low.x, low.y)
                        : glm::mix(glm::mix(at(low.x, low.y), at(low.x + 1, low.y), part.x),
                                   glm::mix(at(low.x, low.y + 1), at(low.x + 1, low.y + 1), part.x), part.y);
  if (texture.is_clear_at(uv)) color.a = 0;
  return to_linear(color);
}

/// The side of a cell that loses no texel of the triangle's textures.
std::uint32_t side_wanted(const Layers& layers, const Bitmaps& bitmaps) {
  constexpr float kForGradients = 32, kForHardEdges = 16;
  float side = kForGradients;
  for (const Layer& layer : layers) {
    if (layer.texture == nullptr) continue;
    const Bitmap& bitmap = bitmaps.at(layer.texture);
    const bool has_hard_edges = layer.texture->image.sampling.nearest || glm::any(layer.texture->is_untiled);
    for (int k = 0; k < 3; ++k) {
      const float texels =
          glm::length((layer.uvs[k] - layer.uvs[(k + 1) % 3]) * glm::vec2(bitmap.width, bitmap.height));
      side = std::max(side, texels * (has_hard_edges ? kForHardEdges : 1) / (1 - 2 * kMargin));
    }
  }
  return std::bit_ceil(static_cast<std::uint32_t>(std::min(side, float{kLargestCell})));
}

/// Halves all the sides until they are within the budget, or can get no smaller. Returns the number of texels.
std::uint64_t shrink_to_fit(std::vector<std::uint32_t>& sides, std::uint64_t most_texels) {
  while (true) {
    std::uint64_t texels = 0;
    for (const std::uint64_t side : sides) texels += side * side;
    if (texels <= most_texels || std::ranges::max(sides) == kSmallestCell) return texels;
    for (std::uint32_t& side : sides) side = std::max(side / 2, kSmallestCell);
  }
}

/// The corners' weights at a place in a cell, from 0 to 1. Outside the triangle they are those of a point on its edge.
glm::vec3 weights_in_cell(glm::vec2 place) {
  glm::vec2 within = glm::max((place - kMargin) / (1 - 2 * kMargin), 0.0F);
  within = glm::clamp(within - std::max(within.x + within.y - 1, 0.0F) / 2, 0.0F, 1.0F);
  return {std::max(1 - within.x - within.y, 0.0F), within};
}

}  // namespace

Atlas bake_atlas(const std::vector<Layers>& triangles, Loading& loading) {
  const Limits& limits = loading.options.limits;
  Bitmaps bitmaps;
  std::uint64_t bytes_left = limits.texture_bytes;
  std::size_t most_layers = 1;
  std::vector<std::uint32_t> sides;
  for (const Layers& layers : triangles) {
    for (const Layer& layer : layers) {
      if (layer.texture != nullptr && !bitmaps.contains(layer.texture))
        bitmaps[layer.texture] = decode_texture(*layer.texture, loading, bytes_left);
    }
    most_layers = std::max(most_layers, layers.size());
    sides.push_back(side_wanted(layers, bitmaps));
  }
  // The atlas is rounded up to a power of two, which may double it.
  const std::uint64_t allowed = std::min(limits.pixels, bytes_left / 4) / 2;
  const std::uint64_t texels = shrink_to_fit(sides, std::min(kMostSamples / most_layers, allowed));
  if (texels > std::min<std::uint64_t>(allowed, UINT32_MAX / 2))
    fail("{} triangles with layers of textures are over the limits `max_pixels` and `max_texture_bytes`", sides.size());

  const int bits = std::countr_zero(std::bit_ceil(texels));
  const glm::uvec2 size(1U << (bits + 1) / 2, 1U << bits / 2);
  std::vector<std::size_t> order(sides.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) { return sides[i]; });
  std::vector<glm::uvec2> corners(sides.size());
  Atlas atlas{{}, std::vector<std::array<glm::vec2, 3>>(sides.size())};
  glm::uint64 along_curve = 0;
  for (const std::size_t i : order) {
    corners[i] = glm::bitfieldDeinterleave(along_curve);
    along_curve += std::uint64_t{sides[i]} * sides[i];
    const auto uv = [&](float x, float y) {
      return (glm::vec2(corners[i]) + static_cast<float>(sides[i]) * glm::vec2(x, y)) / glm::vec2(size);
    };
    atlas.uvs[i] = {uv(kMargin, kMargin), uv(1 - kMargin, kMargin), uv(kMargin, 1 - kMargin)};
  }

  std::vector<std::uint8_t> samples(std::size_t{4} * size.x * size.y, 255);
  const SampleTexture sample = [&](const Texture& texture, glm::vec2 uv) {
    return sample_texture(bitmaps.at(&texture), texture, uv);
  };
  parallel_for(order.size(), 1, [&](std::size_t turn, std::size_t) {
    const std::size_t i = order[turn];
    for (std::uint32_t y = 0; y < sides[i]; ++y) {
      std::uint8_t* out = &samples[4 * (std::size_t{corners[i].y + y} * size.x + corners[i].x)];
      for (std::uint32_t x = 0; x < sides[i]; ++x) {
        const glm::vec3 weights = weights_in_cell((glm::vec2(x, y) + 0.5F) / static_cast<float>(sides[i]));
        const glm::vec4 color = to_srgb(blend_layers(triangles[i], weights, sample));
        for (int c = 0; c < 4; ++c) *out++ = static_cast<std::uint8_t>(std::lrint(255 * color[c]));
      }
    }
  });
  atlas.png =
      images::encode(Bitmap{static_cast<int>(size.x), static_cast<int>(size.y), std::move(samples)}, ImageFormat::png);
  return atlas;
}

}  // namespace sheer::models::three_mf
