#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "base/cache.h"
#include "renderer/geometry/view.h"
#include "renderer/texture/mipmap.h"

namespace sheer::shadow {

/// A small level of a mipmap, in straight colour and 8 bits.
struct CoarseTexture {
  explicit CoarseTexture(const texture::Mipmap& mipmap);

  /// Filters bilinearly. Both coordinates are from 0 to 1.
  glm::vec3 at(glm::vec2 uv) const;

  int width = 0, height = 0;
  std::vector<glm::u8vec3> texels;
  std::uint64_t hash = 0;
};

/// One of the textures that decide what a material reflects and transmits.
struct CoarseMap {
  glm::vec3 mean{1};
  std::shared_ptr<const CoarseTexture> texture{};  // null if the mean serves everywhere
};

struct CoarseMaps {
  CoarseMap base_color, metallic_roughness, transmission, thickness;
};

/// The coarse maps of a view's materials. They come from the mipmaps that shading reads, so that no image is decoded
/// twice. Those have the size that the view needs, and the size can change a texel a little. So whatever is kept from
/// the maps is kept under their `hash`.
class CoarseMaterials {
 public:
  CoarseMaterials(const geometry::View& view, Cache& cache);

  CoarseMaps of(const scene::Material& material) const;
  std::uint64_t hash() const { return hash_; }

 private:
  std::unordered_map<const scene::Material*, CoarseMaps> maps_;
  std::uint64_t hash_ = 0;
};

}  // namespace sheer::shadow
