#include "renderer/material/cutout_map.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <span>
#include <type_traits>

#include "base/encoded_bitmap.h"
#include "base/lanes-inl.h"
#include "base/parallel.h"
#include "renderer/texture/mipmap.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::material {
namespace {

// A texel is measured four parts at a time, which the baseline target does as well as any.
using namespace simd::HWY_NAMESPACE;

using Grid = CutoutMap::Grid;

constexpr std::size_t kRowsPerTask = 32;
// The finest level divides each texel as far as this budget allows; nearer than that, alpha itself is sampled.
constexpr std::size_t kMostSubdividedCells = 1 << 20;
constexpr int kSplit = 4;  // a mixed texel is measured in this many parts a side

template <class Sample>
std::uint16_t to_16_bits(Sample alpha) {
  if constexpr (std::is_floating_point_v<Sample>) {
    return alpha > 0 ? static_cast<std::uint16_t>(std::lround(std::min(alpha, 1.0F) * 65535)) : 0;
  } else {
    return sizeof(Sample) == 1 ? alpha * 257 : alpha;
  }
}

// Clamping and mirroring put the same texels in the border.
std::uint64_t border_key(const scene::TextureUse& use) {
  return (use.wrap_u == Wrap::repeat ? 1 : 0) | (use.wrap_v == Wrap::repeat ? 2 : 0);
}

Grid make_grid(int width, int height, float cells_per_texel) {
  // Rows that are a power of two apart would crowd into a few sets of the processor's cache.
  const int stride = width % 128 == 0 ? width + 64 : width;
  return {width, height, stride, cells_per_texel,
          std::vector<std::uint8_t>(static_cast<std::size_t>(stride) * height + 3)};
}

using TexelCoverage = std::array<Four, kSplit>;  // by row

// The share of each part of a texel in which the bilinear alpha passes, taking it as linear within the part.
HWY_INLINE TexelCoverage measure_texel(const AlphaPlane& alpha, int x, int y, float threshold) {
  const Four outwards = lanes_of(0.375F, 0.125F, 0.125F, 0.375F);
  const auto to_the_sides = [](const std::uint16_t* texel) {
    return hn::ConcatLowerLower(kFour, four(texel[1]), four(texel[-1]));
  };
  const Four centre = four(*alpha.at(x, y)), along_x = to_the_sides(alpha.at(x, y)) - centre;
  TexelCoverage shares;
#pragma GCC unroll 4
  for (int row = 0; row < kSplit; ++row) {
    const std::uint16_t* other = alpha.at(x, row < kSplit / 2 ? y - 1 : y + 1);
    const Four down = four(row == 0 || row == kSplit - 1 ? 0.375F : 0.125F), along_y = four(*other) - centre;
    const Four twist = to_the_sides(other) - centre - along_x - along_y;
    const Four slope_x = along_x + twist * down, slope_y = along_y + twist * outwards;
    const Four above = centre + slope_x * outwards + along_y * down - four(threshold);
    const Four span = hn::Max(hn::Abs(slope_x), hn::Abs(slope_y)) * four(1.0F / kSplit) + four(0.01F);
    shares[row] = four(0.5F) + above / hn::Max(span, hn::Abs(above + above));
  }
  return shares;
}

// The alpha of stacked copies, at the middle of each part of a texel.
HWY_INLINE TexelCoverage blend_texel(const AlphaPlane& alpha, int x, int y, bool nearest, int copies) {
  const Four far = four(nearest ? 0 : 0.375F), near = four(nearest ? 0 : 0.125F);
  const auto along_row = [&, outwards = lanes_of(3, 1, 1, 3) * near](const std::uint16_t* texel) {
    const Four own = four(*texel), sides = hn::ConcatLowerLower(kFour, four(texel[1]), four(texel[-1]));
    return (own + (sides - own) * outwards) * four(1.0F / 65535);
  };
  const Four own = along_row(alpha.at(x, y)), up = along_row(alpha.at(x, y - 1)) - own,
             down = along_row(alpha.at(x, y + 1)) - own;
  const auto stacked = [&](Four one) { return copies == 1 ? one : one * (four(2) - one); };
  return {stacked(own + up * far), stacked(own + up * near), stacked(own + down * near), stacked(own + down * far)};
}

/// Writes a texel's `split` by `split` cells.
HWY_INLINE void store_texel(const TexelCoverage& shares, int split, std::uint8_t* cells, std::size_t stride) {
  const auto bytes = [](Four sums, float parts) { return hn::NearestInt(sums * four(255 / parts)); };
  if (split == 1) {
    *cells = hn::GetLane(bytes(hn::SumOfLanes(kFour, shares[0] + shares[1] + shares[2] + shares[3]), 16));
  } else if (split == 2) {
    for (int row = 0; row < 2; ++row) {
      const Four both = shares[2 * row] + shares[2 * row + 1];
      const auto pairs = bytes(both + hn::Shuffle2301(both), 4);
      cells[row * stride] = hn::GetLane(pairs), cells[row * stride + 1] = hn::GetLane(hn::Broadcast<2>(pairs));
    }
  } else {
    const hn::FixedTag<std::uint8_t, kSplit> line;
    for (int row = 0; row < kSplit; ++row)
      hn::StoreU(hn::DemoteTo(line, bytes(shares[row], 1)), line, cells + row * stride);
  }
}

Grid finest_level(const AlphaPlane& alpha, bool nearest, float threshold, int copies) {
  int split = kSplit;
  while (split > 1 && alpha.texels.size() * split * split > kMostSubdividedCells * 9 / 8) split /= 2;
  Grid grid = make_grid(alpha.width * split, alpha.height * split, static_cast<float>(split));
  const int least_passing = static_cast<int>(std::ceil(std::clamp(threshold, 0.0F, 2.0F) * 65535));
  // `passes` scores a texel as 2 if all of it passes, as 1 if some of it does, and otherwise as 0.
  const int least_whole = copies > 0 ? 65535 : least_passing, least_some = copies > 0 ? 1 : least_passing;
  const auto passes = [=](int texel) {
    return static_cast<int>(texel >= least_whole) + static_cast<int>(texel >= least_some);
  };
  parallel_for(alpha.height, kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    const int width = alpha.width;
    std::vector<std::uint8_t> in_column(width + 2), in_block(width);  // sums of those scores, over 3 texels and over 9
    std::vector<int> mixed(width);
    for (int y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      const std::uint16_t *own = alpha.at(-1, y), *above = alpha.at(-1, y - 1), *below = alpha.at(-1, y + 1);
      std::uint8_t* __restrict columns = in_column.data();
      std::uint8_t* __restrict blocks = in_block.data();
      for (int x = 0; x < width + 2; ++x) columns[x] = passes(above[x]) + passes(own[x]) + passes(below[x]);
      for (int x = 0; x < width; ++x) blocks[x] = columns[x] + columns[x + 1] + columns[x + 2];
      for (int x = 0; nearest && x < width; ++x) blocks[x] = 9 * passes(own[x + 1]);
      std::uint8_t* __restrict cells = &grid.cells[static_cast<std::size_t>(y) * split * grid.stride];
      // Most texels wholly pass or wholly fail. The others are then measured one by one.
      const int shift = std::countr_zero(static_cast<unsigned>(split));
      for (int x = 0; split == 1 && x < width; ++x) cells[x] = blocks[x] == 18 ? 255 : 0;
      for (int x = 0; split > 1 && x < width * split; ++x) cells[x] = blocks[x >> shift] == 18 ? 255 : 0;
      for (int row = 1; row < split; ++row) std::memcpy(cells + row * grid.stride, cells, grid.width);
      int count = 0;
      for (int x = 0; x < width; ++x) mixed[count] = x, count += static_cast<std::uint8_t>(blocks[x] - 1) < 17 ? 1 : 0;
      for (const int x : std::span(mixed).first(count)) {
        store_texel(
            copies > 0 ? blend_texel(alpha, x, y, nearest, copies) : measure_texel(alpha, x, y, least_passing - 0.5F),
            split, cells + x * split, grid.stride);
      }
    }
  });
  return grid;
}

