#include "renderer/material/cards.h"
#include <algorithm>
#include <bit>
#include "base/encoded_bitmap.h"
#include "renderer/geometry/bounds.h"
#include "renderer/material/cutout_map.h"

namespace sheer::material {
namespace {

struct HardAlpha {
  bool holds;
};

/// Whether it has outlines, and nearly every texel that is half clear lies on one.
HardAlpha measure_alpha(const AlphaPlane& alpha) {
  constexpr int kClear = 65535 / 8, kOpaque = 65535 - kClear, kReach = 2;
  const int step = std::max(1, alpha.height / 128);
  std::size_t clear = 0, opaque = 0, on_outlines = 0, soft = 0;
  for (int y = 0; y < alpha.height; y += step) {
    for (int x = 0; x < alpha.width; ++x) {
      const int own = *alpha.at(x, y);
      if (own == 0 || own == 65535) {
        ++(own == 0 ? clear : opaque);
        continue;
      }
      int least = own, most = own;
      for (int row = std::max(0, y - kReach); row <= std::min(y + kReach, alpha.height - 1); ++row) {
        const auto [low, high] = std::minmax_element(alpha.at(std::max(0, x - kReach), row),
                                                     alpha.at(std::min(x + kReach + 1, alpha.width), row));
        least = std::min<int>(least, *low), most = std::max<int>(most, *high);
      }
      // Compression leaves noise in what should be flat.
      if (most < kClear / 4 || least > 65535 - kClear / 4) continue;
      ++(most - least > (kOpaque - kClear) / 2 ? on_outlines : soft);
    }
  }
  return {clear > 0 && opaque > 0 && 4 * soft <= on_outlines + opaque / 8};
}

struct Cards {
  bool has_vertex_alpha = false;
  double uv_per_unit = 0;  // the square root of their area in the texture over that in space
  std::shared_ptr<const std::vector<bool>> doubles;
};

Cards measure_cards(const scene::Geometry& geometry, const std::vector<glm::vec2>& uvs) {
  Cards cards;
  cards.has_vertex_alpha = std::ranges::any_of(geometry.colors, [](const glm::vec4& color) { return color.a != 1; });
  std::vector<std::pair<std::uint64_t, std::uint32_t>> hashes(geometry.indices.size() / 3);
  double area = 0, uv_area = 0;
  for (std::uint32_t i = 0; i < hashes.size(); ++i) {
    const std::span corners(&geometry.indices[std::size_t{3} * i], 3);
    const auto side = [&](const auto& attribute, int to) { return attribute[corners[to]] - attribute[corners[0]]; };
    area += glm::length(glm::cross(glm::dvec3(side(geometry.positions, 1)), glm::dvec3(side(geometry.positions, 2))));
    uv_area += std::abs(glm::determinant(glm::mat2(side(uvs, 1), side(uvs, 2))));
    hashes[i].second = i;
    for (const std::uint32_t vertex : corners) {
      const glm::vec3& p = geometry.positions[vertex];
      std::uint64_t hash = 0;
      for (const float value : {p.x, p.y, p.z, uvs[vertex].x, uvs[vertex].y}) {
        hash = (hash ^ std::bit_cast<std::uint32_t>(value + 0.0F)) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 29;
      }
      hashes[i].first += hash;  // so the order of the corners plays no part
    }
  }
  cards.uv_per_unit = std::sqrt(uv_area / area);
  std::ranges::sort(hashes);
  std::vector<bool> doubles(hashes.size());
  std::size_t paired = 0;
  for (std::size_t i = 0; i + 1 < hashes.size(); ++i) {
    if (hashes[i].first != hashes[i + 1].first) continue;
    doubles[hashes[i++].second] = true;
    paired += 2;
  }
  if (10 * paired >= 9 * hashes.size()) cards.doubles = std::make_shared<const std::vector<bool>>(std::move(doubles));
  return cards;
}

struct Additive {
  bool holds;
};

/// Whether a premultiplied texel gives more light than it hides.
bool is_additive(const scene::TextureUse& use, Cache& cache) {
  if (!use.premultiplied && header_of(use.bitmap).bytes_per_sample != 4) return false;
  const auto scan = [](const auto& samples) {
    for (std::size_t i = 0; i < samples.size(); i += 4) {
      if (std::max({samples[i], samples[i + 1], samples[i + 2]}) > samples[i + 3]) return Additive{true};
    }
    return Additive{false};
  };
  return cache.get<Additive>(use.bitmap, 0, [&] { return std::visit(scan, pixels_of(use.bitmap).samples); })->holds;
}

/// Whether it is blended by its texture's alpha, and is nothing where that is 0.
bool has_blended_texture(const scene::Instance& instance, Cache& cache) {
  const scene::Material& material = *instance.material;
  const scene::TextureUse& use = material.base_color_texture;
  return material.alpha_mode == AlphaMode::blend && use && header_of(use.bitmap).may_have_alpha &&
         use.bitmap->width > 0 && use.bitmap->height > 0 && material.alpha_source == scene::AlphaSource::modulate &&
         material.passes.empty() && !instance.geometry->uv_set(use.uv_set).empty() && !is_additive(use, cache);
}

bool may_be_leaves(const scene::Instance& instance, Cache& cache) {
  const scene::Material& material = *instance.material;
  return has_blended_texture(instance, cache) && AlphaRule(material).product == 1 && material.fade == 1 &&
         material.blend_amount == 1 && material.transmission == 0 && material.shading != scene::Shading::simple &&
         instance.keys.kind == scene::SortKeys::Kind::mesh && !instance.keys.canvas;
}

std::shared_ptr<const Cards> cards_of(const scene::Instance& instance, Cache& cache) {
  const int set = instance.material->base_color_texture.uv_set;
  return cache.get<Cards>(instance.geometry, set,
                          [&] { return measure_cards(*instance.geometry, instance.geometry->uv_set(set)); });
}

/// How many texels one pixel spans at the far end of the instance.
double texels_per_pixel(const scene::Instance& instance, const Cards& cards, const geometry::View& view, Cache& cache) {
  const scene::TextureUse& use = instance.material->base_color_texture;
  const double texels =
      std::sqrt(std::abs(glm::determinant(glm::mat2(use.uv_transform))) * use.bitmap->width * use.bitmap->height);
  return cards.uv_per_unit * texels / geometry::pixels_per_unit(instance, view, cache).least;
}

}  // namespace

bool has_hard_alpha(const scene::TextureUse& use, Cache& cache) {
  return cache.get<HardAlpha>(use.bitmap, 0, [&] { return measure_alpha(*alpha_plane_of(use, cache)); })->holds;
}

std::optional<Leaves> as_leaves(const scene::Instance& instance, const geometry::View& view, Cache& cache) {
  if (!may_be_leaves(instance, cache)) return {};
  const scene::TextureUse& use = instance.material->base_color_texture;
  if (!has_hard_alpha(use, cache)) return {};
  const auto cards = cards_of(instance, cache);
  if (cards->has_vertex_alpha || !(texels_per_pixel(instance, *cards, view, cache) > 1.25)) return {};
  // With one side culled, a card and its reversed copy are never both seen.
  return Leaves{instance.material->double_sided ? cards->doubles : nullptr};
}

}  // namespace sheer::material
