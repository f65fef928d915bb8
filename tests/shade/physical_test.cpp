#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <numbers>
#include <random>

#include "renderer/material/albedo.h"
#include "rig.h"

namespace sheer::shade {
namespace {

constexpr double kPi = std::numbers::pi;
constexpr glm::dvec3 kView{0, 0, 1};

// The glTF specification's appendix B, in doubles.
double specular_brdf(double roughness, glm::dvec3 n, glm::dvec3 l, glm::dvec3 v = kView) {
  const double a2 = std::pow(roughness, 4), nh = glm::dot(n, glm::normalize(l + v)), nl = glm::dot(n, l),
               nv = glm::dot(n, v);
  const double distribution = a2 / (kPi * std::pow(nh * nh * (a2 - 1) + 1, 2));
  return distribution * 0.5 / (nv * std::sqrt(a2 + (1 - a2) * nl * nl) + nl * std::sqrt(a2 + (1 - a2) * nv * nv));
}
double schlick(double f0, double cosine) { return f0 + (1 - f0) * std::pow(1 - cosine, 5); }

/// Of one bounce, by quadrature over the light's directions.
double albedo(double roughness, double n_dot_v, double f0) {
  constexpr int kSteps = 64;
  const glm::dvec3 v(std::sqrt(1 - n_dot_v * n_dot_v), 0, n_dot_v);
  double sum = 0;
  for (int i = 0; i < kSteps; ++i) {
    for (int j = 0; j < kSteps; ++j) {
      // The steps are finest around the mirror direction, where a grazing lobe is thin.
      const double away = (j + 0.5) / kSteps, around = (1 - away * away) * kPi, down = (i + 0.5) / kSteps * kPi / 2;
      const glm::dvec3 l(std::sin(down) * std::cos(around), std::sin(down) * std::sin(around), std::cos(down));
      sum += specular_brdf(roughness, {0, 0, 1}, l, v) * schlick(f0, glm::dot(v, glm::normalize(l + v))) * l.z *
             std::sin(down) * 2 * away;
    }
  }
  return sum * kPi * kPi / (kSteps * kSteps);
}

Rig surface(glm::vec3 base, float metallic, float roughness, float ambient, glm::vec3 normal = {0, 0, 1}) {
  static const auto dark = uniform_light(0), white = uniform_light(1);
  Rig rig;
  rig.material.base_color = {base, 1};
  rig.material.metallic = metallic;
  rig.material.roughness = roughness;
  rig.geometry.normals.assign(3, normal);
  rig.lighting.environment = ambient == 0 ? dark : white;
  return rig;
}

/// Shows its normal: each channel is the cosine at one light.
Rig normal_probe() {
  Rig rig = surface(glm::vec3(1), 0, 1, 0);
  rig.material.specular = 0;
  for (int axis = 0; axis < 3; ++axis) {
    rig.view.lights.push_back({.color = glm::mat3(kPi)[axis], .direction = -glm::mat3(1)[axis]});
  }
  return rig;
}

TEST(Physical, TheAlbedoTableIsTheIntegralOfTheSpecificationsLobe) {
  for (const int row : {6, 10, 16}) {
    for (const int column : {6, 11, 16}) {
      const glm::vec4 point = material::albedo_table().points[row * 17 + column];
      const double n_dot_v = std::pow(column / 16.0, 2);
      EXPECT_NEAR(point.x + point.y, albedo(row / 16.0, n_dot_v, 1), 0.005) << row << " " << column;
      EXPECT_NEAR(point.y, albedo(row / 16.0, n_dot_v, 0), 0.003) << row << " " << column;
    }
  }
}

TEST(Physical, APunctualLightFollowsTheSpecification) {
  const glm::dvec3 n = glm::normalize(glm::dvec3(0.5, 0.2, 0.8));
  for (const double roughness : {0.3, 0.6, 1.0}) {
    // Later bounces multiply the first by this.
    const double lost = 1 - albedo(roughness, n.z, 1);
    const auto gain = [&](double f0) { return 1 / (1 - (f0 + (1 - f0) / 21) * lost); };
    for (const glm::dvec3 towards : {glm::dvec3(0.8, 0.3, 0.3), {-0.3, 0.5, 0.9}, {1, 0.3, -0.3}}) {
      const glm::dvec3 l = glm::normalize(towards);
      const double v_dot_h = glm::normalize(l + kView).z, lobe = specular_brdf(roughness, n, l), base = 0.6;
      const double f = schlick(0.04, v_dot_h), dielectric = (1 - f) * base / kPi + f * lobe * gain(0.04);
      const double metal = schlick(base, v_dot_h) * lobe * gain(base);
      for (const float metallic : {0.0F, 0.3F, 1.0F}) {
        Rig rig = surface(glm::vec3(base), metallic, roughness, 0, n);
        rig.view.lights = {{.color = glm::vec3(2), .direction = -l}};
        EXPECT_NEAR(rig.color().r / (2 * glm::dot(n, l) * std::lerp(dielectric, metal, metallic)), 1, 0.005)
            << roughness;
      }
    }
  }
}

TEST(Physical, AWhiteSphereVanishesInAWhiteFurnace) {
  for (const float roughness : {0.0F, 0.1F, 0.3F, 0.55F, 0.8F, 1.0F}) {
    for (const float cosine : {0.02F, 0.2F, 0.6F, 1.0F}) {
      for (const float metallic : {0.0F, 0.5F, 1.0F}) {
        Rig rig = surface(glm::vec3(1), metallic, roughness, 1, {std::sqrt(1 - cosine * cosine), 0, cosine});
        EXPECT_TRUE(near(rig.color(), glm::vec4(1), 0.002F));
        rig.material.clearcoat = rig.material.diffuse_transmission = 0.5F;
        rig.material.sheen_color = glm::vec3(1);
        rig.material.sheen_roughness = roughness;
        rig.material.transmission = 0.5F;
        const Rig::Result layered = rig.shade();
        EXPECT_TRUE(near({glm::vec3(layered.color) + layered.transmit, 1}, glm::vec4(1), 0.002F));
      }
    }
  }
}

TEST(Physical, RoughMetalKeepsItsEnergyUnderPunctualLightsToo) {
  constexpr int kLights = 2000;
  for (const float roughness : {0.5F, 0.75F, 1.0F}) {
    for (const float cosine : {0.3F, 1.0F}) {
      Rig rig = surface(glm::vec3(1), 1, roughness, 0, {std::sqrt(1 - cosine * cosine), 0, cosine});
      for (int i = 0; i < kLights; ++i) {
        const double z = (2 * i + 1.0) / kLights - 1, radius = std::sqrt(1 - z * z),
                     angle = 2 * kPi * std::numbers::phi * i;
        rig.view.lights.push_back({.color = glm::vec3(4 * kPi / kLights),
                                   .direction = {radius * std::cos(angle), z, radius * std::sin(angle)}});
      }
      EXPECT_NEAR(rig.color().r, 1, 0.03) << roughness << " " << cosine;
    }
  }
}

TEST(Physical, PointAndSpotLightsFallOffAsTheExtensionSays) {
  Rig rig = normal_probe();
  rig.view.lights = {{.kind = scene::Light::Kind::point, .color = glm::vec3(kPi), .position = {-4, 4, -3}}};
  EXPECT_NEAR(rig.color().r, 0.25, 1e-4);
  rig.view.lights[0].range = 4;
  EXPECT_NEAR(rig.color().r, 0.25 * 15 / 16, 1e-4);
  rig.view.lights[0].kind = scene::Light::Kind::spot;
  rig.view.lights[0].outer_cone_radians = std::acos(0.6F);
  rig.view.lights[0].direction = {0.6, 0, -0.8};
  EXPECT_NEAR(rig.color().r, 0.25 * 15 / 16 / 4, 1e-4);
}

TEST(Physical, ExtensionsFollowTheirSpecifications) {
  const glm::dvec3 n(0, 0, 1), l(0.6, 0, 0.8);
  Rig black = surface(glm::vec3(0), 0, 0.5F, 0);
  black.material.specular = 0;
  black.view.lights = {{.direction = -l}};

  Rig coated = black;
  coated.material.clearcoat = 0.5F;
  coated.material.clearcoat_roughness = 0.6F;
  coated.material.emissive = {0, 1, 0};
  const double coat = 0.02 * specular_brdf(0.6, n, l) * 0.8;
  EXPECT_TRUE(near(coated.color(), {coat, coat + 0.98, coat, 1}, 1e-5F));

  Rig cloth = black;
  cloth.material.sheen_color = {1, 0.5, 0};
  cloth.material.sheen_roughness = 0.8F;
  const double charlie =
      (2 + 1 / 0.64) * std::pow(0.1, 0.5 / 0.64) / (2 * kPi);  // the half vector's sine squared is 0.1
  EXPECT_TRUE(near(cloth.color(), {charlie / 4 * 0.8, charlie / 8 * 0.8, 0, 1}, 1e-5F));

  Rig leaf = black;
  leaf.material.diffuse_transmission = 0.5F;
  leaf.material.diffuse_transmission_color = {0.2, 1, 0};
  leaf.view.lights[0].direction = l;
  EXPECT_TRUE(near(leaf.color(), {0.08 / kPi, 0.4 / kPi, 0, 1}));
  EXPECT_TRUE(leaf.shade().traits.opaque);

  Rig mirror = surface(glm::vec3(0), 0, 0, 1);
  mirror.material.ior = 3;
  mirror.material.specular = 0.5F;
  mirror.material.specular_color = {1, 0.5, 8};
  EXPECT_TRUE(near(mirror.color(), {0.125, 0.0625, 0.5, 1}));

  Rig glossy = surface({1, 1, 0}, 1, 1, 1);
  glossy.material.specular_glossiness = true;
  glossy.material.specular_color = {0.5, 0.25, 0.25};
  EXPECT_TRUE(near(glossy.color(), {1, 0.75, 0.25, 1}));
}

TEST(Physical, EachMapIsReadFromItsOwnChannel) {
  Rig mapped = surface({0.9, 0.5, 0.1}, 1, 1, 1), plain = surface({0.9, 0.5, 0.1}, 0.6F, 0.4F, 1);
  mapped.material.metallic_roughness_texture = mapped.material.occlusion_texture =
      texture_of(2, {51, 102, 153, 0, 9, 9, 9, 9});
  mapped.material.occlusion_strength = 0.5F;
  mapped.material.emissive = {0.5, 0.5, 0.5};
  mapped.material.emissive_texture = texture_of(2, {0, 255, 128, 0, 9, 9, 9, 9});
  EXPECT_TRUE(near(mapped.color(), {glm::vec3(plain.color()) * 0.6F + glm::vec3(0, 0.5, 0.10793), 1}));
  mapped.material.alpha_mode = AlphaMode::blend;
  mapped.material.base_color.a = 0;
  EXPECT_EQ(mapped.color(), glm::vec4(0));
}

TEST(Physical, NormalsSurviveAnyScaleMirroringAndBackFaces) {
  Rig rig = normal_probe();
  rig.geometry.normals = {};
  for (const float size : {1.0F, 1e-9F, 1e9F}) {
    rig.geometry.positions = {{0, 0, 0}, {0, -size, 0}, {0.8F * size, 0, -0.6F * size}};
    rig.world_from_object = glm::scale(glm::dmat4(1), glm::dvec3(1 / size));
    EXPECT_TRUE(near(rig.color(), {0.6, 0, 0.8, 1}));
  }
  rig.geometry.normals.assign(3, glm::normalize(glm::vec3(-1.2, 0, 0.8)));
  rig.world_from_object = glm::scale(glm::dmat4(1), {-2, 1, 1});
  EXPECT_TRUE(near(rig.color(), {0.6, 0, 0.8, 1}));
  rig.world_from_object = glm::scale(glm::dmat4(1), {2, 1, -1});
  rig.triangle.back_facing = true;
  EXPECT_TRUE(near(rig.color(), {0.6, 0, 0.8, 1}));
}

TEST(Physical, ANormalMapPointsRightAndUpWithOrWithoutTangents) {
  Rig rig = normal_probe();
  rig.material.normal_texture = texture_of(1, {170, 212, 212, 255});
  const glm::vec4 expected(glm::normalize(glm::vec3(85, 169, 169)), 1);
  EXPECT_TRUE(near(rig.color(), expected));
  rig.geometry.tangents.assign(3, {1, 0, 0, 1});
  EXPECT_TRUE(near(rig.color(), expected));
  // Mirrored in its coordinates, and back again by its transform.
  rig.geometry.uvs[0][2].x = -1;
  rig.world_from_object = glm::scale(glm::dmat4(1), {-1, 1, 1});
  rig.geometry.tangents.assign(3, {-1, 0, 0, -1});
  EXPECT_TRUE(near(rig.color(), expected));
  rig.geometry.tangents = {};
  EXPECT_TRUE(near(rig.color(), expected));
}

TEST(Physical, TheCoreMaterialsKernelEqualsTheGeneralOne) {
  std::mt19937 random(1);
  const auto unit = [&] { return std::uniform_real_distribution<float>()(random); };
  const auto noise = [&] {
    std::vector<std::uint8_t> bytes(4 * 3 * 3);
    for (std::uint8_t& byte : bytes) byte = random();
    return texture_of(3, bytes);
  };
  for (int round = 0; round < 40; ++round) {
    Rig rig = surface({unit(), unit(), unit()}, unit(), unit(), 0, {unit() - 0.5F, unit() - 0.5F, unit() - 0.1F});
    rig.lighting = {};
    rig.view.lights.resize(round % 3, {.kind = scene::Light::Kind::point, .position = {1, 2, -3}});
    scene::Material& material = rig.material;
    material.ior = 1 + unit(), material.specular = unit(), material.emissive = glm::vec3(0.1F);
    material.alpha_mode = round % 2 == 0 ? AlphaMode::blend : AlphaMode::opaque;
    for (scene::TextureUse* use : {&material.base_color_texture, &material.metallic_roughness_texture,
                                   &material.normal_texture, &material.occlusion_texture, &material.emissive_texture}) {
      if (unit() < 0.7F) *use = noise();
    }
    const auto is_core = [&] { return material::CompiledMaterial(material, ColorSpace::linear, rig.output).is_core; };
    ASSERT_TRUE(is_core());
    const glm::vec4 core = rig.color();
    material.specular_texture = texture_of(1, {255, 255, 255, 255});  // which changes nothing
    ASSERT_FALSE(is_core());
    EXPECT_TRUE(near(core, rig.color(), 1e-6F)) << round;
  }
}

TEST(ToneMap, MatchesThePublishedCurves) {
  const auto mapped = [](glm::vec3 radiance, ToneMap tone_map, float stops = 0) {
    Rig rig = surface(glm::vec3(0), 0, 1, 0);
    rig.material.emissive = radiance;
    rig.lighting.tone_map = tone_map;
    rig.lighting.exposure_stops = stops;
    return rig.color();
  };
  EXPECT_TRUE(near(mapped({0.54, 0.24, 0.14}, ToneMap::neutral), {0.5, 0.2, 0.1, 1}));
  EXPECT_TRUE(near(mapped({0.5, 0.04, 0.04}, ToneMap::neutral), {0.47, 0.01, 0.01, 1}));
  // A peak of 2 becomes 1 - 0.0576 / 1.48, and 1 - 1 / (0.15 * (2 - 0.96108) + 1) of the way to white.
  EXPECT_TRUE(near(mapped({2, 0, 0}, ToneMap::neutral), {0.96108, 0.12958, 0.12958, 1}));
  EXPECT_TRUE(near(mapped(glm::vec3(0.6F), ToneMap::aces), {0.61911, 0.61911, 0.61911, 1}));
  EXPECT_TRUE(near(mapped({1, 2, 3}, ToneMap::none, 1), {2, 4, 6, 1}));
}

TEST(Glass, TransmitsEachChannelAndKeepsItsReflection) {
  Rig rig = surface({1, 0.5, 0}, 0, 0, 1);
  rig.material.transmission = 1;
  const Rig::Result thin = rig.shade();
  EXPECT_TRUE(thin.traits.tinted && !thin.traits.opaque && !thin.traits.refracts);
  EXPECT_TRUE(near(thin.color, {0.04, 0.04, 0.04, 0.52}));
  EXPECT_TRUE(near({thin.transmit, 0}, {0.96, 0.48, 0, 0}));

  rig.output = material::Output::straight;
  EXPECT_TRUE(near(rig.color(), {glm::vec3(0.04F / 0.52F), 0.52}));

  rig.output = material::Output::layer;
  rig.material.thickness = 1;
  rig.material.attenuation_distance = 1;
  rig.material.attenuation_color = {0.5, 1, 0};
  rig.world_from_object = glm::scale(glm::dmat4(1), glm::dvec3(2));
  EXPECT_TRUE(near({rig.shade().transmit, 0}, {0.24, 0.48, 0, 0}));
}

TEST(Glass, BendsAndBlursItsBackdrop) {
  Rig rig = surface(glm::vec3(1), 0, 0, 0, {-0.6, 0, 0.8});
  rig.material.transmission = 1;
  rig.material.specular = 0;
  rig.material.thickness = 10;
  rig.backdrop.emplace(16, 16);
  for (int i = 0; i < 256; ++i) rig.backdrop->at(i % 16, i / 16) = {(i % 16 + 0.5F) / 16, i % 2 * 1.0F, 0, 1};
  const Rig::Result bent = rig.shade(4.5F, 4.5F);
  EXPECT_TRUE(bent.traits.refracts);
  EXPECT_NEAR(bent.color.r, (4.5 + 10 * std::sin(std::asin(0.6) - std::asin(0.4))) / 16, 1e-3);
  EXPECT_TRUE(near({bent.transmit, bent.color.a}, {0, 0, 0, 1}));

  rig.material.thickness = 0;
  rig.material.roughness = 1;
  EXPECT_TRUE(near(rig.color(8.5F, 4.5F), {8.5 / 16, 0.5, 0, 1}, 0.01F));

  // On a clear backdrop, 0.7 of what fully rough glass passes is the environment. The rest shows its tint over white.
  rig.backdrop.emplace(16, 16);
  rig.lighting.environment = uniform_light(0.5F);
  rig.material.base_color = {1, 0.75, 0.5, 1};
  const glm::vec3 tint(rig.material.base_color);
  EXPECT_TRUE(near(rig.color(), {0.7F * 0.5F * tint + 0.3F * (tint - 0.5F), 1 - 0.3 * 0.5}));
}

TEST(Environment, LiesAsItsPictureDoes) {
  // Each direction's colour is that direction, moved into 0 to 1.
  std::vector<float> samples;
  for (int y = 0; y < 64; ++y) {
    for (int x = 0; x < 128; ++x) {
      const double down = (y + 0.5) / 64 * kPi, around = (x + 0.5) / 64 * kPi - kPi;
      const glm::vec3 color =
          glm::dvec3(std::sin(down) * std::cos(around), std::cos(down), std::sin(down) * std::sin(around)) / 2.0 + 0.5;
      samples.insert(samples.end(), {color.r, color.g, color.b, 1});
    }
  }
  test::on_each_target([&] {
    const light::Environment environment(Bitmap{128, 64, samples});
    const auto [side, first] = environment.levels().back();
    for (int i = 0; i < (side + 1) * (side + 1); ++i) {
      const glm::vec3 normal =
          glm::normalize(light::octahedron_at(glm::vec2(i % (side + 1), i / (side + 1)) / static_cast<float>(side)));
      ASSERT_TRUE(near(environment.points()[first + i], {normal / 3.0F + 0.5F, 0}, 0.005F));
    }
  });
  const auto environment = std::make_shared<light::Environment>(Bitmap{128, 64, samples});
  for (const glm::vec3 normal : {glm::vec3(0, 0, 1), {0.6, 0, 0.8}, {-0.48, -0.64, 0.6}, {0, 0.8, 0.6}}) {
    Rig rig = surface(glm::vec3(1), 1, 0, 1, normal);
    rig.lighting.environment = environment;
    // The object turns with the camera; the light stays.
    const glm::dmat4 turn = glm::rotate(glm::dmat4(1), 1.0, {0, 1, 0});
    rig.world_from_object = turn;
    rig.view.camera.view_from_world = glm::inverse(turn);
    EXPECT_TRUE(near(rig.color(), {glm::mat3(turn) * glm::reflect({0, 0, -1}, normal) / 2.0F + 0.5F, 1}, 0.015F));
  }
}

TEST(Environment, ShadingReadsItToATenthOfAPercentAtAnyBrightness) {
  for (const float scale : {1e-6F, 0.999F, 1.0F, 3e4F}) {
    const glm::vec3 color = glm::vec3(1, 0.37F, 0.02F) * scale;
    Rig rig = surface(glm::vec3(1), 1, 0.3F, 0);  // White metal reflects all of a uniform light.
    rig.lighting.environment =
        std::make_shared<light::Environment>(Bitmap{1, 1, std::vector{color.r, color.g, color.b, 1.0F}});
    EXPECT_TRUE(near({glm::vec3(rig.color()), 0}, {color, 0}, 1e-3F * scale)) << scale;
  }
}

TEST(Environment, ASunOfOnePixelKeepsItsPower) {
  std::vector<float> samples(std::size_t{4} * 256 * 128, 0);
  const double solid_angle = std::pow(kPi / 128, 2) * std::sin(63.5 / 128 * kPi);
  samples[4 * (63 * 256 + 191)] = kPi / solid_angle;  // along +z
  samples[1] = std::nanf("");
  Rig rig = surface(glm::vec3(1), 0, 1, 1);
  rig.material.specular = 0;
  rig.lighting.environment = std::make_shared<light::Environment>(Bitmap{256, 128, samples});
  EXPECT_TRUE(near(rig.color(), {1, 0, 0, 1}, 0.08F));
}

TEST(Studio, ShowsABaseColourAsItIsFromAnySide) {
  Rig rig = surface({0.6, 0.3, 0.1}, 0, 0.7F, 1);
  rig.lighting = {};
  const glm::vec4 front = rig.color();
  EXPECT_TRUE(near(front, {0.6, 0.3, 0.1, 1}, 0.05F));
  rig.world_from_object = glm::rotate(glm::dmat4(1), 2.0, {1, 2, 3});
  rig.view.camera.view_from_world = glm::inverse(rig.world_from_object);
  EXPECT_TRUE(near(rig.color(), front));
}

TEST(Studio, ALightInRealWorldUnitsDoesNotBurnThePictureOut) {
  Rig rig = surface(glm::vec3(0.2F), 0, 1, 1);
  rig.lighting.environment = nullptr;
  const float unlit = rig.color().r;
  rig.view.lights = {{.color = glm::vec3(3)}};
  EXPECT_GT(rig.color().r, unlit);
  rig.view.lights = {{.color = glm::vec3(50'000)}};
  EXPECT_GT(rig.color().r, unlit);
  EXPECT_LT(rig.color().r, 2 * unlit);
}

}  // namespace
}  // namespace sheer::shade
