#include "renderer/texture/reduce.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "base/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/texture/reduce.cpp"
#include <hwy/foreach_target.h>

#include "renderer/texture/texels-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::texture::HWY_NAMESPACE {
namespace {

// Under `Weighting::passing`. Not 0, so that there is a colour even where nothing passes.
constexpr float kWeightOfFailing = 1 / 64.0F;

/// A line of texels, one channel after another, with room for whole vectors past its end.
class Line {
 public:
  explicit Line(int width) : stride_(width + 4 * kLanes), values_(4 * stride_) {}
  float* channel(int index) { return values_.data() + index * stride_; }

  HWY_INLINE F4 get(int x) {
    return {load(channel(0) + x), load(channel(1) + x), load(channel(2) + x), load(channel(3) + x)};
  }
  HWY_INLINE void set(int x, const F4& value) {
    store(value.x, channel(0) + x), store(value.y, channel(1) + x);
    store(value.z, channel(2) + x), store(value.w, channel(3) + x);
  }

 private:
  std::size_t stride_;
  std::vector<float> values_;
};

HWY_INLINE F4 load_texels(const std::uint8_t* from) {
  return unpack8(hn::BitCast(kI, hn::LoadU(hn::Repartition<std::uint8_t, decltype(kI)>(), from)));
}

HWY_INLINE F4 load_texels(const std::uint16_t* from) {
  const hn::Repartition<std::uint16_t, decltype(kI)> halves;
  const I low = hn::BitCast(kI, hn::LoadU(halves, from)), high = hn::BitCast(kI, hn::LoadU(halves, from + 2 * kLanes));
  return unpack16(hn::ConcatEven(kI, high, low), hn::ConcatOdd(kI, high, low)) * splat(1 / kFull16);
}

HWY_INLINE F4 load_texels(const float* from) {
  F4 texels;
  hn::LoadInterleaved4(kF, from, texels.x, texels.y, texels.z, texels.w);
  return texels;
}

/// Reads no further than `width`.
template <class Sample>
HWY_INLINE F4 load_texels(const Sample* row, int x, int width) {
  const Sample* from = row + std::size_t{4} * x;
  std::array<Sample, 4 * kLanes> last;
  if (HWY_UNLIKELY(x + kLanes > width)) {
    last = {};
    std::memcpy(last.data(), from, sizeof(Sample) * 4 * (width - x));
    from = last.data();
  }
  return load_texels(from);
}

HWY_INLINE F3 divide_by_alpha(const F3& color, F alpha) {
  return color * hn::IfThenElseZero(alpha > splat(0), splat(1) / alpha);
}

template <bool IsFloat>
HWY_INLINE F4 apply_recipe(const F4& texel, const Recipe& recipe) {
  F3 color = xyz(texel);
  const F alpha = IsFloat ? saturate(texel.w) : texel.w;
  if (!IsFloat && recipe.encoding == Encoding::linear) color = linear_from_srgb(color);
  if (IsFloat && recipe.encoding == Encoding::srgb) color = srgb_from_linear(divide_by_alpha(color, alpha)) * alpha;
  if (IsFloat || recipe.premultiplied) {
    if (recipe.weighting == Weighting::alpha) return join(color, alpha);
    color = divide_by_alpha(color, alpha);
  }
  if (recipe.weighting == Weighting::equal) return join(color, alpha);
  const F weight = recipe.weighting == Weighting::alpha
                       ? alpha
                       : hn::IfThenElse(alpha >= splat(recipe.cutoff), splat(1), alpha * splat(kWeightOfFailing));
  return join(color * weight, weight);
}

template <class Sample>
void add_texels(const Sample* row, int width, Recipe recipe, float weight, bool first, Line& sum) {
  for (int x = 0; x < width; x += kLanes) {
    const F4 texels = apply_recipe<std::is_same_v<Sample, float>>(load_texels(row, x, width), recipe);
    sum.set(x + 1, mul_add(texels, splat(weight), first ? zero4() : sum.get(x + 1)));
  }
}

/// Adds row `y` of the source, which may be a row of its border, to `sum`, whose texel 0 is the left border.
void add_row(const Source& from, const Recipe& recipe, int y, float weight, bool first, Line& sum) {
  const std::size_t start = std::size_t{4} * from.width * std::clamp(y, 0, from.height - 1);
  if (const auto* bytes = std::get_if<const std::uint8_t*>(&from.samples)) {
    add_texels(*bytes + start, from.width, recipe, weight, first, sum);
  } else if (const auto* words = std::get_if<const std::uint16_t*>(&from.samples)) {
    add_texels(*words + start, from.width, recipe, weight, first, sum);
  } else {
    add_texels(std::get<const float*>(from.samples) + start, from.width, recipe, weight, first, sum);
  }
  for (int c = 0; c < 4; ++c) {
    float* values = sum.channel(c);
    values[0] = values[1], values[from.width + 1] = values[from.width];
  }
}

void add_row(const LevelStore& from, int y, float weight, bool first, Line& sum) {
  const int width = from.level.stride;
  const std::uint16_t* row = from.texels + static_cast<std::size_t>(y + 1) * width * from.channels;
  if (from.channels == 1) {
    float* alpha = sum.channel(3);
    for (int x = 0; x < width; ++x) alpha[x] = (first ? 0 : alpha[x]) + weight / kFull16 * static_cast<float>(row[x]);
    return;
  }
  for (int x = 0; x < width; x += kLanes) {
    sum.set(x, mul_add(load_texels(row, x, width), splat(weight), first ? zero4() : sum.get(x)));
  }
}

/// The lines of a level of `from` that make line `index` of one of `to`, by area.
struct Span {
  int first, count;
  std::array<float, 3> weights;
};
Span span_of(int index, int from, int to) {
  if (index < 0 || from == to) return {index, 1, {1}};
  if (index == to) return {from, 1, {1}};
  if (from % 2 == 0) return {2 * index, 2, {0.5F, 0.5F}};
  const float unit = 1 / static_cast<float>(from);
  return {2 * index,
          3,
          {static_cast<float>(to - index) * unit, static_cast<float>(to) * unit, static_cast<float>(index + 1) * unit}};
}

/// `span_of` along one channel of a line, in place.
void halve(float* values, int from, int to) {
  const float right_border = values[from + 1];
  for (int x = 0; x < to; x += kLanes) {
    const float* pairs = values + 1 + 2 * x;
    const F low = load(pairs), high = load(pairs + kLanes);
    const F even = hn::ConcatEven(kF, high, low), odd = hn::ConcatOdd(kF, high, low);
    if (from % 2 == 0) {
      store((even + odd) * splat(0.5F), values + 1 + x);
      continue;
    }
    const F next = hn::ConcatOdd(kF, load(pairs + 1 + kLanes), load(pairs + 1));
    const F index = hn::Iota(kF, static_cast<float>(x)), count = splat(static_cast<float>(to));
    const F sum = even * (count - index) + odd * count + next * (index + splat(1));
    store(sum * splat(1 / static_cast<float>(from)), values + 1 + x);
  }
  values[to + 1] = right_border;
}

HWY_INLINE I quantize(F value, float scale) { return nearest_int(clamp(value * splat(scale * kFull16), 0, kFull16)); }

void store_row(Line& line, float color_scale, int y, const LevelStore& to) {
  const int width = to.level.stride;
  std::uint16_t* row = to.texels + static_cast<std::size_t>(y + 1) * width * to.channels;
  for (int x = 0; x < width; x += kLanes) {
    const F4 texels = line.get(x);
    alignas(32) std::array<std::int32_t, 2 * kLanes> packed;
    std::uint16_t* target = row + static_cast<std::size_t>(x) * to.channels;
    if (to.channels == 1) {
      hn::Store(quantize(texels.w, 1), kI, packed.data());
      std::copy_n(packed.data(), std::min(kLanes, width - x), target);
      continue;
    }
    const I red_green = hn::Or(quantize(texels.x, color_scale), hn::ShiftLeft<16>(quantize(texels.y, color_scale)));
    const I blue_alpha = hn::Or(quantize(texels.z, color_scale), hn::ShiftLeft<16>(quantize(texels.w, 1)));
    hn::StoreInterleaved2(red_green, blue_alpha, kI, packed.data());
    if (x + kLanes <= width) {
      std::memcpy(target, packed.data(), sizeof(packed));
    } else {
      std::memcpy(target, packed.data(), 4 * sizeof(std::uint16_t) * (width - x));
    }
  }
}

using Words = hn::Repartition<std::uint16_t, decltype(kI)>;
using Quads = hn::Repartition<std::uint64_t, decltype(kI)>;  // a texel in each lane
constexpr int kTexelsInVector = kLanes / 2;

HWY_INLINE auto load_words(const std::uint16_t* from) { return hn::LoadU(Words(), from); }
HWY_INLINE auto load_words(const std::uint8_t* from) {
  const auto bytes = hn::PromoteTo(Words(), hn::LoadU(hn::Rebind<std::uint8_t, Words>(), from));
  return hn::Or(bytes, hn::ShiftLeft<8>(bytes));
}

/// The fast path for even sides, where the stored numbers are the filtered ones: means of four, in whole numbers.
/// `top` and `bottom` are rows of `2 * width` texels, and the border's texels lie `border` before and after them.
template <class Sample>
void average_rows(const Sample* top, const Sample* bottom, int border, std::ptrdiff_t width, std::uint16_t* out) {
  const auto average = [&](std::ptrdiff_t left, std::ptrdiff_t right, std::ptrdiff_t x) {
    constexpr int kScale = sizeof(Sample) == 1 ? 257 : 1;
    for (int c = 0; c < 4; ++c) {
      const int sum = top[4 * left + c] + top[4 * right + c] + bottom[4 * left + c] + bottom[4 * right + c];
      out[4 * x + c] = (sum * kScale + 2) / 4;
    }
  };
  average(-border, -border, -1);
  average(2 * width - 1 + border, 2 * width - 1 + border, width);
  std::ptrdiff_t x = 0;
  for (; x + kTexelsInVector <= width; x += kTexelsInVector) {
    const auto column_means = [&](std::ptrdiff_t first) HWY_ATTR {
      return hn::BitCast(Quads(), hn::AverageRound(load_words(top + 4 * first), load_words(bottom + 4 * first)));
    };
    const auto low = column_means(2 * x), high = column_means(2 * x + kTexelsInVector);
    const auto even = hn::BitCast(Words(), hn::ConcatEven(Quads(), high, low));
    const auto odd = hn::BitCast(Words(), hn::ConcatOdd(Quads(), high, low));
    // Rounds down where the first mean rounded up, so that the levels do not creep.
    hn::StoreU(hn::Not(hn::AverageRound(hn::Not(even), hn::Not(odd))), Words(), out + 4 * x);
  }
  for (; x < width; ++x) average(2 * x, 2 * x + 1, x);
}

/// `first` is the source's texel (0, 0), which has `border` lines of texels around it.
template <class Sample>
void average_level(const Sample* first, std::ptrdiff_t stride, int border, const LevelStore& to, int begin, int end) {
  const auto row = [&](int y) { return first + 4 * stride * std::clamp(y, -border, 2 * to.level.height - 1 + border); };
  for (int y = begin - 1; y < end - 1; ++y) {
    std::uint16_t* out = to.texels + 4 * (static_cast<std::size_t>(y + 1) * to.level.stride + 1);
    average_rows(row(2 * y), row(2 * y + 1), border, to.level.width, out);
  }
}

/// The bytes of `source` if the recipe changes nothing in them, or else null.
const std::uint8_t* plain_bytes(const Source& source, const Recipe& recipe) {
  const auto* bytes = std::get_if<const std::uint8_t*>(&source.samples);
  const bool plain =
      recipe.encoding != Encoding::linear && recipe.weighting == Weighting::equal && !recipe.premultiplied;
  return bytes != nullptr && plain ? *bytes : nullptr;
}

}  // namespace

