#pragma once

#include <cstdint>
#include <unordered_map>

#include "base/cache.h"
#include "renderer/geometry/view.h"

namespace sheer::shadow {

/// The means of the textures that decide what a material reflects and transmits. Each is 1 where there is no texture.
struct MeanTexels {
  glm::vec3 base_color{1};
  float metallic = 1, transmission = 1;
};

/// The mean texels of a view's materials. They come from the mipmaps that shading reads, so that no image is decoded
/// twice. Those have the size that the view needs, and the size can change a mean a little. So the means are rounded,
/// and whatever is kept from them is kept under their `hash`.
class MaterialMeans {
 public:
  MaterialMeans(const geometry::View& view, Cache& cache);

  MeanTexels of(const scene::Material& material) const;
  std::uint64_t hash() const { return hash_; }

 private:
  std::unordered_map<const scene::Material*, MeanTexels> means_;
  std::uint64_t hash_ = 0;
};

}  // namespace sheer::shadow
