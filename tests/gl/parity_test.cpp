// The gl back end against the CPU's, on whole scenes.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "sheer/render.h"
#include "support/shared_data.h"

namespace sheer {
namespace {

/// In 255ths, over the four channels of the pixels that either picture draws on: an empty border would flatter.
double mean_difference(const Image& a, const Image& b) {
  double sum = 0, count = 0;
  for (std::size_t i = 0; i < a.pixels().size(); ++i) {
    const PremulRgba p = a.pixels()[i], q = b.pixels()[i];
    if (p == PremulRgba{} && q == PremulRgba{}) continue;
    sum += std::abs(p.r - q.r) + std::abs(p.g - q.g) + std::abs(p.b - q.b) + std::abs(p.a - q.a);
    count += 4;
  }
  return 255 * sum / count;
}

/// The most, in 255ths, by which every pixel of a square of 3x3 differs. The back ends round edges apart, and so differ
/// wholly in lone pixels and along lines; a whole square is a thing that one of them drew wrong.
float patch_difference(const Image& a, const Image& b) {
  float worst = 0;
  for (int y = 0; y + 3 <= a.height(); ++y) {
    for (int x = 0; x + 3 <= a.width(); ++x) {
      float least = 1;
      for (int i = 0; i < 9 && least > worst; ++i) {
        const PremulRgba p = a.at(x + i % 3, y + i / 3), q = b.at(x + i % 3, y + i / 3);
        least = std::min(
            least, std::max({std::abs(p.r - q.r), std::abs(p.g - q.g), std::abs(p.b - q.b), std::abs(p.a - q.a)}));
      }
      worst = std::max(worst, least);
    }
  }
  return 255 * worst;
}

double difference_of_back_ends(const Scene& scene, RenderOptions options) {
  // One for all, so that shaders are compiled once, and so that what stays resident from another scene is tested too.
  static auto* const renderer = new Renderer;
  Image cpu, gl;
  options.size = {256, 192};
  renderer->render(scene, options, cpu);
  options.backend = Backend::gl;
  renderer->render(scene, options, gl);
  EXPECT_EQ(gl.space(), cpu.space());
  // A driver may filter with weights of 8 bits, in each of two directions, between two levels, before an 8-bit target.
  EXPECT_LT(patch_difference(cpu, gl), 4);
  return mean_difference(cpu, gl);
}

void expect_parity_of_each_technique(const std::filesystem::path& file) {
  const Scene scene = Scene::load(file);
  double worst = 0;
  for (int number = static_cast<int>(Technique::sorted); number <= static_cast<int>(Technique::dither); ++number) {
    for (const AntiAliasing aa : {AntiAliasing::none, AntiAliasing::msaa4}) {
      RenderOptions options;
      options.technique = Technique{number};
      options.aa = aa;
      if (options.technique == Technique::alpha_to_coverage && aa == AntiAliasing::none) continue;
      // These keep their layers for each pixel, so the back end has no multisampling for them.
      if (options.technique >= Technique::peel && options.technique <= Technique::moments && aa != AntiAliasing::none)
        continue;
      SCOPED_TRACE(testing::Message() << file << " " << to_string(*options.technique) << " " << to_string(aa));
      const double difference = difference_of_back_ends(scene, options);
      EXPECT_LT(difference, 1);
      worst = std::max(worst, difference);
    }
  }
  std::printf("%s: at most %.3f/255\n", file.filename().c_str(), worst);
}

std::filesystem::path shared_model(const std::string& name) {
  for (const auto& entry : std::filesystem::recursive_directory_iterator(test::shared_data() / "models" / name)) {
    if (entry.path().extension() == ".glb" || entry.path().extension() == ".gltf") return entry.path();
  }
  return name;
}

TEST(GlParity, TheExampleScenes) {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator("examples/scenes")) {
    expect_parity_of_each_technique(entry.path());
    ++count;
  }
  EXPECT_GT(count, 10);
}

TEST(GlParity, AlphaBlendModeTest) {
  SHEER_NEEDS_SHARED_DATA();
  expect_parity_of_each_technique(shared_model("AlphaBlendModeTest"));
}

TEST(GlParity, DiffuseTransmissionPlant) {
  SHEER_NEEDS_SHARED_DATA();
  expect_parity_of_each_technique(shared_model("DiffuseTransmissionPlant"));
}

}  // namespace
}  // namespace sheer
