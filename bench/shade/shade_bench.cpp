#include <benchmark/benchmark.h>

#include <cmath>
#include <random>

#include "base/parallel.h"
#include "renderer/light/environment.h"
#include "renderer/shade/shader.h"
#include "renderer/texture/mipmap.h"

namespace sheer::shade {
namespace {

constexpr float kTrianglePixels = 128;

std::shared_ptr<Bitmap> noise(int side) {
  std::vector<std::uint8_t> bytes(std::size_t{4} * side * side);
  std::minstd_rand random;
  for (std::uint8_t& byte : bytes) byte = random() >> 8;
  return std::make_shared<Bitmap>(Bitmap{side, side, std::move(bytes)});
}

std::shared_ptr<Bitmap> puff() {
  std::vector<std::uint8_t> bytes(std::size_t{4} * 128 * 128, 255);
  for (int y = 0; y < 128; ++y) {
    for (int x = 0; x < 128; ++x) {
      bytes[4 * (128 * y + x) + 3] =
          static_cast<std::uint8_t>(std::max(0.0, 200 - 3.2 * std::hypot(x - 63.5, y - 63.5)));
    }
  }
  return std::make_shared<Bitmap>(Bitmap{128, 128, std::move(bytes)});
}

/// Shades one tile again and again, with `run` fragments to a triangle.
void shade_tile(benchmark::State& state, const scene::Material& material, int run, bool flat_colors) {
  auto geometry = std::make_shared<scene::Geometry>();
  std::vector<raster::TileTriangle> triangles(kBatchSize);
  for (std::uint32_t t = 0; t < kBatchSize; ++t) {
    const float step = 1 / kTrianglePixels;
    triangles[t].interpolants = {
        {0, 0, 1}, {0.8F * step, 0.6F * step, 0.2F}, {-0.6F * step, 0.8F * step, 0.3F}, {3 * t, 3 * t + 1, 3 * t + 2}};
    for (const glm::vec2 corner : {glm::vec2(0, 0), {1, 0}, {0, 1}}) {
      geometry->indices.push_back(geometry->positions.size());
      geometry->positions.emplace_back(corner, -3);
      geometry->normals.emplace_back(corner * 0.6F, 0.8F);
      geometry->tangents.emplace_back(1, 0, 0, 1);
      geometry->uvs[0].push_back(corner);
      geometry->colors.emplace_back(flat_colors ? glm::vec2(0.5F) : corner, 1, 0.5F);
    }
  }
  geometry::View view;
  view.width = view.height = 1024;
  view.instances.emplace_back();
  view.instances[0].geometry = geometry;
  view.instances[0].material = std::make_shared<scene::Material>(material);
  Cache cache;
  const Shader shader(view, {}, material::Output::layer, cache);

  raster::Fragments fragments;
  for (int i = 0; i < kBatchSize; ++i) {
    const auto [row, column] = std::div(i, raster::kTileSide);
    fragments.x[i] = static_cast<float>(column) + 0.5F, fragments.y[i] = static_cast<float>(row) + 0.5F;
    fragments.side[i] = 1;
    fragments.triangle[i] = i / run;
  }
  fragments.triangles = triangles.data();
  fragments.count = kBatchSize;
  material::Colors colors;
  for ([[maybe_unused]] auto _ : state) {
    shader.shade(0, fragments, colors);
    benchmark::DoNotOptimize(colors);
  }
  state.counters["fragment"] = {kBatchSize,
                                benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

scene::Material unlit(std::shared_ptr<Bitmap> bitmap = nullptr, float texels_a_pixel = 1) {
  scene::Material material;
  material.shading = scene::Shading::unlit;
  material.alpha_mode = AlphaMode::blend;
  if (bitmap)
    material.base_color_texture.uv_transform *= texels_a_pixel * kTrianglePixels / static_cast<float>(bitmap->width);
  material.base_color_texture.bitmap = std::move(bitmap);
  return material;
}

scene::Material lit(scene::Material material) {
  material.shading = scene::Shading::pbr;
  material.metallic = 0, material.roughness = 0.7F;
  return material;
}

scene::Material mapped(float texels_a_pixel) {
  scene::Material material = unlit(noise(1024), texels_a_pixel);
  material.shading = scene::Shading::pbr;
  material.normal_texture = material.metallic_roughness_texture = material.base_color_texture;
  material.normal_texture.bitmap = noise(1024);
  material.occlusion_texture = material.metallic_roughness_texture;
  material.normal_scale = material.roughness = 0.2F;
  return material;
}

BENCHMARK_CAPTURE(shade_tile, flat_colors, unlit(), 10, true);
BENCHMARK_CAPTURE(shade_tile, smooth_colors, unlit(), 5, false);
BENCHMARK_CAPTURE(shade_tile, smoke, unlit(puff()), 150, true);
BENCHMARK_CAPTURE(shade_tile, texture_magnified, unlit(noise(1024), 0.3F), 30, true);
BENCHMARK_CAPTURE(shade_tile, texture_one_to_one, unlit(noise(1024), 1), 30, true);
BENCHMARK_CAPTURE(shade_tile, texture_minified, unlit(noise(1024), 4), 30, true);
BENCHMARK_CAPTURE(shade_tile, lit_smoke, lit(unlit(puff())), 150, true);
BENCHMARK_CAPTURE(shade_tile, physical, lit({}), 30, true);
BENCHMARK_CAPTURE(shade_tile, physical_on_tiny_triangles, lit({}), 2, true);
BENCHMARK_CAPTURE(shade_tile, physical_with_three_maps, mapped(1.5F), 5, true);

void mipmap_1024(benchmark::State& state) {
  const TextureImage image(*noise(1024));
  with_threads(1, [&] {
    for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(texture::Mipmap(image, {}));
  });
}
BENCHMARK(mipmap_1024)->Unit(benchmark::kMillisecond);

void environment_2048(benchmark::State& state) {
  const Bitmap bitmap{2048, 1024, std::vector<float>(std::size_t{4} * 2048 * 1024, 1)};
  with_threads(1, [&] {
    for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(light::Environment(bitmap));
  });
}
BENCHMARK(environment_2048)->Unit(benchmark::kMillisecond);

void studio_light(benchmark::State& state) {
  with_threads(1, [&] {
    for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(light::Environment(light::studio_sky()));
  });
}
BENCHMARK(studio_light)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace sheer::shade
