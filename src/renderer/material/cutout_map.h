#pragma once

#include <cstdint>
#include <vector>

#include "base/cache.h"
#include "renderer/material/alpha_rule.h"
#include "renderer/scene/material.h"

namespace sheer::material {

/// A texture's alpha in 16 bits, with a border of one texel as its wrap modes have it.
struct AlphaPlane {
  /// With no texture, one opaque texel.
  explicit AlphaPlane(const scene::TextureUse& use);

  /// x and y may be -1, and the width or the height.
  const std::uint16_t* at(int x, int y) const { return &texels[static_cast<std::size_t>(y + 1) * (width + 2) + x + 1]; }

  int width = 1, height = 1;
  std::vector<std::uint16_t> texels;
};

/// The alpha plane of a use that has a bitmap. It is made once, and kept in the cache.
std::shared_ptr<const AlphaPlane> alpha_plane_of(const scene::TextureUse& use, Cache& cache);

/// A mipmap of coverage: it tabulates how much of each cell of a texture passes the alpha test. Filtering the alpha
/// itself and then testing it would thin out leaves at a distance.
struct CutoutMap {
  /// With `copies` above 0 there is no threshold: a point passes by the alpha of that many of the texture, stacked.
  CutoutMap(const AlphaPlane& alpha, const scene::TextureUse& use, float threshold, int copies = 0);

  /// A byte for each square cell. Three spare bytes follow, so that a 32-bit gather may start at any cell.
  struct Grid {
    int width = 0, height = 0, stride = 0;
    float cells_per_texel = 1;
    std::vector<std::uint8_t> cells;
  };

  /// The share that passes around each cell, of 255. The first two levels have the same cells, and the first is the
  /// sharper. From there, each has cells twice as large as the one before.
  std::vector<Grid> levels;
};

/// All that the alpha test of one material reads.
struct Cutout {
  /// Builds what `cache` lacks.
  Cutout(const std::shared_ptr<const scene::Material>& material, Cache& cache, int blended_copies = 0);

  AlphaRule rule;
  int copies;  // see `CutoutMap`
  std::shared_ptr<const AlphaPlane> alpha;
  std::shared_ptr<const CutoutMap> map;  // for triangles whose vertices have alpha 1
};

}  // namespace sheer::material
