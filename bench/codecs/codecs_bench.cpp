#include <benchmark/benchmark.h>

#include <cmath>
#include <random>

#include "formats/images/decode.h"
#include "sheer/image.h"

namespace sheer {
namespace {

/// Like a render: a shaded, grainy ball on a clear background.
Image ball() {
  constexpr int kSide = 1024;
  Image image(kSide, kSide);
  std::mt19937 random(1);
  for (int y = 0; y < kSide; ++y) {
    for (int x = 0; x < kSide; ++x) {
      const float u = 2.4F * x / kSide - 1.2F, v = 2.4F * y / kSide - 1.2F;
      if (u * u + v * v >= 1) continue;
      const float light = std::sqrt(1 - u * u - v * v) * (0.9F + static_cast<float>(random() % 100) / 2000);
      image.at(x, y) = {light, light * (0.5F + 0.4F * std::sin(20 * u)), light * 0.2F, 1};
    }
  }
  return image;
}

void encode(benchmark::State& state, ImageFormat format, int bit_depth) {
  const Image image = ball();
  std::size_t bytes = 0;
  for ([[maybe_unused]] auto iteration : state) bytes = encode_image(image, format, {.bit_depth = bit_depth}).size();
  state.counters["bytes"] = static_cast<double>(bytes);
}
BENCHMARK_CAPTURE(encode, png, ImageFormat::png, 8)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(encode, png16, ImageFormat::png, 16)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(encode, jpeg, ImageFormat::jpeg, 8)->Unit(benchmark::kMillisecond);

void decode(benchmark::State& state, ImageFormat format) {
  const std::vector<std::uint8_t> bytes = encode_image(ball(), format);
  for ([[maybe_unused]] auto iteration : state) benchmark::DoNotOptimize(images::decode_image(bytes, {}));
}
BENCHMARK_CAPTURE(decode, png, ImageFormat::png)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(decode, jpeg, ImageFormat::jpeg)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace sheer