/// Rows `begin` to `end` of `to`, counting its border, from `source` or else from `larger`.
void fill_rows(const Source* source, const Recipe& recipe, const LevelStore* larger, const LevelStore& to, int begin,
               int end) {
  const int width = source ? source->width : larger->level.width;
  const int height = source ? source->height : larger->level.height;
  if (width == 2 * to.level.width && height == 2 * to.level.height && to.channels == 4) {
    if (!source) {
      const std::ptrdiff_t stride = larger->level.stride;
      return average_level(larger->texels + 4 * (stride + 1), stride, 1, to, begin, end);
    }
    if (const std::uint8_t* bytes = plain_bytes(*source, recipe)) return average_level(bytes, width, 0, to, begin, end);
  }
  Line line(width);
  for (int y = begin - 1; y < end - 1; ++y) {
    const Span span = span_of(y, height, to.level.height);
    for (int k = 0; k < span.count; ++k) {
      if (source) {
        add_row(*source, recipe, span.first + k, span.weights[k], k == 0, line);
      } else {
        add_row(*larger, span.first + k, span.weights[k], k == 0, line);
      }
    }
    if (width != to.level.width) {
      for (int c = 4 - to.channels; c < 4; ++c) halve(line.channel(c), width, to.level.width);
    }
    store_row(line, source ? 1 / to.color_range : 1, y, to);
  }
}

}  // namespace sheer::texture::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::texture {

HWY_EXPORT(fill_rows);

namespace {

void fill_in_parallel(const Source* source, const Recipe& recipe, const LevelStore* larger, const LevelStore& to) {
  constexpr int kTexelsInPiece = 16384;
  const int grain = std::max(1, kTexelsInPiece / to.level.stride);
  parallel_for(to.level.height + 2, grain, [&](std::size_t begin, std::size_t end) {
    HWY_DYNAMIC_DISPATCH(fill_rows)(source, recipe, larger, to, static_cast<int>(begin), static_cast<int>(end));
  });
}

}  // namespace

void fill_level(const Source& from, const Recipe& recipe, const LevelStore& to) {
  fill_in_parallel(&from, recipe, nullptr, to);
}

void fill_level(const LevelStore& from, const LevelStore& to) { fill_in_parallel(nullptr, {}, &from, to); }

}  // namespace sheer::texture
#endif
