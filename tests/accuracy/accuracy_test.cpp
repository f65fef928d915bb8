// `exact` against rays, on small seeded scenes of each kind. The bounds are the product's claims: edges as clean as
// 256x supersampling, and cut-outs about as clean as 64x.
#include <gtest/gtest.h>

#include <glm/glm.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <random>

#include "accuracy/ray_caster.h"
#include "renderer/frame/paint.h"
#include "renderer/scene/vertices.h"
#include "sheer/inspect.h"
#include "support/pixel_view.h"
#include "support/targets.h"

namespace sheer::test {
namespace {

constexpr int kSide = 32;
constexpr float kTurn = 6.2831853F;

class Accuracy : public testing::TestWithParam<unsigned> {
 protected:
  float uniform(float low, float high) { return std::lerp(low, high, static_cast<float>(random_() >> 8) * 0x1p-24F); }
  glm::vec3 in_box() { return {uniform(-1, 1), uniform(-1, 1), uniform(-1, 1)}; }
  glm::vec3 direction() { return glm::normalize(in_box()); }

  /// A mesh of one random colour, whose point (u, v) is at `place(u, v)`.
  template <class Place>
  Mesh& add_grid(std::uint32_t columns, std::uint32_t rows, float alpha, const Place& place) {
    Mesh& mesh = meshes_.emplace_back();
    mesh.material.color = {uniform(0, 1), uniform(0, 1), uniform(0, 1), alpha};
    mesh.material.unlit = true;
    for (std::uint32_t row = 0; row <= rows; ++row) {
      for (std::uint32_t column = 0; column <= columns; ++column) {
        const Vec2 uv{static_cast<float>(column) / columns, static_cast<float>(row) / rows};
        const glm::vec3 point = place(uv[0], uv[1]);
        mesh.positions.push_back({point.x, point.y, point.z});
        mesh.uvs.push_back(uv);
        const std::uint32_t at = row * (columns + 1) + column, below = at + columns + 1;
        if (row < rows && column < columns)
          mesh.indices.insert(mesh.indices.end(), {at, at + 1, below, below, at + 1, below + 1});
      }
    }
    return mesh;
  }

  Mesh& add_card(float size, float alpha) {
    const glm::vec3 centre = 0.8F * in_box(), across = direction(),
                    up = glm::normalize(glm::cross(across, direction()));
    return add_grid(1, 1, alpha,
                    [&](float u, float v) { return centre + size * ((u - 0.5F) * across + (v - 0.5F) * up); });
  }

  void add_spheres(float alpha) {
    for (int i = 0; i < 6; ++i) {
      const glm::vec3 centre = 0.6F * in_box();
      add_grid(24, 12, alpha, [&](float u, float v) {
        const float radius = std::sin(kTurn * v / 2);
        return centre +
               0.5F * glm::vec3(radius * std::cos(kTurn * u), std::cos(kTurn * v / 2), radius * std::sin(kTurn * u));
      });
    }
  }

  /// White, with the alpha that `alpha_at` gives for x and y from -1 to 1.
  template <class Alpha>
  static Image white_texture(const Alpha& alpha_at) {
    Image image(64, 64);
    for (int y = 0; y < 64; ++y) {
      for (int x = 0; x < 64; ++x) {
        const float alpha = std::clamp(alpha_at((x - 31.5F) / 31, (y - 31.5F) / 31), 0.0F, 1.0F);
        image.at(x, y) = {alpha, alpha, alpha, alpha};
      }
    }
    return image;
  }

  void add_leaves(int count, float size, AlphaMode mode = AlphaMode::mask) {
    const Image leaf = white_texture(
        [](float x, float y) { return 20 * ((0.6F + 0.3F * std::sin(14 * y)) * (1 - y * y) - std::abs(x)); });
    for (int i = 0; i < count; ++i) {
      Mesh& card = add_card(size, 1);
      card.material.texture = leaf;
      card.material.alpha_mode = mode;
      // Tree generators store a blended card once for each side.
      if (mode == AlphaMode::blend) card.indices.insert(card.indices.end(), {2, 1, 0, 3, 1, 2});
    }
  }

  /// Gives every mesh, which must be a sphere, its normals.
  void light_spheres() {
    for (Mesh& mesh : meshes_) {
      const glm::vec3 centre = glm::make_vec3(mesh.positions[0].data()) - glm::vec3(0, 0.5F, 0);
      for (const Vec3& point : mesh.positions) {
        const glm::vec3 normal = glm::normalize(glm::make_vec3(point.data()) - centre);
        mesh.normals.push_back({normal.x, normal.y, normal.z});
      }
    }
  }

  /// The public `Material` has only physical light, so this goes to the renderer itself.
  Image draw_lit() {
    geometry::View view;
    view.width = view.height = kSide;
    view.camera.view_from_world[3].z = -kCameraDistance;
    view.camera.half_height = std::tan(glm::radians(kFovDegrees) / 2);
    view.ambient = glm::vec3(kAmbient);
    scene::Light& light = view.lights.emplace_back();
    light.color = glm::vec3(1 - kAmbient), light.direction = -glm::make_vec3(kTowardsLight.data());
    for (const Mesh& mesh : meshes_) {
      scene::Material material = paint(glm::make_vec4(&mesh.material.color.r));
      material.shading = scene::Shading::simple;
      add(view, scene::geometry_of(mesh), material);
    }
    Image image(kSide, kSide);
    Cache cache;
    Stopwatch stopwatch;
    visibility::ABuffer a_buffer;
    shade::Shader shader(view, {}, material::Output::layer, cache);
    frame::paint(a_buffer, view, shader, cache, PremulRgba{}, image, stopwatch);
    return image;
  }

