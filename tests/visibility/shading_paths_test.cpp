#include <random>

#include "renderer/visibility/drawing.h"

namespace sheer::test {
namespace {

// Cards that face the camera, each turned by a random angle, with a white puff that is clear at its rim.
geometry::View smoke(scene::Shading shading) {
  constexpr int kSide = 16;
  std::vector<std::uint8_t> samples;
  for (int i = 0; i < kSide * kSide; ++i) {
    const glm::vec2 at = glm::vec2(i % kSide, i / kSide) / 7.5F - 1.0F;
    const float falloff = std::max(0.0F, 1 - glm::dot(at, at));
    samples.insert(samples.end(), {255, 255, 255, static_cast<std::uint8_t>(255 * falloff * falloff)});
  }
  scene::Material material = blended();
  material.shading = shading, material.metallic = 0;
  material.base_color_texture.bitmap = std::make_shared<Bitmap>(Bitmap{kSide, kSide, samples});

  std::mt19937 random(1);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  geometry::View view = pixel_view(48, 40);
  for (int i = 0; i < 20; ++i) {
    const glm::vec3 centre(uniform(0, 48), uniform(0, 40), uniform(10, 90));
    const float angle = uniform(0, 6), cosine = 50 * std::cos(angle), sine = 50 * std::sin(angle);
    scene::Geometry card = sheet(1, [&](float u, float v) {
      return centre + glm::vec3(cosine, sine, 0) * (u - 0.5F) + glm::vec3(-sine, cosine, 0) * (v - 0.5F);
    });
    card.normals.resize(4, {0, 0, -1});
    card.colors.resize(4, {uniform(0, 1), uniform(0, 1), uniform(0, 1), 0.6});
    add(view, card, material);
  }
  return view;
}

Image draw_lighting_vertices(const geometry::View& view, std::initializer_list<Path> paths) {
  visibility::ABuffer a_buffer;
  Image image = draw(view, a_buffer, {}, {.environment = {}, .may_light_vertices = true});
  expect_paths(a_buffer, paths);
  return image;
}

// A pixel whose centre is just outside a card loses at most 2/255, which `material::fades_out` checks.
TEST(Particles, AgreeWithShadingEveryFragment) {
  for (const scene::Shading shading : {scene::Shading::unlit, scene::Shading::pbr}) {
    const geometry::View view = smoke(shading);
    const Image plain = draw(view, Method::plain);
    EXPECT_GT(mean_alpha(plain), 0.3);
    on_each_target([&] { EXPECT_LT(worst_difference(draw_lighting_vertices(view, {Path::faded_edge}), plain), 2); });
  }
}

TEST(Particles, OneThatIsCutOffKeepsItsEdge) {
  geometry::View view = smoke(scene::Shading::unlit);
  for (scene::Instance& instance : view.instances) {
    scene::Geometry half = *instance.geometry;
    for (glm::vec2& uv : half.uvs[0]) uv.x /= 2;
    instance.geometry = std::make_shared<scene::Geometry>(half);
  }
  visibility::ABuffer a_buffer;
  draw(view, a_buffer);
  EXPECT_EQ(a_buffer.path_counts()[Path::faded_edge], 0);
}

// A dome of 16x16 quads that fills the view.
geometry::View dome(float roughness, float alpha) {
  const auto normal = [](float u, float v) { return glm::normalize(glm::vec3(2 * u - 1, 2 * v - 1, -1)); };
  scene::Geometry geometry =
      sheet(16, [&](float u, float v) { return glm::vec3(160 * u - 1, 160 * v - 1, 200 + 100 * normal(u, v).z); });
  for (const glm::vec2& uv : geometry.uvs[0]) geometry.normals.push_back(normal(uv.x, uv.y));
  scene::Material material = paint({0.8, 0.3, 0.1, alpha});
  material.shading = scene::Shading::pbr, material.metallic = 0, material.roughness = roughness;
  geometry::View view = pixel_view(156, 156);
  add(view, geometry, material);
  return view;
}

// Each triangle is held to one step of sRGB at its centre, which is 2/255 of linear light at white. Half as much again
// allows for the middles of its edges, where a parabola is further from the plane.
TEST(VertexLight, AgreesWithLightingEveryFragment) {
  for (const auto& [roughness, alpha] : {std::pair(0.9F, 1.0F), {0.6F, 0.5F}, {0.4F, 1.0F}}) {
    const geometry::View view = dome(roughness, alpha);
    const Image each = draw(view);
    on_each_target([&] { EXPECT_LT(worst_difference(draw_lighting_vertices(view, {Path::vertex_light}), each), 3); });
  }
}

TEST(VertexLight, LeavesASharpHighlightToTheFragments) {
  const geometry::View view = dome(0.1F, 1);
  EXPECT_EQ(worst_difference(draw_lighting_vertices(view, {}), draw(view)), 0);
}

}  // namespace
}  // namespace sheer::test
