#include "scenes.h"

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <glm/vec3.hpp>
#include <numbers>
#include <random>

namespace sheer::bench {
namespace {

constexpr float kPi = std::numbers::pi_v<float>;

class Builder {
 public:
  explicit Builder(AlphaMode mode) {
    mesh_.material.unlit = true;
    mesh_.material.alpha_mode = mode;
  }

  float uniform(float low, float high) { return low + (high - low) * static_cast<float>(random_() >> 8) * 0x1p-24F; }
  glm::vec3 in_box() { return {uniform(-1, 1), uniform(-1, 1), uniform(-1, 1)}; }
  glm::vec3 direction() {
    const float z = uniform(-1, 1), turn = uniform(0, 2 * kPi), radius = std::sqrt(1 - z * z);
    return {radius * std::cos(turn), radius * std::sin(turn), z};
  }

  /// A sheet of one random colour, whose point (u, v) is at `place(u, v)`.
  template <class Place>
  void add_grid(int columns, int rows, float alpha, const Place& place) {
    const StraightRgba color = some_color(alpha);
    const auto first = static_cast<std::uint32_t>(mesh_.positions.size());
    for (int row = 0; row <= rows; ++row) {
      for (int column = 0; column <= columns; ++column) {
        const Vec2 uv{static_cast<float>(column) / columns, static_cast<float>(row) / rows};
        add_vertex(place(uv[0], uv[1]), color);
        if (mesh_.material.texture) mesh_.uvs.push_back(uv);
        if (row == rows || column == columns) continue;
        const std::uint32_t at = first + row * (columns + 1) + column, below = at + columns + 1;
        mesh_.indices.insert(mesh_.indices.end(), {at, at + 1, below, below, at + 1, below + 1});
      }
    }
  }

  void add_card(glm::vec3 centre, glm::vec3 across, glm::vec3 up, float alpha) {
    add_grid(1, 1, alpha, [&](float u, float v) { return centre + (2 * u - 1) * across + (2 * v - 1) * up; });
  }

  void add_shard(glm::vec3 centre, float side, float alpha) {
    const StraightRgba color = some_color(alpha);
    for (int corner = 0; corner < 3; ++corner) add_vertex(centre + 0.6F * side * direction(), color);
  }

  /// White, with the alpha that `alpha_at` gives for x and y from -1 to 1.
  template <class Alpha>
  void set_texture(int side, const Alpha& alpha_at) {
    Image& image = mesh_.material.texture.emplace(side, side);
    for (int y = 0; y < side; ++y) {
      for (int x = 0; x < side; ++x) {
        const float alpha = std::clamp(alpha_at((2 * x + 1.0F) / side - 1, (2 * y + 1.0F) / side - 1), 0.0F, 1.0F);
        image.at(x, y) = {alpha, alpha, alpha, alpha};
      }
    }
  }

  Mesh finish(bool double_sided = true) {
    mesh_.material.double_sided = double_sided;
    // Each vertex takes the mean normal of its triangles.
    if (mesh_.indices.empty()) return mesh_;
    const auto vector = [](Vec3& numbers) -> glm::vec3& { return *reinterpret_cast<glm::vec3*>(numbers.data()); };
    mesh_.normals.resize(mesh_.positions.size());
    for (std::size_t i = 0; i < mesh_.indices.size(); i += 3) {
      const auto corner = [&](int k) { return vector(mesh_.positions[mesh_.indices[i + k]]); };
      const glm::vec3 face = glm::cross(corner(1) - corner(0), corner(2) - corner(0));
      for (int k = 0; k < 3; ++k) vector(mesh_.normals[mesh_.indices[i + k]]) += face;
    }
    for (Vec3& normal : mesh_.normals) vector(normal) = glm::normalize(vector(normal) + glm::vec3(0, 0, 1e-15F));
    return mesh_;
  }

 private:
  StraightRgba some_color(float alpha) { return {uniform(0, 1), uniform(0, 1), uniform(0, 1), alpha}; }
  void add_vertex(glm::vec3 p, StraightRgba color) {
    mesh_.positions.push_back({p.x, p.y, p.z});
    mesh_.colors.push_back(color);
  }