// A cell at the far border may hang over it, and counts only for what it has of the texture.
Grid halve(const Grid& fine, const AlphaPlane& alpha) {
  Grid coarse = make_grid((fine.width + 1) / 2, (fine.height + 1) / 2, fine.cells_per_texel / 2);
  const auto second_weight = [&](int cell, int texels) {
    const float inside = std::clamp(texels * fine.cells_per_texel - static_cast<float>(2 * cell + 1), 0.0F, 1.0F);
    return inside / (1 + inside);
  };
  parallel_for(coarse.height, kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    for (int y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      const std::uint8_t* top = &fine.cells[static_cast<std::size_t>(2 * y) * fine.stride];
      const std::uint8_t* bottom = 2 * y + 1 < fine.height ? top + fine.stride : top;
      std::uint8_t* __restrict out = &coarse.cells[static_cast<std::size_t>(y) * coarse.stride];
      const float down = second_weight(y, alpha.height);
      const int plain = down == 0.5F ? coarse.width - 1 : 0;
      for (int x = 0; x < plain; ++x) {
        // Rounds halves up and down in turn, so that the levels do not creep.
        out[x] = (top[2 * x] + top[2 * x + 1] + bottom[2 * x] + bottom[2 * x + 1] + 1 + ((x ^ y) & 1)) >> 2;
      }
      for (int x = plain; x < coarse.width; ++x) {
        const float across = second_weight(x, alpha.width);
        const auto mix = [&](const std::uint8_t* row) { return row[2 * x] + across * (row[2 * x + 1] - row[2 * x]); };
        out[x] = static_cast<std::uint8_t>(std::lrint(mix(top) + down * (mix(bottom) - mix(top))));
      }
    }
  });
  return coarse;
}

