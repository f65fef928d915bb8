#include <gtest/gtest.h>

#include <set>

#include "renderer/material/compiled.h"

namespace sheer::material {
namespace {

/// How many mipmaps two cut-outs and a blended material need for one image, whose alpha is that function of x.
std::size_t mipmaps_for(int (*alpha_at)(int)) {
  std::vector<std::uint8_t> samples;
  for (int i = 0; i < 64 * 64; ++i)
    samples.insert(samples.end(), {9, 9, 9, static_cast<std::uint8_t>(alpha_at(i % 64))});
  scene::Material low;
  low.base_color_texture.bitmap = std::make_shared<Bitmap>(Bitmap{64, 64, samples});
  low.alpha_mode = AlphaMode::mask, low.alpha_cutoff = 0.25F;
  scene::Material high = low, blended = low;
  high.alpha_cutoff = 0.75F, blended.alpha_mode = AlphaMode::blend;

  CompiledMaterial a(low, ColorSpace::linear, Output::layer), b(high, ColorSpace::linear, Output::layer),
      c(blended, ColorSpace::linear, Output::layer);
  Cache cache;
  load_textures(std::array{&a, &b, &c}, cache);
  const auto mipmap = [](const CompiledMaterial& compiled) { return compiled.input(Slot::base_color).mipmap; };
  return std::set{mipmap(a), mipmap(b), mipmap(c)}.size();
}

TEST(LoadTextures, OnlyAlphaThatIsAllOrNothingGivesEveryCutoffTheSameMipmap) {
  EXPECT_EQ(mipmaps_for([](int x) { return x < 32 ? 0 : 255; }), 1);
  EXPECT_EQ(mipmaps_for([](int x) { return x * 255 / 63; }), 3);
}

}  // namespace
}  // namespace sheer::material
