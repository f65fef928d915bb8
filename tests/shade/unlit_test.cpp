#include <random>

#include "renderer/shade/kernels.h"
#include "rig.h"
#include "sheer/error.h"

namespace sheer::shade {
namespace {

using enum scene::BlendFactor;
using scene::AlphaSource;

Rig unlit(glm::vec4 color, AlphaMode mode = AlphaMode::blend) {
  Rig rig;
  rig.material.shading = scene::Shading::unlit;
  rig.material.base_color = color;
  rig.material.alpha_mode = mode;
  return rig;
}

scene::Pass blend(scene::BlendFactor src, scene::BlendFactor dst, scene::BlendOp op = scene::BlendOp::add) {
  scene::Pass pass;
  pass.blend.color = {src, dst, op};
  return pass;
}

TEST(Unlit, TheAlphaModeDecidesWhatAlphaDoes) {
  const glm::vec4 color(1, 0.5, 0.25, 0.5), solid(1, 0.5, 0.25, 1);
  for (const auto& [mode, layer, straight] : {std::tuple{AlphaMode::blend, glm::vec4(0.5, 0.25, 0.125, 0.5), color},
                                              {AlphaMode::mask, solid, color},
                                              {AlphaMode::opaque, solid, solid}}) {
    Rig rig = unlit(color, mode);
    const Rig::Result result = rig.shade();
    EXPECT_EQ(result.color, layer);
    EXPECT_EQ(result.traits.opaque, mode != AlphaMode::blend);
    rig.output = material::Output::straight;
    EXPECT_EQ(rig.color(), straight);
  }
}

TEST(Unlit, BlendAmountRunsFromAdditiveToBlendAndFadeScalesTheWhole) {
  Rig rig = unlit({1, 0.5, 0, 0.8});
  rig.material.blend_amount = 0.25F;
  rig.material.fade = 0.5F;
  EXPECT_TRUE(near(rig.color(), {0.4, 0.2, 0, 0.1}));
  rig.material.passes = {blend(src_alpha, one_minus_src_alpha)};
  EXPECT_TRUE(near(rig.color(), {0.4, 0.2, 0, 0.1}));
  rig.material.passes = {};
  rig.material.alpha_mode = AlphaMode::opaque;
  EXPECT_TRUE(near(rig.color(), {0.5, 0.25, 0, 0.125}));
  EXPECT_FALSE(rig.shade().traits.opaque);
}

TEST(Unlit, VertexColoursAreInterpolatedInPerspectiveOrFlat) {
  Rig rig = unlit(glm::vec4(1));
  rig.output = material::Output::straight;
  rig.geometry.colors = {{1, 0, 0, 0.2}, {0, 1, 0, 0.6}, {0, 0, 1, 1}};
  EXPECT_TRUE(near(rig.color(), {0.5, 0.25, 0.25, 0.5}));
  EXPECT_FALSE(rig.shade().traits.flat);
  // Vertex 2 is three times as far, so half-way to it on the screen is a quarter of the way in space.
  rig.triangle.interpolants.denominator = {-1 / 24.0F, 0, 1};
  rig.triangle.interpolants.weight2 = {1 / 48.0F, 0, 0};
  EXPECT_TRUE(near(rig.color(8, 0), {0.75, 0, 0.25, 0.4}));
  rig.material.flat_color = true;
  EXPECT_TRUE(near(rig.color(), {1, 0, 0, 0.2}));
  EXPECT_TRUE(rig.shade().traits.flat);
}

TEST(Unlit, ASliverDoesNotExtrapolateFar) {
  Rig rig = unlit(glm::vec4(1));
  rig.geometry.colors = {{0.4, 0.4, 0.4, 1}, {0.6, 0.4, 0.4, 1}, {0.4, 0.6, 0.4, 1}};
  rig.triangle.interpolants.weight1 = {0, 1000, 0};
  EXPECT_TRUE(near(rig.color(), {0.5, 0.5, 0.4, 1}, 0.113F));
  rig.triangle.interpolants.denominator = {0, 0, 0};
  EXPECT_TRUE(near(rig.color(0, 0), {0.5, 0.5, 0.4, 1}, 0.113F));
}

TEST(Unlit, AlphaComesFromTheSourceThatIsNamed) {
  Rig rig = unlit({1, 1, 1, 0.5});
  rig.geometry.colors.assign(3, {1, 1, 1, 0.5});
  rig.material.base_color_texture = texture_of(1, {255, 255, 255, 153});
  rig.material.alpha_scale = 0.5F;
  for (const auto& [source, alpha] : {std::pair{AlphaSource::modulate, 0.15F},
                                      {AlphaSource::texture, 0.6F},
                                      {AlphaSource::vertex, 0.25F},
                                      {AlphaSource::add, 0.85F},
                                      {AlphaSource::subtract, 0.35F}}) {
    rig.material.alpha_source = source;
    EXPECT_TRUE(near(rig.color(), glm::vec4(alpha / 2)));
  }
}

TEST(Unlit, HiddenColourShowsOnlyWhereAlphaIsIgnored) {
  Rig rig = unlit(glm::vec4(1));
  rig.material.base_color_texture = texture_of(2, {255, 255, 0, 255, 0, 0, 0, 0});
  EXPECT_TRUE(near(rig.color(8, 4), {0.5, 0.5, 0, 0.5}));
  rig.output = material::Output::straight;
  EXPECT_TRUE(near(rig.color(8, 4), {1, 1, 0, 0.5}));
  rig.material.filter_straight = true;
  EXPECT_TRUE(near(rig.color(8, 4), {0.5, 0.5, 0, 0.5}));
  rig.output = material::Output::layer;
  rig.material.alpha_mode = AlphaMode::mask;
  EXPECT_TRUE(near(rig.color(8, 4), {1, 1, 0, 1}));
  rig.material.alpha_mode = AlphaMode::opaque;
  EXPECT_TRUE(near(rig.color(8, 4), {0.5, 0.5, 0, 1}));
}

TEST(Unlit, APremultipliedTextureKeepsItsAdditiveTexels) {
  Rig rig = unlit(glm::vec4(1));
  rig.material.base_color_texture = texture_of(2, {255, 0, 0, 0, 0, 255, 0, 255});
  rig.material.base_color_texture.premultiplied = true;
  EXPECT_TRUE(near(rig.color(4, 4), {1, 0, 0, 0}));
  EXPECT_TRUE(near(rig.color(8, 4), {0.5, 0.5, 0, 0.5}));
}

TEST(Unlit, TexturesFollowTheirTransformAndSet) {
  Rig rig = unlit(glm::vec4(1));
  rig.material.base_color_texture = texture_of(2, {255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255, 255, 255, 255, 255});
  EXPECT_TRUE(near(rig.color(12, 4), {0, 1, 0, 1}));
  rig.material.base_color_texture.uv_transform = {0, 1, 1, 0, 0, 0};
  EXPECT_TRUE(near(rig.color(12, 4), {0, 0, 1, 1}));
  rig.material.base_color_texture.uv_set = 1;
  rig.material.base_color_texture.uv_transform[2] = {0.75, 0.75};
  EXPECT_TRUE(near(rig.color(12, 4), glm::vec4(1)));
}

TEST(Unlit, AnSrgbViewFiltersAndInterpolatesEncodedNumbers) {
  Rig rig = unlit({0.21404F, 1, 1, 1});
  rig.view.space = ColorSpace::srgb;
  rig.geometry.colors = {{1, 0, 1, 1}, {1, 0, 1, 1}, {1, 1, 1, 1}};
  rig.material.base_color_texture = texture_of(2, {255, 255, 0, 255, 255, 255, 255, 255});
  EXPECT_TRUE(near(rig.color(8, 4), {0.5, 0.5, 0.5, 1}));
}

TEST(Simple, IsAlbedoTimesAmbientPlusLambert) {
  Rig rig = unlit({1, 0.5, 0.25, 0.8});
  rig.material.shading = scene::Shading::simple;
  rig.material.base_color_texture = texture_of(1, {255, 255, 0, 255});
  rig.geometry.colors.assign(3, {1, 1, 1, 0.1});
  rig.output = material::Output::straight;
  rig.lighting.tone_map = ToneMap::neutral;
  rig.view.lights = {{.color = glm::vec3(1), .alpha = 0.5F, .direction = {0.8, 0, -0.6}}};
  EXPECT_TRUE(near(rig.color(), {0.8, 0.4, 0, 0.4}));
  rig.triangle.back_facing = true;
  EXPECT_TRUE(near(rig.color(), {0.2, 0.1, 0, 0.4}));
}

TEST(Passes, FoldIntoEmitAndTransmit) {
  const auto check = [](std::vector<scene::Pass> passes, glm::vec3 emit, glm::vec3 transmit) {
    Rig rig = unlit({0.8, 0.4, 0.2, 0.25}, AlphaMode::opaque);
    rig.material.passes = std::move(passes);
    const Rig::Result result = rig.shade();
    EXPECT_TRUE(near(result.color, {emit, 1 - (transmit.r + transmit.g + transmit.b) / 3}));
    EXPECT_TRUE(near({result.transmit, 0}, {transmit, 0}));
    EXPECT_EQ(result.traits.opaque, transmit == glm::vec3(0));
  };
  const glm::vec3 color(0.8, 0.4, 0.2), none(0), all(1);
  const scene::Pass over = blend(src_alpha, one_minus_src_alpha);
  check({{}}, color, none);
  check({over}, color / 4.0F, all * 0.75F);
  check({over, over}, color * 0.4375F, all * 0.5625F);
  check({blend(one, one)}, color, all);
  check({blend(dst_color, zero)}, none, color);
  check({blend(zero, src_color)}, none, color);
  check({blend(one_minus_dst_color, one)}, color, all - color);
  check({blend(one, one, scene::BlendOp::reverse_subtract)}, -color, all);

  scene::Pass premultiplied = blend(one, one_minus_src_alpha), depth_only, red_only, backs = over, tested;
  premultiplied.premultiplied_output = true;
  depth_only.color_mask = {};
  red_only.color_mask = {true, false, false, true};
  backs.cull = scene::Cull::front;
  tested.alpha_test = scene::Compare::greater;
  check({depth_only, backs, premultiplied}, color / 4.0F, all * 0.75F);
  check({red_only}, {0.8, 0, 0}, {0, 1, 1});
  check({tested}, none, all);
}

TEST(Passes, LeaveACutOutsTestToItsCoverage) {
  Rig rig = unlit(glm::vec4(1), AlphaMode::mask);
  rig.material.base_color_texture = texture_of(2, {255, 0, 0, 200, 0, 255, 0, 0});
  rig.material.passes = {{.blend = {}, .alpha_test = scene::Compare::greater}};
  const Rig::Result distant = rig.shade(8, 4, 16);
  EXPECT_TRUE(near(distant.color, {1, 0, 0, 1}));
  EXPECT_TRUE(distant.traits.opaque);
}

TEST(Passes, ThatDoNotFitNameTheirMaterial) {
  for (const scene::Pass& pass : {blend(dst_alpha, one), blend(one, dst_color), blend(dst_color, src_color),
                                  blend(one, one, scene::BlendOp::max), blend(one, one, scene::BlendOp::subtract)}) {
    Rig rig = unlit(glm::vec4(1));
    rig.material.name = "ghost";
    rig.material.passes = {{}, pass};
    Cache cache;
    const geometry::View view = rig.whole_view();
    EXPECT_NO_THROW(Shader(view, {}, material::Output::straight, cache));
    try {
      const Shader shader(view, {}, material::Output::layer, cache);
      ADD_FAILURE() << "it was taken";
    } catch (const Error& error) {
      EXPECT_TRUE(std::string(error.what()).starts_with("material \"ghost\", pass 2: its blend")) << error.what();
    }
  }
}

/// Runs of random length on large triangles that face the camera.
struct Crowd {
  Crowd(Rig& rig, bool flat_colors) {
    std::mt19937 random(5);
    std::uniform_real_distribution<float> unit;
    rig.geometry = {};
    for (std::uint32_t t = 0; t < triangles.size(); ++t) {
      const float size = 2 + unit(random);
      triangles[t].interpolants = {{0, 0, size},
                                   {0.02F * unit(random), 0.03F, 0.1F},
                                   {0.03F, 0.02F * unit(random), 0.1F},
                                   {3 * t, 3 * t + 1, 3 * t + 2}};
      triangles[t].back_facing = t % 3 == 0;
      for (std::uint32_t k = 0; k < 3; ++k) {
        const glm::vec4 v{unit(random), unit(random), unit(random), unit(random)};
        rig.geometry.indices.push_back(3 * t + k);
        rig.geometry.positions.emplace_back(v);
        rig.geometry.uvs[0].emplace_back(v.z, v.w);
        rig.geometry.colors.push_back(flat_colors && k > 0 ? rig.geometry.colors.back() : v);
      }
    }
    std::uint32_t triangle = 0;
    for (int i = 0; i < kBatchSize; ++i) {
      if (random() % 9 == 0) triangle = random() % triangles.size();
      fragments.x[i] = 16 * unit(random), fragments.y[i] = 16 * unit(random), fragments.side[i] = 1;
      fragments.triangle[i] = triangle;
    }
    fragments.triangles = triangles.data();
    fragments.count = kBatchSize - 3;
  }

