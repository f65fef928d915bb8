// Sorts a pixel's fragments at a vector of samples at once.
#if defined(SHEER_VISIBILITY_SAMPLE_NETWORK_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_SAMPLE_NETWORK_INL_H
#undef SHEER_VISIBILITY_SAMPLE_NETWORK_INL_H
#else
#define SHEER_VISIBILITY_SAMPLE_NETWORK_INL_H
#endif

#include <algorithm>
#include <bit>
#include <vector>

#include "renderer/visibility/resolve/depth_overlap.h"
#include "renderer/visibility/resolve/depth_sort-inl.h"
#include "renderer/visibility/resolve/sample_sort.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Does what `weigh_by_sample` does, with a sorting network whose lanes are samples. Its cost does not depend on how
/// the fragments cross. A key is a depth in its upper bits and a fragment in its lower ones; 0 is none.
class SampleNetwork {
 public:
  SampleNetwork(Tile& tile, int pixel, std::span<const SortKey> order) : tile_(tile), pixel_(pixel), order_(order) {}

  std::vector<glm::vec3> weigh(SampleTransmittances& reaching) {
    std::vector<glm::vec3> weights(order_.size(), glm::vec3(0));
    if (order_.empty()) return weights;
    // Only the front of the list is sorted, if no light gets through that.
    SampleTransmittances through;
    for (std::size_t count = likely_enough(reaching[0]); !weigh_first(count, through = reaching);)
      count = std::min(2 * count, order_.size());
    reaching = through;
    for (std::size_t i = 1; i < layers_.size(); ++i) {
      const PremulRgba& weight = layers_[i].weight;
      if (weight.r + weight.g + weight.b < 1e3F * kFloor) continue;
      weights[layers_[i].place] = glm::vec3(weight.r, weight.g, weight.b) * (1.0F / raster::kSamples);
    }
    return weights;
  }

 private:
  static constexpr float kFloor = 1e-16F;  // keeps products from becoming denormal, which is slow

  struct Sorted {
    PremulRgba transmits, weight;
    raster::Plane inverse_depth;  // from the pixel's centre
    std::uint32_t place;
  };

  HWY_INLINE static Four load_color(const PremulRgba& color) { return hn::LoadU(kFour, &color.r); }
  HWY_INLINE static PremulRgba to_color(Four value) {
    PremulRgba color;
    hn::StoreU(value, kFour, &color.r);
    return color;
  }

  const Fragment& fragment(std::size_t place) const { return tile_.in_pixel[order_[place].fragment]; }

  std::size_t likely_enough(glm::vec3 through) const {
    std::size_t count = 0;
    do {
      const Fragment& next = fragment(count++);
      const float share = static_cast<float>(raster::HWY_NAMESPACE::count(load(next.samples))) / raster::kSamples;
      through *= 1.0F - share * (1.0F - transmittance(tile_, next));
    } while (count < order_.size() && through.r + through.g + through.b > kLeastTransmittance / 4);
    const float farthest = fragment(count - 1).farthest;
    while (count < order_.size() && order_[count].bound >= farthest) ++count;
    return count;
  }

  // Lists the first `count` fragments from back to front. Entry 0 is a clear layer that stands for none. Coplanar
  // fragments get the very same plane, so that their ranks decide their order.
  void list_layers(std::size_t count) {
    layers_.assign(1, {{1, 1, 1, 1}, {}, {}, 0});
    for (std::uint32_t place = 0; place < count; ++place) {
      const glm::vec3 t = transmittance(tile_, fragment(place));
      const raster::Plane& plane = tile_.depths[fragment(place).triangle].plane;
      layers_.push_back(
          {{t.r, t.g, t.b, 0}, {}, {plane.dx, plane.dy, plane.at(kPixels.x[pixel_], kPixels.y[pixel_])}, place});
    }
    std::sort(layers_.begin() + 1, layers_.end(),
              [](const Sorted& a, const Sorted& b) { return a.inverse_depth.origin < b.inverse_depth.origin; });
    for (auto first = layers_.begin() + 1, end = first; first != layers_.end(); first = end) {
      const raster::Plane plane = first->inverse_depth;
      const float own = tile_.depths[fragment(first->place).triangle].tolerance;
      for (end = first + 1; end != layers_.end(); ++end) {
        const float tolerance = own + tile_.depths[fragment(end->place).triangle].tolerance;
        const raster::Plane& other = end->inverse_depth;
        if (other.origin - plane.origin > tolerance || !are_parallel(plane, other, tolerance)) break;
        end->inverse_depth = plane;
      }
      if (end - first == 1) continue;
      std::sort(first, end, [&](const Sorted& a, const Sorted& b) {
        return coplanar_rank(tile_, fragment(a.place).triangle) < coplanar_rank(tile_, fragment(b.place).triangle);
      });
    }
  }

