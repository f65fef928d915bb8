#include <gtest/gtest.h>

#include "support/targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "material/bsdf_test.cpp"
#include <hwy/foreach_target.h>

#include "renderer/material/bsdf_sampling-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material::HWY_NAMESPACE {

/// Three integrals over the sphere: of the density, of the BSDF, and of the BSDF again from its own samples.
glm::vec3 integrate(const scene::Material& material) {
  constexpr int kSide = 128;
  const F3 normal = normalize(splat(glm::vec3(0.3F, -0.5F, -0.8F))),
           view = normalize(normal + splat(glm::vec3(0.6F, 0.5F, 0)));
  const auto lobe = [&](float roughness) HWY_ATTR {
    return Lobe{normal, dot(normal, view), splat(roughness), splat(std::pow(roughness, 4.0F))};
  };
  Bsdf s{};
  s.lobe = lobe(material.roughness), s.coat_lobe = lobe(material.clearcoat_roughness);
  s.base = grey(splat(0.8F)), s.metallic = splat(material.metallic);
  s.dielectric_f0 = grey(splat(0.04F * material.specular)), s.dielectric_f90 = splat(material.specular);
  s.diffuse = s.base * splat(1 - material.transmission - material.diffuse_transmission);
  s.clear = s.base * splat(material.transmission), s.diffuse_behind = s.base * splat(material.diffuse_transmission);
  s.coat = splat(material.clearcoat), s.sheen = splat(material.sheen_color), s.sheen_roughness = splat(0.6F);
  const LobeWeights weights = lobe_weights(material, albedo_table(), s);
  const LobeChances chances = lobe_chances(material, s, weights);

  F3 sums = grey(splat(0));
  for (int i = 0; i < kSide * kSide; i += kLanes) {
    const F index = hn::Iota(kF, static_cast<float>(i) + 0.5F);
    const auto fraction = [&](float step) HWY_ATTR { return index * splat(step) - hn::Floor(index * splat(step)); };
    const F3 random{index * splat(1.0F / (kSide * kSide)), fraction(0.7548777F), fraction(0.5698403F)};
    const F3 even = on_sphere(normal, splat(1) - splat(2) * random.x, random.y),
             drawn = sample(s, chances, view, random);
    sums.x += density(s, chances, view, even) * splat(4 * kPi);
    sums.y += evaluate(material, s, weights, view, even).x * splat(4 * kPi);
    sums.z += evaluate(material, s, weights, view, drawn).x / density(s, chances, view, drawn);
  }
  return glm::vec3(hn::GetLane(hn::SumOfLanes(kF, sums.x)), hn::GetLane(hn::SumOfLanes(kF, sums.y)),
                   hn::GetLane(hn::SumOfLanes(kF, sums.z))) /
         float{kSide * kSide};
}

}  // namespace sheer::material::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::material {

HWY_EXPORT(integrate);

// 16,384 evenly spread points integrate these smooth lobes to a few thousandths; a wrong term is off by far more.
constexpr float kQuadrature = 0.005F;

TEST(Bsdf, ASurfaceWithNoSpecularReflectsItsColour) {
  scene::Material matte;
  matte.metallic = matte.specular = 0;
  test::on_each_target([&] { EXPECT_NEAR(HWY_DYNAMIC_DISPATCH(integrate)(matte).z, 0.8, kQuadrature); });
}

TEST(Bsdf, SamplesComeWithTheirDensityInEveryLobe) {
  using M = scene::Material;
  for (float M::*lobe : {&M::specular, &M::metallic, &M::transmission, &M::diffuse_transmission, &M::clearcoat}) {
    M material;
    material.metallic = 0, material.roughness = 0.6F, material.clearcoat_roughness = 0.5F;
    material.*lobe = 0.7F;
    if (lobe == &M::specular) material.sheen_color = glm::vec3(0.5F);
    test::on_each_target([&] {
      const glm::vec3 integrals = HWY_DYNAMIC_DISPATCH(integrate)(material);
      EXPECT_NEAR(integrals.x, 1, kQuadrature);
      EXPECT_NEAR(integrals.z, integrals.y, kQuadrature);
    });
  }
}

}  // namespace sheer::material
#endif