  const Image& truth() { return truth_ ? *truth_ : truth_.emplace(cast_rays(meshes_, kSide, lattice_of_rays())); }

  double error_of_supersampling(int grid_side) {
    return difference(cast_rays(meshes_, kSide, grid_of_rays(grid_side)), truth()).rms;
  }

  /// The root mean square, in 255ths.
  void expect_error_below(double allowed) {
    Scene scene;
    for (const Mesh& mesh : meshes_) scene.add(mesh);
    RenderOptions options;
    options.size = {kSide, kSide};
    options.camera.position = {0, 0, kCameraDistance};
    options.camera.target = {0, 0, 0};
    options.camera.fov_degrees = kFovDegrees;
    on_each_target([&] { EXPECT_LT(difference(render(scene, options), truth()).rms, allowed); });
    std::printf("%.3f/255, of %.3f allowed\n", difference(render(scene, options), truth()).rms, allowed);

    // The scene is hard enough to fail the usual way of drawing it.
    options.technique = Technique::sorted;
    options.aa = AntiAliasing::msaa4;
    EXPECT_GT(difference(render(scene, options), truth()).rms, allowed);
  }

  /// Two patterns of 256 samples have errors of their own, so that one may be the worse by chance. Half as much again
  /// is still below the error of 128 samples on an edge, which goes with the count to the power of -3/4.
  void expect_clean_edges() { expect_error_below(1.5 * error_of_supersampling(16)); }

  /// A quarter more than the error of 64 samples is still below that of 48.
  void expect_clean_cutouts() { expect_error_below(1.25 * error_of_supersampling(8)); }

 private:
  std::optional<Image> truth_;
  std::mt19937 random_{GetParam()};
  std::vector<Mesh> meshes_;
};

TEST_P(Accuracy, SolidsThatCutThroughEachOther) {
  add_spheres(1);
  expect_clean_edges();
}

TEST_P(Accuracy, ShellsOfGlassThatCutThroughEachOther) {
  add_spheres(0.4F);
  expect_clean_edges();
}

TEST_P(Accuracy, SolidsAndGlassThatCutThroughEachOther) {
  add_spheres(1);
  add_spheres(0.4F);
  expect_clean_edges();
}

// A surface is shaded once in a pixel, at the centroid of what shows of it, so light that curves within the pixel adds
// an error. On spheres this small, the whole stays below that of 64 samples, each shaded by itself.
TEST_P(Accuracy, LitSolidsAndGlass) {
  add_spheres(1);
  add_spheres(0.4F);
  light_spheres();
  const double allowed = error_of_supersampling(8);
  on_each_target([&] { EXPECT_LT(difference(draw_lit(), truth()).rms, allowed); });
  std::printf("%.3f/255, of %.3f allowed\n", difference(draw_lit(), truth()).rms, allowed);
}

// A texture is filtered over a pixel by a few taps, which does at least as well as 9 samples of it at full size.
TEST_P(Accuracy, ColouredTexturesOnCardsThatCross) {
  Image texture(64, 64);
  for (int i = 0; i < 64 * 64; ++i) {
    const float x = static_cast<float>(i % 64) * kTurn / 64, y = static_cast<float>(i >> 6) * kTurn / 64;
    texture.pixels()[i] = {0.5F + 0.5F * std::sin(2 * x), 0.5F + 0.5F * std::sin(3 * y), std::sin(x + y) > 0 ? 1.0F : 0,
                           1};
  }
  for (int i = 0; i < 10; ++i) add_card(2, i % 2 == 0 ? 1 : 0.6F).material.texture = texture;
  expect_error_below(error_of_supersampling(3));
}

TEST_P(Accuracy, ManyFaintPanesThatCross) {
  for (int i = 0; i < 40; ++i) add_card(2.5F, 0.08F);
  expect_clean_edges();
}

TEST_P(Accuracy, HairThinnerThanAPixel) {
  for (int i = 0; i < 200; ++i) {
    const glm::vec3 root = 0.5F * in_box(), along = direction(), curl = direction(), side = 0.02F * direction();
    add_grid(1, 5, 0.6F, [&](float u, float v) { return root + along * v + curl * (0.3F * v * v) + side * u; });
  }
  expect_clean_edges();
}

TEST_P(Accuracy, Smoke) {
  const Image puff = white_texture([](float x, float y) { return 1 - x * x - y * y; });
  for (int i = 0; i < 30; ++i) add_card(2, 0.3F).material.texture = puff;
  // There is no edge, and the error is the texture filter's. It is less than what rounding to 8 bits adds.
  expect_error_below(1 / std::sqrt(12.0));
}

TEST_P(Accuracy, LeavesNear) {
  add_leaves(12, 1.5F);
  expect_clean_cutouts();
}

TEST_P(Accuracy, LeavesFar) {
  add_leaves(500, 0.2F);
  expect_clean_cutouts();
}

TEST_P(Accuracy, LeavesBlendedAndStoredTwice) {
  add_leaves(150, 0.4F, AlphaMode::blend);
  // Supersampling converges faster on their soft outlines than on a cut-out's, so this is held to 36 samples.
  expect_error_below(error_of_supersampling(6));
}

INSTANTIATE_TEST_SUITE_P(Seeds, Accuracy, testing::Values(1, 2));

}  // namespace
}  // namespace sheer::test
