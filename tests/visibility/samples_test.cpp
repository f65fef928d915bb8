// How many samples a surface becomes, and that they look like all of its fragments.
#include <atomic>
#include <random>

#include "visibility/drawing.h"

namespace sheer::test {
namespace {

std::size_t count_samples(const geometry::View& view) {
  std::atomic<std::size_t> count = 0;
  Cache cache;
  visibility::ABuffer().weigh(view, shade::Shader(view, {}, material::Output::layer, cache), cache,
                              [&](auto points) { count += points.size(); });
  return count;
}

// The same triangles, each with vertices of its own.
scene::Geometry unwelded(const scene::Geometry& shared) {
  scene::Geometry own;
  for (const std::uint32_t index : shared.indices) {
    own.indices.push_back(own.positions.size());
    own.positions.push_back(shared.positions[index]);
    own.uvs[0].push_back(shared.uvs[0][index]);
    if (!shared.normals.empty()) own.normals.push_back(shared.normals[index]);
  }
  return own;
}

// A shallow dome of `cells` by `cells` quads, from pixel 0.5 to pixel 31.5.
scene::Geometry dome(std::uint32_t cells) {
  const auto normal = [](float u, float v) { return glm::normalize(glm::vec3(u - 0.5F, v - 0.5F, -1)); };
  scene::Geometry geometry =
      sheet(cells, [&](float u, float v) { return glm::vec3(31 * u + 0.5F, 31 * v + 0.5F, 90 + 31 * normal(u, v).z); });
  for (const glm::vec2& uv : geometry.uvs[0]) geometry.normals.push_back(normal(uv.x, uv.y));
  return geometry;
}

scene::Material lit(float alpha) {
  scene::Material material = paint({0.8, 0.3, 0.1, alpha});
  material.shading = scene::Shading::pbr, material.metallic = 0, material.roughness = 0.6F;
  return material;
}

TEST(Samples, ASmoothSurfaceHasOneInEachPixelHoweverItIsCut) {
  for (const float alpha : {1.0F, 0.5F}) {
    for (const scene::Geometry& geometry : {dome(4), dome(90), unwelded(dome(90))}) {
      geometry::View view = pixel_view(32, 32);
      add(view, geometry, lit(alpha));
      on_each_target([&] { EXPECT_EQ(count_samples(view), 32 * 32) << alpha << " " << geometry.positions.size(); });
    }
  }
}

// One step of an 8-bit picture is 2/255 of linear light at white.
TEST(Samples, OneForEachPixelLooksLikeOneForEachTriangle) {
  for (const float alpha : {1.0F, 0.5F}) {
    geometry::View view = pixel_view(32, 32);
    add(view, dome(64), lit(alpha));
    const Image plain = draw(view, Method::plain);
    for (int y = 1; y < 31; ++y) ASSERT_NEAR(plain.at(y, y).a, alpha, 1e-5);
    on_each_target([&] {
      const Image image = draw_through({Path::smooth_surface}, view);
      for (int y = 1; y < 31; ++y) {
        for (int x = 1; x < 31; ++x) ASSERT_LT(difference(image.at(x, y), plain.at(x, y)), 2) << x << "," << y;
      }
    });
  }
}

// Two quads meet in the middle of column 4. Each has texture coordinates of its own, and may have its own normals.
TEST(Samples, ASeamDividesAPixelOnlyIfItShows) {
  const auto samples_of = [](scene::Material material, float turn) {
    scene::Geometry both;
    for (const float side : {-1.0F, 1.0F}) {
      const scene::Geometry half =
          sheet(1, [&](float u, float v) { return glm::vec3(4.5F + 10 * (u + (side - 1) / 2), 20 * v - 9, 5); });
      append(both, half, glm::vec4(1));
      both.uvs[0].insert(both.uvs[0].end(), half.uvs[0].begin(), half.uvs[0].end());
      both.normals.resize(both.positions.size(), glm::normalize(glm::vec3(side * turn, 0, -1)));
    }
    geometry::View view = pixel_view(8, 1);
    add(view, both, std::move(material));
    return count_samples(view);
  };
  scene::Material textured = paint(glm::vec4(1));
  textured.base_color_texture.bitmap =
      std::make_shared<Bitmap>(Bitmap{2, 1, std::vector<std::uint8_t>{255, 0, 0, 255, 0, 0, 255, 255}});
  EXPECT_EQ(samples_of(lit(1), 0), 8);
  EXPECT_EQ(samples_of(lit(1), 0.3F), 9);
  EXPECT_EQ(samples_of(paint(glm::vec4(1)), 0.3F), 8);
  EXPECT_EQ(samples_of(textured, 0), 9);
}

// Cards that face the camera, each turned by a random angle, with a coloured puff that is clear at its rim.
TEST(Samples, SmokeAgreesWithShadingEveryFragment) {
  constexpr int kSide = 16;
  std::vector<std::uint8_t> texels;
  for (int i = 0; i < kSide * kSide; ++i) {
    const glm::vec2 at = glm::vec2(i % kSide, i / kSide) / 7.5F - 1.0F;
    const float falloff = std::max(0.0F, 1 - glm::dot(at, at));
    texels.insert(texels.end(),
                  {255, static_cast<std::uint8_t>(i), 99, static_cast<std::uint8_t>(255 * falloff * falloff)});
  }
  for (const scene::Shading shading : {scene::Shading::unlit, scene::Shading::pbr}) {
    scene::Material material = blended();
    material.shading = shading, material.metallic = 0;
    material.base_color_texture.bitmap = std::make_shared<Bitmap>(Bitmap{kSide, kSide, texels});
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
    const Image plain = draw(view, Method::plain);
    EXPECT_GT(mean_alpha(plain), 0.3);
    on_each_target([&] { EXPECT_LT(worst_difference(draw_through({Path::layers}, view), plain), 2); });
  }
}

}  // namespace
}  // namespace sheer::test
