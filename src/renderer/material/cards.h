#pragma once

#include <optional>
#include "base/cache.h"
#include "renderer/geometry/view.h"

namespace sheer::material {

/// Whether the texture's alpha is all or nothing, but for the texels on its outlines.
bool has_hard_alpha(const scene::TextureUse& use, Cache& cache);

/// Tree generators export leaves as blended, though their alpha is all or nothing. Where a pixel holds several texels
/// of such a texture, its alpha says which part of the pixel is covered, and not how clear all of it is. So it is drawn
/// as a cut-out is, with each sample's chance to pass equal to its alpha.
struct Leaves {
  /// If set, each card is drawn twice in one place, and these are the earlier triangles. The later ones stand for both.
  std::shared_ptr<const std::vector<bool>> doubles;
};

/// The result is empty unless the instance is made of such leaves, and they are small enough on the screen.
std::optional<Leaves> as_leaves(const scene::Instance& instance, const geometry::View& view, Cache& cache);

}  // namespace sheer::material
