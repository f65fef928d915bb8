#include <fmt/format.h>

#include <cmath>

#include "realtime/texture_tools/repairs.h"
#include "realtime/texture_tools/texels.h"

namespace sheer::texture_tools {
namespace {

using Finding = std::optional<TextureFinding>;
using enum TextureFinding::Kind;

/// Reads a bitmap of either depth as numbers from 0 to 1, as they are stored.
struct StoredTexels {
  const Bitmap& bitmap;
  float largest = static_cast<float>((1 << bit_depth_of(bitmap)) - 1);

  StraightRgba operator[](std::size_t index) const {
    const auto [r, g, b, a] = texel_at(bitmap, index);
    return {r / largest, g / largest, b / largest, a / largest};
  }
  StraightRgba at(int x, int y) const { return (*this)[static_cast<std::size_t>(y) * bitmap.width + x]; }
};

float brightness(const StraightRgba& color) { return std::max({color.r, color.g, color.b}); }

struct AlphaCounts {
  std::size_t clear = 0, soft = 0, solid = 0;  // `soft` is from 0.1 to 0.9
  bool opaque = true;
};

AlphaCounts count_alphas(const StoredTexels& texels) {
  AlphaCounts counts;
  for (std::size_t i = 0; i < texel_count(texels.bitmap); ++i) {
    const float alpha = texels[i].a;
    ++(alpha < 0.1F ? counts.clear : alpha > 0.9F ? counts.solid : counts.soft);
    counts.opaque &= alpha == 1;
  }
  return counts;
}

std::string space_flag(ColorSpace space) { return space == ColorSpace::linear ? " --color-space linear" : ""; }

/// A clear texel whose colour is unlike that of every visible neighbour, by enough to show at that neighbour's alpha.
Finding find_fringe(const StoredTexels& texels) {
  constexpr float kVisibleDifference = 0.1F, kShareOfBorder = 0.05F;
  const int width = texels.bitmap.width, height = texels.bitmap.height;
  std::size_t border = 0, stained = 0, darker = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const StraightRgba hidden = texels.at(x, y);
      if (hidden.a > 0) continue;
      float difference = 1, alpha = 0, neighbour_brightness = 0;
      for (int v = std::max(y - 1, 0); v <= std::min(y + 1, height - 1); ++v) {
        for (int u = std::max(x - 1, 0); u <= std::min(x + 1, width - 1); ++u) {
          const StraightRgba seen = texels.at(u, v);
          if (seen.a == 0) continue;
          difference = std::min(difference, brightness({std::abs(seen.r - hidden.r), std::abs(seen.g - hidden.g),
                                                        std::abs(seen.b - hidden.b)}));
          alpha = std::max(alpha, seen.a);
          neighbour_brightness = std::max(neighbour_brightness, brightness(seen));
        }
      }
      border += alpha > 0 ? 1 : 0;
      if (difference * alpha < kVisibleDifference) continue;
      ++stained;
      darker += brightness(hidden) < neighbour_brightness ? 1 : 0;
    }
  }
  if (stained == 0 || stained < kShareOfBorder * border) return {};
  return {{fringe,
           fmt::format("Filtering will draw a {} fringe: {:.0f}% of the clear texels at its edges hide another colour.",
                       2 * darker > stained ? "dark" : "pale or coloured", 100.0 * stained / border),
           "bleed"}};
}

/// No colour is above its alpha, though many texels are so faint that the texture's own colours would be.
bool looks_premultiplied(const Bitmap& bitmap, ColorSpace space) {
  const SampleCodec codec(bit_depth_of(bitmap), space);
  const int rounding = codec.largest() / 255;
  double color_sum = 0, alpha_sum = 0;
  for (std::size_t i = 0; i < texel_count(bitmap); ++i) {
    const auto [r, g, b, a] = texel_at(bitmap, i);
    if (codec.color(std::max({r - rounding, g - rounding, b - rounding, 0})) > codec.alpha(a)) return false;
    color_sum += codec.color(std::max({r, g, b}));
    alpha_sum += codec.alpha(a);
  }
  std::size_t telling = 0, translucent = 0;
  for (std::size_t i = 0; i < texel_count(bitmap); ++i) {
    const auto [r, g, b, a] = texel_at(bitmap, i);
    translucent += a > 0 && a < codec.largest() ? 1 : 0;
    telling += std::max({r, g, b}) > rounding && codec.alpha(a) * alpha_sum < 0.75 * color_sum ? 1 : 0;
  }
  return telling > 0 && 20 * telling >= translucent;
}