  // Weighs the first `count` fragments. It returns false if light gets past them, so that more are needed.
  bool weigh_first(std::size_t count, SampleTransmittances& through) {
    list_layers(count);
    const bool all = count == order_.size();
    float lowest = all ? order_[0].bound : order_[count].bound;
    for (std::size_t i = 0; all && i < count; ++i) lowest = std::min(lowest, fragment(i).farthest);
    lowest_ = std::max(lowest, 0.0F), highest_ = order_[0].bound;
    index_bits_ = static_cast<int>(std::bit_width(count));
    const auto range = std::bit_cast<std::uint32_t>(highest_) - std::bit_cast<std::uint32_t>(lowest_);
    dropped_bits_ = std::max(static_cast<int>(std::bit_width(range)) + index_bits_ - 31, 0);
    tile_.sample_keys.resize(count + 1);
    for (int sample = 0; sample < raster::kSamples; sample += kLanes) {
      const std::size_t keys = list_keys(sample % 16, sample / 16, all ? -INFINITY : lowest_);
      sort_lanes(tile_.sample_keys.begin(), keys);
      if (!composite(keys, &through[sample]) && !all) return false;
    }
    return true;
  }

  HWY_INLINE std::size_t list_keys(int column, int row, float least_inverse_depth) {
    const FloatTag d;
    const IntTag ints;
    const F columns = hn::Iota(d, static_cast<float>(column));
    const F x = hn::MulAdd(columns, splat(1.0F / 16), splat(raster::sample_x(0, static_cast<float>(row)) - 0.5F));
    const F y =
        hn::MulAdd(columns, splat(-raster::kTurn / 16), splat(raster::sample_y(0, static_cast<float>(row)) - 0.5F));
    SampleKeys* out = tile_.sample_keys.begin();
    for (std::size_t i = layers_.size() - 1; i > 0; --i) {
      const auto& [dx, dy, origin] = layers_[i].inverse_depth;
      const std::array<std::uint8_t, 8> covered{
          static_cast<std::uint8_t>(fragment(layers_[i].place).samples.rows[row] >> column & ((1U << kLanes) - 1))};
      if (covered[0] == 0) continue;
      const F inverse_depth = hn::MulAdd(x, splat(dx), hn::MulAdd(y, splat(dy), splat(origin)));
      const auto hit = hn::And(hn::LoadMaskBits(d, covered.data()), hn::Gt(inverse_depth, splat(least_inverse_depth)));
      const I steps = hn::BitCast(ints, hn::Min(hn::Max(inverse_depth, splat(lowest_)), splat(highest_))) -
                      hn::BitCast(ints, splat(lowest_));
      const I keys =
          hn::ShiftLeftSame(hn::ShiftRightSame(steps, dropped_bits_), index_bits_) + hn::Set(ints, static_cast<int>(i));
      hn::Store(hn::IfThenElseZero(hn::RebindMask(ints, hit), keys), ints, out++->lanes.data());
    }
    return out - tile_.sample_keys.begin();
  }

  // Returns whether these samples let nothing through. What little they do then goes to the last layer.
  HWY_INLINE bool composite(std::size_t count, glm::vec3* reaching) {
    Four through[kLanes];
    for (int lane = 0; lane < kLanes; ++lane)
      through[lane] = load_color({reaching[lane].r, reaching[lane].g, reaching[lane].b, 0});
    Sorted* const layers = layers_.data();
    const std::int32_t index_mask = (1 << index_bits_) - 1;
    for (const SampleKeys& keys : std::span(tile_.sample_keys).first(count)) {
#pragma GCC unroll 8
      for (int lane = 0; lane < kLanes; ++lane) {
        Sorted& layer = layers[keys.lanes[lane] & index_mask];
        hn::StoreU(load_color(layer.weight) + through[lane], kFour, &layer.weight.r);
        through[lane] = hn::MulAdd(through[lane], load_color(layer.transmits), four(kFloor / 1e4F));
      }
    }
    bool closed = true;
    for (int lane = 0; lane < kLanes; ++lane) {
      const PremulRgba t = to_color(through[lane]);
      const bool dark = std::max({t.r, t.g, t.b}) < kLeastTransmittance;
      reaching[lane] = dark ? glm::vec3(0) : glm::vec3(t.r, t.g, t.b);
      Sorted& last = layers[count == 0 ? 0 : tile_.sample_keys[count - 1].lanes[lane] & index_mask];
      if (dark) last.weight = to_color(load_color(last.weight) + through[lane]);
      closed &= dark;
    }
    return closed;
  }

  Tile& tile_;
  int pixel_;
  std::span<const SortKey> order_;
  std::vector<Sorted> layers_;
  float lowest_ = 0, highest_ = 0;
  int index_bits_ = 0, dropped_bits_ = 0;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