// Each cell becomes the mean of 3x3, in which its own row and column count `kMiddle` times. A tap then reads what lies
// around it, and not around the nearest cell's centre.
template <int kMiddle>
Grid blurred(const Grid& sharp, const scene::TextureUse& use) {
  constexpr int kTotal = (kMiddle + 2) * (kMiddle + 2);
  Grid grid = make_grid(sharp.width, sharp.height, sharp.cells_per_texel);
  const int width = sharp.width;
  parallel_for(sharp.height, kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    std::vector<std::uint16_t> columns(width + 2);
    std::uint16_t* __restrict const sums = columns.data() + 1;
    for (int y = static_cast<int>(begin); y < static_cast<int>(end); ++y) {
      const auto row = [&](int at) {
        return &sharp
                    .cells[static_cast<std::size_t>(texture::wrap_border(at, sharp.height, use.wrap_v)) * sharp.stride];
      };
      const std::uint8_t *above = row(y - 1), *own = row(y), *below = row(y + 1);
      for (int x = 0, count = width; x < count; ++x) sums[x] = above[x] + kMiddle * own[x] + below[x];
      for (const int x : {-1, width}) sums[x] = sums[texture::wrap_border(x, width, use.wrap_u)];
      std::uint8_t* __restrict out = &grid.cells[static_cast<std::size_t>(y) * grid.stride];
      for (int x = 0, count = width; x < count; ++x)
        out[x] = static_cast<std::uint16_t>(sums[x - 1] + kMiddle * sums[x] + sums[x + 1] + kTotal / 2) / kTotal;
    }
  });
  return grid;
}

}  // namespace

AlphaPlane::AlphaPlane(const scene::TextureUse& use) {
  if (!use || !header_of(use.bitmap).may_have_alpha) {
    texels.assign(9, 65535);
    return;
  }
  width = use.bitmap->width, height = use.bitmap->height;
  texels.resize(static_cast<std::size_t>(width + 2) * (height + 2));
  const auto wrapped = [](int i, int size, Wrap wrap) {
    return wrap == Wrap::repeat ? (i + size) % size : std::clamp(i, 0, size - 1);
  };
  const auto fill = [&](const auto& samples) {
    parallel_for(height + 2, kRowsPerTask, [&](std::size_t begin, std::size_t end) {
      for (std::size_t row = begin; row < end; ++row) {
        const auto* in = &samples[std::size_t{4} * width * wrapped(static_cast<int>(row) - 1, height, use.wrap_v)];
        std::uint16_t* out = &texels[row * (width + 2) + 1];
        for (int x = 0, columns = width; x < columns; ++x) out[x] = to_16_bits(in[4 * x + 3]);
        out[-1] = out[wrapped(-1, width, use.wrap_u)];
        out[width] = out[wrapped(width, width, use.wrap_u)];
      }
    });
  };
  std::visit(fill, pixels_of(use.bitmap).samples);
}

CutoutMap::CutoutMap(const AlphaPlane& alpha, const scene::TextureUse& use, float threshold, int copies) {
  levels.push_back(finest_level(alpha, use.nearest, threshold, copies));
  while (levels.back().width > 1 || levels.back().height > 1) levels.push_back(halve(levels.back(), alpha));
  Grid finest = use.nearest ? levels[0] : blurred<5>(levels[0], use);
  for (Grid& level : levels) level = blurred<1>(level, use);
  levels.insert(levels.begin(), std::move(finest));
}

std::shared_ptr<const AlphaPlane> alpha_plane_of(const scene::TextureUse& use, Cache& cache) {
  return cache.get<AlphaPlane>(
      use.bitmap, border_key(use), [&] { return AlphaPlane(use); },
      std::uint64_t{2} * use.bitmap->width * use.bitmap->height);
}

Cutout::Cutout(const std::shared_ptr<const scene::Material>& material, Cache& cache, int blended_copies)
    : rule(*material), copies(blended_copies) {
  const scene::TextureUse& use = material->base_color_texture;
  const auto source = use ? std::shared_ptr<const void>(use.bitmap) : material;
  const float threshold = rule.texel_cutoff();
  const std::uint64_t test = std::uint64_t{std::bit_cast<std::uint32_t>(threshold)} << 1 | (use.nearest ? 1 : 0);
  alpha = use ? alpha_plane_of(use, cache) : std::make_shared<AlphaPlane>(use);
  map = cache.get<CutoutMap>(
      source, test << 4 | copies << 2 | border_key(use), [&] { return CutoutMap(*alpha, use, threshold, copies); },
      alpha->texels.size() * 7 / 3);
}

}  // namespace sheer::material
HWY_AFTER_NAMESPACE();