Finding find_premultiplied(const Bitmap& bitmap, ColorSpace given) {
  // What was premultiplied in sRGB passes the test for linear light too, so sRGB's is the one that tells.
  const bool srgb = looks_premultiplied(bitmap, ColorSpace::srgb);
  if (!srgb && (given != ColorSpace::linear || !looks_premultiplied(bitmap, given))) return {};
  return {{premultiplied,
           "It looks premultiplied: no colour is above its alpha. Unless it is blended with One OneMinusSrcAlpha, "
           "its edges will be too dark.",
           "unpremultiply" + space_flag(srgb ? ColorSpace::srgb : given)}};
}

Finding find_dark_box(const StoredTexels& texels, ColorSpace space) {
  constexpr float kBlack = 0.04F, kBright = 0.25F, kShareOfRim = 0.95F;
  const int width = texels.bitmap.width, height = texels.bitmap.height;
  std::size_t rim = 0, black_rim = 0;
  float peak = 0;
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const float value = brightness(texels.at(x, y));
      peak = std::max(peak, value);
      if (x > 0 && y > 0 && x < width - 1 && y < height - 1) continue;
      ++rim;
      black_rim += value < kBlack ? 1 : 0;
    }
  }
  if (peak < kBright || black_rim < kShareOfRim * rim) return {};
  return {{dark_box,
           "It is light on black with no alpha. Blended, or added to a target whose alpha counts, its whole square "
           "will show as a dark box.",
           "from-additive" + space_flag(space)}};
}

Finding find_thinning(const Bitmap& bitmap, float cutoff) {
  // Smaller levels have too few texels for their share to mean much.
  constexpr std::size_t kFewestTexels = 256;
  constexpr double kTolerance = 0.1;
  const double full = coverage_at(bitmap, cutoff);
  if (full == 0 || full == 1) return {};
  double worst = 1;
  Size worst_size;
  for (const Bitmap& level : mip_levels(bitmap, ColorSpace::srgb, bit_depth_of(bitmap), {})) {
    const double ratio = coverage_at(level, cutoff) / full, count = static_cast<double>(texel_count(level));
    if (count < kFewestTexels || std::abs(ratio - 1) * full * count < 4) continue;
    if (std::abs(ratio - 1) > std::abs(worst - 1)) worst = ratio, worst_size = {level.width, level.height};
  }
  if (std::abs(worst - 1) < kTolerance) return {};
  return {{thinning,
           fmt::format(
               "Under an alpha test at {:.3g} it will {} with distance: its {}x{} mipmap has {:.0f}% of its coverage.",
               cutoff, worst < 1 ? "thin out" : "swell", worst_size.width, worst_size.height, 100 * worst),
           fmt::format("mips --cutoff {}", cutoff)}};
}

}  // namespace

std::vector<TextureFinding> find_problems(const Bitmap& bitmap, const Usage& usage) {
  std::vector<TextureFinding> findings;
  const auto note = [&](Finding finding) {
    if (finding) findings.push_back(std::move(*finding));
    return finding.has_value();
  };
  const StoredTexels texels{bitmap};
  const AlphaCounts alphas = count_alphas(texels);
  if (alphas.opaque) {
    if (usage.blended) note(find_dark_box(texels, usage.space));
    return findings;
  }
  // Black under the clear texels of a premultiplied texture is right.
  if (!note(find_premultiplied(bitmap, usage.space))) note(find_fringe(texels));
  const bool cut_out = usage.guess_cutoff && alphas.clear > 0 && alphas.solid > alphas.soft;
  if (usage.cutoff || cut_out) note(find_thinning(bitmap, usage.cutoff.value_or(0.5F)));
  return findings;
}

}  // namespace sheer::texture_tools
