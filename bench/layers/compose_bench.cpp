// The compositor beside pixman, on the same layers at 1920x1080. Each has its images ready beforehand, and each frame
// clears and fills a target that is reused: floats for sheer, 8 bits for pixman.

#include <benchmark/benchmark.h>
#include <pixman.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <memory>
#include <numbers>
#include <random>

#include "sheer/layers.h"

namespace sheer {
namespace {

constexpr int kWidth = 1920, kHeight = 1080;

using PixmanImage = std::shared_ptr<pixman_image_t>;
PixmanImage own(pixman_image_t* image) { return {image, pixman_image_unref}; }

struct Art {
  LayerImage ours;
  PixmanImage theirs;
};

template <class Alpha>
Art make_art(int width, int height, unsigned hue, const Alpha& alpha_at) {
  std::vector<std::uint8_t> samples;
  const PixmanImage image = own(pixman_image_create_bits(PIXMAN_a8r8g8b8, width, height, nullptr, 0));
  std::uint32_t* words = pixman_image_get_data(image.get());
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const auto alpha = static_cast<unsigned>(std::lround(255 * std::clamp(alpha_at(x + 0.5, y + 0.5), 0.0, 1.0)));
      std::uint32_t word = alpha;
      for (const unsigned color : {(hue + x) % 256, (hue / 256 + y) % 256, hue / 65536 % 256}) {
        samples.push_back(color);
        word = word << 8 | (color * alpha + 127) / 255;
      }
      samples.push_back(alpha);
      *words++ = word;
    }
  }
  return {LayerImage(Pixels{width, height, std::move(samples)}), image};
}

struct LayerStack {
  Composition composition{.size = {kWidth, kHeight}};
  std::vector<PixmanImage> images;  // one for each layer

  void add(const Art& art, Layer layer) {
    layer.image = art.ours;
    composition.layers.push_back(std::move(layer));
    images.push_back(art.theirs);
  }
};

enum class Sprites { discs, squares, faded, turned };

/// 2,000 of 16 sprites, 64 to 192 pixels wide: soft discs, or squares with no clear or opaque texel to skip.
LayerStack sprites(Sprites kind) {
  std::mt19937 random(1);
  std::vector<Art> arts;
  for (int i = 0; i < 16; ++i) {
    const int side = 64 + 128 * i / 15;
    arts.push_back(make_art(side, side, random(), [=](double x, double y) {
      const double distance = std::hypot(x / side - 0.5, y / side - 0.5);
      return kind == Sprites::squares ? 0.6 - 0.7 * distance : 0.8 - 1.6 * distance;
    }));
  }
  LayerStack stack;
  for (int i = 0; i < 2000; ++i) {
    Layer layer{.at = {random() % kWidth - 64.0F, random() % kHeight - 64.0F}};
    if (kind == Sprites::faded) layer.opacity = (50 + random() % 200) / 255.0F;
    if (kind == Sprites::turned) layer.rotation_degrees = 0.5F + random() % 360;
    stack.add(arts[random() % arts.size()], layer);
  }
  return stack;
}

/// 100 of 20 windows, from 480x270 to 1280x720, with round corners. One in five is translucent.
LayerStack panels() {
  std::mt19937 random(2);
  std::vector<Art> arts;
  for (int i = 0; i < 20; ++i) {
    const int width = 480 + static_cast<int>(random() % 801), height = 270 + static_cast<int>(random() % 451);
    arts.push_back(make_art(width, height, random(), [=](double x, double y) {
      const auto past = [](double at, int side) {
        return std::max(0.0, std::abs(at - side / 2.0) - (side / 2.0 - 12));
      };
      return (i % 5 == 0 ? 0.7 : 1) * std::min(1.0, 12.5 - std::hypot(past(x, width), past(y, height)));
    }));
  }
  LayerStack stack;
  for (std::size_t i = 0; i < 100; ++i) {
    const Art& art = arts[i % arts.size()];
    const Size size = art.ours.size();
    stack.add(art, {.at = {random() % (kWidth - size.width + 200) - 100.0F,
                           random() % (kHeight - size.height + 200) - 100.0F}});
  }
  return stack;
}

