#include <cmath>
#include <functional>
#include <utility>

#include "base/color.h"
#include "realtime/texture_tools/repairs.h"
#include "realtime/texture_tools/texels.h"

namespace sheer::texture_tools {
namespace {

int least_passing_sample(float cutoff, int largest) {
  return static_cast<int>(std::ceil(double{cutoff} * largest * (1 - 1e-7)));  // 0.2F is a little above 51/255
}

Image premultiplied_image(const Bitmap& bitmap, ColorSpace space) {
  const SampleCodec codec(bit_depth_of(bitmap), space);
  Image image(bitmap.width, bitmap.height, space);
  parallel_for(texel_count(bitmap), 1 << 14, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const auto [r, g, b, a] = texel_at(bitmap, i);
      image.pixels()[i] = premultiply({codec.color(r), codec.color(g), codec.color(b), codec.alpha(a)});
    }
  });
  return image;
}

/// Changes a level's alpha so that the wanted share passes the test. The texels with most alpha pass; 0 stays 0, and
/// 1 stays 1.
class CoverageKeeper {
 public:
  CoverageKeeper(const Image& level, double coverage, int least_passing, int largest)
      : least_passing_(least_passing), largest_(largest) {
    std::vector<Rank> ranks(level.pixels().size());
    for (std::size_t i = 0; i < ranks.size(); ++i) ranks[i] = rank(level.pixels()[i].a, i);
    const auto passing = std::llround(coverage * static_cast<double>(ranks.size()));
    if (passing == 0) return;
    std::ranges::nth_element(ranks, ranks.begin() + passing - 1, std::greater());
    last_to_pass_ = ranks[passing - 1];
  }

  int alpha_sample(float alpha, std::size_t index) const {
    if (alpha == 0) return 0;
    const double threshold = std::min(last_to_pass_.first, 1.0F);
    if (rank(alpha, index) < last_to_pass_) {
      const double kept = last_to_pass_.first > 1 ? alpha * largest_ : alpha / threshold * least_passing_;
      return std::min<int>(least_passing_ - 1, std::lround(kept));
    }
    const double share = alpha >= 1 ? 1 : (alpha - threshold) / (1 - threshold);
    return least_passing_ + static_cast<int>(std::lround(share * (largest_ - least_passing_)));
  }

 private:
  using Rank = std::pair<float, std::uint32_t>;

  /// Thin strokes blur to one alpha all over, which no scale can part. Steps of the golden ratio spread those that
  /// pass evenly.
  static Rank rank(float alpha, std::size_t index) { return {alpha, static_cast<std::uint32_t>(index) * 0x9e3779b9U}; }

  int least_passing_, largest_;
  Rank last_to_pass_{2, 0};  // none
};

}  // namespace

double coverage_at(const Bitmap& bitmap, float cutoff) {
  const int least = least_passing_sample(cutoff, (1 << bit_depth_of(bitmap)) - 1);
  std::size_t passing = 0;
  for (std::size_t i = 0; i < texel_count(bitmap); ++i) passing += texel_at(bitmap, i)[3] >= least ? 1 : 0;
  return static_cast<double>(passing) / static_cast<double>(texel_count(bitmap));
}

std::vector<Bitmap> mip_levels(const Bitmap& straight, ColorSpace space, int bit_depth, std::optional<float> cutoff) {
  const SampleCodec codec(bit_depth, space);
  std::vector<Bitmap> levels;
  levels.push_back(with_bit_depth(straight, bit_depth));
  const double coverage = cutoff ? coverage_at(levels[0], *cutoff) : 0;
  // Each level comes from the true one before it, never from one whose alpha was changed or rounded.
  for (Image level = premultiplied_image(straight, space); level.pixels().size() > 1;) {
    const int width = std::max(1, level.width() / 2), height = std::max(1, level.height() / 2);
    level = shrink(level, {0, 0, level.width(), level.height()}, width, height);
    std::optional<CoverageKeeper> keeper;
    if (cutoff) keeper.emplace(level, coverage, least_passing_sample(*cutoff, codec.largest()), codec.largest());
    levels.push_back(make_bitmap(width, height, bit_depth, [&](std::size_t index) {
      const StraightRgba color = unpremultiply(level.pixels()[index]);
      return Texel{codec.color_sample(color.r), codec.color_sample(color.g), codec.color_sample(color.b),
                   keeper ? keeper->alpha_sample(color.a, index) : codec.alpha_sample(color.a)};
    }));
  }
  for (Bitmap& level : levels) bleed(level);
  return levels;
}

}  // namespace sheer::texture_tools