  std::array<raster::TileTriangle, 6> triangles{};
  raster::Fragments fragments{};
};

glm::vec4 at(const material::Colors& colors, int i) { return {colors.r[i], colors.g[i], colors.b[i], colors.a[i]}; }

TEST(Batches, AFragmentDoesNotDependOnItsNeighbours) {
  for (int kind = 0; kind < 4; ++kind) {
    Rig rig = unlit({1, 0.9, 0.8, 0.7});
    if (kind >= 2) rig.material.base_color_texture = texture_of(2, {9, 99, 200, 255, 250, 30, 70, 100});
    rig.material.base_color_texture.uv_transform *= 90.0F;
    rig.material.normal_texture = rig.material.base_color_texture;
    if (kind == 3) rig.material.shading = scene::Shading::pbr;
    const Crowd crowd(rig, kind == 0);
    const geometry::View view = rig.whole_view();
    test::on_each_target([&] {
      Cache cache;
      const Shader shader(view, {}, material::Output::layer, cache);
      material::Colors together, alone;
      shader.shade(0, crowd.fragments, together);
      for (int i = 0; i < crowd.fragments.count; ++i) {
        raster::Fragments one = crowd.fragments;
        one.x.fill(one.x[i]), one.y.fill(one.y[i]), one.triangle.fill(one.triangle[i]);
        one.count = 1;
        shader.shade(0, one, alone);
        ASSERT_EQ(at(together, i), at(alone, 0)) << kind << " " << i;
      }
    });
  }
}

}  // namespace
}  // namespace sheer::shade
