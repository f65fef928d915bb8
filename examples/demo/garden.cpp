#include "garden.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <random>

#include "shapes.h"

namespace demo {
namespace {

using sheer::Mesh;
using sheer::StraightRgba;

constexpr float kGoldenAngle = 2.399963F;
constexpr vec3 kUp{0, 1, 0};

/// The same numbers with every standard library, which its distributions would not give.
class Dice {
 public:
  float between(float low, float high) { return std::lerp(low, high, static_cast<float>(engine_() % 4096) / 4096); }

 private:
  std::minstd_rand engine_;
};

Mesh named(const char* name, const char* color, float roughness) {
  Mesh mesh;
  mesh.name = name;
  mesh.material.color = sheer::parse_color(color);
  mesh.material.roughness = roughness;
  return mesh;
}

StraightRgba mix(StraightRgba a, StraightRgba b, float t) {
  return {std::lerp(a.r, b.r, t), std::lerp(a.g, b.g, t), std::lerp(a.b, b.b, t), std::lerp(a.a, b.a, t)};
}

/// An arc that leaves `start` at `lean` from the vertical, towards `outward`, and turns by `bend` on its way.
Curve arc(vec3 start, vec3 outward, float length, float lean, float bend) {
  return [=](float t) {
    const float angle = lean + bend * t;
    return start +
           length / bend * ((std::cos(lean) - std::cos(angle)) * outward + (std::sin(angle) - std::sin(lean)) * kUp);
  };
}

// The flower.

constexpr vec3 kFlowerBase{0, 0.62F, 0};

struct Whorl {
  const char *name, *base_color, *tip_color;
  int petals;
  float length, width, lean, bend;
};

/// Cupped, and turned about its midrib like a propeller's blade, so that it passes through its neighbours.
Surface petal(const Whorl& whorl, float angle) {
  const vec3 outward = around(kUp, angle), sideways = glm::cross(kUp, outward);
  const Curve midrib = arc(kFlowerBase, outward, whorl.length, whorl.lean, whorl.bend);
  return [=](float u, float v) {
    const float lean = whorl.lean + whorl.bend * v, across = 2 * u - 1;
    const vec3 inward = std::sin(lean) * kUp - std::cos(lean) * outward;
    const float half_width = whorl.width * std::sin(kPi * (0.35F * v + 0.65F * v * v));
    return midrib(v) + half_width * (across * sideways + (0.35F * across * across + 0.3F * across) * inward);
  };
}

Mesh glass_whorl(const Whorl& whorl, float first_angle, Mesh& gold) {
  Mesh glass = named(whorl.name, "white", 0.12F);
  glass.material.alpha_mode = sheer::AlphaMode::blend;
  const StraightRgba base = sheer::parse_color(whorl.base_color), tip = sheer::parse_color(whorl.tip_color);
  for (int i = 0; i < whorl.petals; ++i) {
    const Surface surface = petal(whorl, first_angle + 2 * kPi * i / whorl.petals);
    add_surface(glass, surface, 6, 20, [&](float, float v) { return mix(base, tip, v * v); });
    for (const float edge : {0.F, 1.F})
      add_tube(
          gold, [&](float t) { return surface(edge, t); }, 0.0028F, 3, 20);
  }
  return glass;
}

void add_stamens(Mesh& gold) {
  for (int i = 0; i < 18; ++i) {
    const float lean = 0.1F * std::sqrt(static_cast<float>(i));
    const Curve filament = arc(kFlowerBase, around(kUp, kGoldenAngle * i), 0.42F - 0.25F * lean, lean, 0.01F + lean);
    add_tube(gold, filament, 0.002F, 3, 4);
    add_ball(gold, filament(1), 0.011F, 3);
  }
}

// The dandelions.

void add_seed(Mesh& down, vec3 root, vec3 direction, float length, Dice& dice) {
  const vec3 hub = root + length * direction;
  add_hair(down, hub, root, 0.0012F);
  constexpr int kHairs = 18;
  for (int i = 0; i < kHairs; ++i) {
    const vec3 spoke = around(direction, 2 * kPi * (i + dice.between(0, 0.7F)) / kHairs);
    add_hair(down, hub, hub + 0.36F * length * (spoke + dice.between(0.2F, 0.55F) * direction), 0.0014F);
  }
}

void add_seed_head(Mesh& down, vec3 centre, float radius, Dice& dice) {
  constexpr int kSeeds = 130;
  for (int i = 0; i < kSeeds; ++i) {
    const float height = 1 - 1.9F * (i + 0.5F) / kSeeds;
    const vec3 direction = height * kUp + std::sqrt(1 - height * height) * around(kUp, kGoldenAngle * i);
    add_seed(down, centre, direction, radius * dice.between(0.95F, 1.03F), dice);
  }
}

// The ferns.

/// Whether the point, `x` to the side of the midrib and `y` along it, is in a leaflet; 1 on the leaflet's own rib.
float frond_shape(float x, float y) {
  if (x < 0.014F * (1.2F - y)) return 1;
  constexpr float kLeaflets = 30;
  const float place = (y - 0.05F * x - 0.03F * x * x) * kLeaflets, root = std::round(place) / kLeaflets;
  if (root < 0.14F || root > 0.98F) return 0;
  const float along = x / (0.97F * std::pow(std::sin(kPi * std::pow(root - 0.01F, 0.8F)), 0.9F));
  if (along >= 1) return 0;
  const float lobes = 0.4F + 0.6F * std::sqrt(std::abs(std::sin(x * 36)));
  return std::max(0.F, 1 - std::abs(place - std::round(place)) / (0.47F * std::sqrt(1 - along) * lobes));
}

sheer::Image frond_texture() {
  sheer::Image texture(256, 1024);
  const StraightRgba dark = sheer::parse_color("#1c7a48"), light = sheer::parse_color("#a6dc5a");
  for (int row = 0; row < texture.height(); ++row) {
    for (int column = 0; column < texture.width(); ++column) {
      const float y = (row + 0.5F) / texture.height();
      const float inside = frond_shape(std::abs(2 * (column + 0.5F) / texture.width() - 1), y);
      const StraightRgba leaf = mix(dark, light, 0.7F * y * y + (inside > 0.8F ? 0.2F : 0));
      if (inside > 0) texture.at(column, row) = {leaf.r, leaf.g, leaf.b, 1};
    }
  }
  return texture;
}

}  // namespace

std::vector<Mesh> glass_flower() {
  static constexpr Whorl kWhorls[] = {{"blue petals", "#2848ff90", "#38e8ffb0", 8, 0.86F, 0.23F, 1.75F, -0.85F},
                                      {"rose petals", "#8020e080", "#ff4890b8", 7, 0.80F, 0.21F, 1.45F, -1.15F},
                                      {"amber petals", "#ff502080", "#ffd840c0", 5, 0.72F, 0.17F, 0.85F, -0.75F}};
  Mesh gold = named("gold", "#ffd890", 0.35F);
  gold.material.metallic = 0.6F;
  std::vector<Mesh> meshes;
  for (const Whorl& whorl : kWhorls) meshes.push_back(glass_whorl(whorl, whorl.lean, gold));
  add_stamens(gold);
  add_ball(gold, kFlowerBase, 0.04F, 6);
  add_tube(
      gold, [](float t) { return t * kFlowerBase; }, 0.012F, 8, 1);
  meshes.push_back(gold);
  return meshes;
}

std::vector<Mesh> dandelions() {
  Mesh down = named("dandelion down", "#fff6e4", 1), stems = named("dandelion stems", "#8fb868", 0.6F);
  down.material.unlit = true;
  Dice dice;
  struct Plant {
    vec3 towards;
    float height, lean, radius;
  };
  for (const Plant& plant : {Plant{{-0.8F, 0, -0.6F}, 1.72F, 0.32F, 0.27F}, Plant{{0.15F, 0, -1}, 1.9F, 0.2F, 0.22F},
                             Plant{{0.9F, 0, -0.45F}, 1.62F, 0.45F, 0.19F}}) {
    const Curve stem = arc(0.05F * plant.towards, plant.towards, plant.height, plant.lean + 0.25F, -0.4F);
    add_tube(stems, stem, 0.007F, 6, 12);
    add_ball(stems, stem(1), 0.026F, 5);
    add_seed_head(down, stem(1), plant.radius, dice);
  }
  for (int i = 0; i < 7; ++i) {
    const vec3 place{0.45F + 0.1F * i, 1.72F + dice.between(0, 0.26F), -0.3F};
    add_seed(down, place, glm::normalize(vec3{dice.between(0.1F, 0.9F), 1, 0.5F}), 0.14F, dice);
  }
  return {down, stems};
}

std::vector<Mesh> ferns() {
  Mesh fronds = named("ferns", "white", 0.6F);
  fronds.material.texture = frond_texture();
  fronds.material.alpha_mode = sheer::AlphaMode::mask;
  Dice dice;
  for (int i = 0; i < 26; ++i) {
    const vec3 outward = around(kUp, kGoldenAngle * i), sideways = glm::cross(kUp, outward);
    // Those behind the flower stand tall, and those before it lie low.
    const float behind = 0.5F - outward.z / 2, length = dice.between(0.95F, 1.2F) + 0.3F * behind;
    const Curve midrib = arc({}, outward, length, dice.between(0.75F, 1.15F) - 0.6F * behind, 1.15F);
    const auto card = [&](float u, float v) {
      const float across = 2 * u - 1;
      return midrib(v) + 0.15F * length * (across * sideways - 0.25F * across * across * kUp);
    };
    add_surface(fronds, card, 4, 12);
  }
  return {fronds};
}

}  // namespace demo