void draw_with_pixman(const Layer& layer, pixman_image_t* image, pixman_image_t* target) {
  const Size size = layer.image.size();
  const pixman_color_t opacity{0, 0, 0, static_cast<std::uint16_t>(std::lround(layer.opacity * 65535))};
  const PixmanImage mask = layer.opacity < 1 ? own(pixman_image_create_solid_fill(&opacity)) : nullptr;
  int margin = 0;
  if (layer.rotation_degrees != 0) {
    const double angle = layer.rotation_degrees * std::numbers::pi / 180, cos = std::cos(angle), sin = std::sin(angle);
    const double half = size.width / 2.0;
    const pixman_f_transform turn{{{cos, sin, half * (1 - cos - sin)}, {-sin, cos, half * (1 + sin - cos)}, {0, 0, 1}}};
    pixman_transform fixed;
    pixman_transform_from_pixman_f_transform(&fixed, &turn);
    pixman_image_set_transform(image, &fixed);
    pixman_image_set_filter(image, PIXMAN_FILTER_BILINEAR, nullptr, 0);
    margin = static_cast<int>(std::ceil(half * (std::abs(cos) + std::abs(sin) - 1)));
  }
  pixman_image_composite32(PIXMAN_OP_OVER, image, mask.get(), target, -margin, -margin, 0, 0,
                           static_cast<int>(layer.at[0]) - margin, static_cast<int>(layer.at[1]) - margin,
                           size.width + 2 * margin, size.height + 2 * margin);
}

void draw_with_pixman(const LayerStack& stack, pixman_image_t* target) {
  pixman_fill(pixman_image_get_data(target), kWidth, 32, 0, 0, kWidth, kHeight, 0);
  for (std::size_t i = stack.images.size(); i-- > 0;) {
    draw_with_pixman(stack.composition.layers[i], stack.images[i].get(), target);
  }
}

/// In 255ths, of green: proof that both drew the same picture.
double mean_difference(const Image& ours, const std::uint32_t* theirs) {
  double sum = 0;
  for (const PremulRgba& pixel : ours.pixels()) sum += std::abs(255.0 * pixel.g - (*theirs++ >> 8 & 0xff));
  return sum / (kWidth * kHeight);
}

/// The least of a few runs in a row, so that each has the cache to itself.
template <class Work>
void time_into(double& least_ms, const Work& work) {
  for (int run = 0; run < 3; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    least_ms =
        std::min(least_ms, std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }
}

void beside_pixman(benchmark::State& state, const LayerStack& stack) {
  const PixmanImage target = own(pixman_image_create_bits(PIXMAN_a8r8g8b8, kWidth, kHeight, nullptr, 0));
  Image out;
  double pixman_ms = INFINITY, one_ms = INFINITY, two_ms = INFINITY;
  for ([[maybe_unused]] auto iteration : state) {
    time_into(pixman_ms, [&] { draw_with_pixman(stack, target.get()); });
    time_into(two_ms, [&] { compose(stack.composition, {.threads = 2}, out); });
    time_into(one_ms, [&] { compose(stack.composition, {.threads = 1}, out); });
    state.SetIterationTime(one_ms / 1000);
  }
  if (mean_difference(out, pixman_image_get_data(target.get())) > 1.5) state.SkipWithError("the pictures differ");
  state.counters = {{"pixman_ms", pixman_ms},
                    {"sheer_ms", one_ms},
                    {"times_pixman", pixman_ms / one_ms},
                    {"two_threads_gain", one_ms / two_ms}};
}

#define SHEER_BESIDE_PIXMAN(name, stack, rounds) \
  BENCHMARK_CAPTURE(beside_pixman, name, stack)->UseManualTime()->Iterations(rounds)->Unit(benchmark::kMillisecond)

SHEER_BESIDE_PIXMAN(soft_sprites, sprites(Sprites::discs), 10);
SHEER_BESIDE_PIXMAN(square_sprites, sprites(Sprites::squares), 10);
SHEER_BESIDE_PIXMAN(faded_sprites, sprites(Sprites::faded), 10);
SHEER_BESIDE_PIXMAN(turned_sprites, sprites(Sprites::turned), 1);
SHEER_BESIDE_PIXMAN(panels, panels(), 10);

}  // namespace
}  // namespace sheer