  std::mt19937 random_{1};
  Mesh mesh_;
};

AlphaMode mode_for(float alpha) { return alpha < 1 ? AlphaMode::blend : AlphaMode::opaque; }

}  // namespace

RenderOptions front_view(Size size) {
  RenderOptions options;
  options.size = size;
  options.camera.position = {0, 0, 4};
  options.camera.target = {0, 0, 0};
  options.camera.fov_degrees = 32;
  return options;
}

Mesh spheres(int count, int triangles, float alpha) {
  Builder builder(mode_for(alpha));
  const int rows = static_cast<int>(std::lround(std::sqrt(triangles / (4.0 * count))));
  for (int i = 0; i < count; ++i) {
    const glm::vec3 centre = builder.in_box() * glm::vec3(1.5F, 0.7F, 0.6F);
    builder.add_grid(2 * rows, rows, alpha, [&](float u, float v) {
      const float radius = std::sin(kPi * v);
      return centre +
             0.3F * glm::vec3(radius * std::cos(2 * kPi * u), std::cos(kPi * v), radius * std::sin(2 * kPi * u));
    });
  }
  return builder.finish(alpha < 1);
}

Mesh mist(int puffs) {
  Builder builder(AlphaMode::blend);
  builder.set_texture(128, [](float x, float y) { return 1 - x * x - y * y; });
  for (int i = 0; i < puffs; ++i) {
    const float size = builder.uniform(0.08F, 0.2F);
    builder.add_card(builder.in_box() * glm::vec3(1.8F, 1, 1), {size, 0, 0}, {0, size, 0}, 0.2F);
  }
  return builder.finish();
}

Mesh hedge(int leaves) {
  Builder builder(AlphaMode::mask);
  builder.set_texture(256, [](float x, float y) {
    const float teeth = 0.15F * std::abs(std::sin(14 * y));
    return 0.5F + 40 * (0.5F * (1 - y * y) + teeth * (1 - std::abs(y)) - std::abs(x));
  });
  for (int i = 0; i < leaves; ++i) {
    const glm::vec3 across = builder.direction(), up = glm::normalize(glm::cross(across, builder.direction()));
    builder.add_card(builder.in_box() * glm::vec3(1.8F, 1, 1), 0.04F * across, 0.04F * up, 1);
  }
  return builder.finish();
}

Mesh fur(int hairs) {
  Builder builder(AlphaMode::blend);
  for (int i = 0; i < hairs; ++i) {
    const glm::vec3 root = builder.direction(), curl = builder.direction();
    const glm::vec3 side = 0.0012F * glm::normalize(glm::vec3(root.y, -root.x, 0));
    builder.add_grid(1, 8, builder.uniform(0.4F, 0.8F),
                     [&](float u, float v) { return root * (0.6F + 0.4F * v) + curl * (0.1F * v * v) + side * u; });
  }
  return builder.finish();
}

Mesh panes(int count, float alpha, float tilt) {
  Builder builder(AlphaMode::blend);
  for (int i = 0; i < count; ++i) {
    const glm::vec3 r = builder.in_box();
    builder.add_card({0, 0, r.z * (1 - 0.9F * tilt)}, {1, 0, 0.1F + r.x * tilt}, {0, 1, r.y * tilt}, alpha);
  }
  return builder.finish();
}

Mesh sprites(int count, AlphaMode mode) {
  Builder builder(mode);
  builder.set_texture(64, [](float x, float y) { return 1 - x * x - y * y; });
  for (int i = 0; i < count; ++i) {
    const glm::vec3 centre = builder.in_box() * glm::vec3(0.8F, 0.8F, 0);
    builder.add_card(centre, {0.2F, 0, 0}, {0, 0.2F, 0}, mode == AlphaMode::blend ? 0.2F : 1);
  }
  return builder.finish();
}

Mesh fan(int count, float alpha) {
  Builder builder(AlphaMode::blend);
  for (int i = 0; i < count; ++i) {
    const float turn = kPi * (static_cast<float>(i) + 0.5F) / static_cast<float>(count);
    builder.add_card({0.01F, 0, 0}, {std::cos(turn), 0, std::sin(turn)}, {0.1F, 1, 0}, alpha);
  }
  return builder.finish();
}

Mesh shards(int count, float alpha, float side, float extent) {
  Builder builder(mode_for(alpha));
  for (int i = 0; i < count; ++i) builder.add_shard(builder.in_box() * (extent / 2), side, alpha);
  return builder.finish();
}

}  // namespace sheer::bench
