// Resolves whole layers in a vector of pixels at once.
#if defined(SHEER_VISIBILITY_PACKET_RESOLVE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_PACKET_RESOLVE_INL_H
#undef SHEER_VISIBILITY_PACKET_RESOLVE_INL_H
#else
#define SHEER_VISIBILITY_PACKET_RESOLVE_INL_H
#endif

#include <algorithm>
#include <bit>

#include "renderer/raster/area-inl.h"
#include "renderer/visibility/depth_sort-inl.h"
#include "renderer/visibility/pixel_sum-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Sorts and composites `tile.layers`, with a pixel in each lane. Two layers that cross share weight by the area in
/// which each is in front. That is exact for a pair; with more it takes the areas as independent, and adds up a bound
/// on the error. Where that could show, or where the pixel has other fragments, the layers concerned become fragments.
/// Those in front of them become one, and those behind go over the background.
class PacketResolve {
 public:
  HWY_INLINE explicit PacketResolve(Tile& tile) : tile_(tile), buffer_(tile.layers) {}

  HWY_INLINE void run(int first_pixel) {
    first_pixel_ = first_pixel;
    const I counts = hn::Load(kI, &buffer_.counts[first_pixel]);
    const int most = hn::GetLane(hn::MaxOfLanes(kI, counts));
    if (most == 0) return;
    ++tile_.paths[PathCounts::packet];
    sort(counts, most);
    const bool overlap = fetch(most);
    if (count_ == 0) return;
    Range tangled{splat(-INFINITY), splat(INFINITY)};
    const M failed = overlap ? cross(tangled) : hn::FirstN(kF, 0);

    Range between = range_of_fragments();
    const M mixed = hn::Or(between.nearest >= between.farthest, failed);
    if (!any(mixed))
      return put_over_background(composite(overlap, [](const PacketLayer&) HWY_ATTR { return hn::FirstN(kF, kLanes); }),
                                 tile_, first_pixel);
    const M takes_tangled =
        hn::Or(failed, hn::And(between.nearest >= tangled.farthest, between.farthest <= tangled.nearest));
    between.nearest = hn::IfThenElse(takes_tangled, hn::Max(between.nearest, tangled.nearest), between.nearest);
    between.farthest = hn::IfThenElse(takes_tangled, hn::Min(between.farthest, tangled.farthest), between.farthest);
    put_over_background(
        composite(overlap, [&](const PacketLayer& layer) HWY_ATTR { return lanes(layer.nearest) < between.farthest; }),
        tile_, first_pixel);
    const auto is_before = [&](const PacketLayer& layer) HWY_ATTR {
      return hn::And(hn::And(mixed, lanes(layer.nearest) > splat(0)), lanes(layer.farthest) > between.nearest);
    };
    add_merged(composite(overlap, is_before), lane_bits(kF, is_before(buffer_.sorted[0])));
    for (const PacketLayer& layer : std::span(buffer_.sorted).first(count_)) {
      const M inside = hn::And(lanes(layer.nearest) >= between.farthest, lanes(layer.farthest) <= between.nearest);
      for (unsigned rest = lane_bits(kF, inside); rest != 0; rest &= rest - 1)
        add_fragment(layer, std::countr_zero(rest));
    }
  }

 private:
  static constexpr int kMostOverlapping = 96;
  static constexpr float kMostAlpha = 0.9F;
  static constexpr float kMostError = 1.0F / 128;  // of the weights

  struct Range {
    F nearest, farthest;
  };

  template <class T>
  HWY_INLINE static F lanes(const std::array<T, kMaxLanes>& field) {
    return hn::BitCast(kF, hn::Load(hn::Rebind<T, FloatTag>(), field.data()));
  }
  template <class T>
  HWY_INLINE static void keep(F value, std::array<T, kMaxLanes>& field) {
    hn::Store(hn::BitCast(hn::Rebind<T, FloatTag>(), value), hn::Rebind<T, FloatTag>(), field.data());
  }

  // A key is a bound on the inverse depth in its upper bits and a row in its lower ones; 0 is none.
  HWY_INLINE void sort(I counts, int most) {
    row_bits_ = static_cast<std::int32_t>(~0U >> __builtin_clz(most));
    tile_.sample_keys.resize(most);
    SampleKeys* const keys = tile_.sample_keys.begin();
    const F occlusion_depths = load(&tile_.occlusion_depths[first_pixel_]);
    for (int row = 0; row < most; ++row) {
      const F nearest = load(&buffer_.nearest[LayerBuffer::place(row, first_pixel_)]);
      const auto shows = hn::And(counts > splat_int(row), hn::RebindMask(kI, nearest >= occlusion_depths));
      hn::Store(hn::IfThenElseZero(shows, hn::Or(bits_of(nearest), splat_int(row_bits_)) - splat_int(row)), kI,
                keys[row].lanes.data());
    }
    sort_lanes(keys, most);
  }

  // Fills `sorted` until no light is left. Returns whether any two overlap in depth.
  HWY_INLINE bool fetch(int most) {
    buffer_.sorted.resize(most);
    const I pixels = hn::Iota(kI, 0) + splat_int(first_pixel_), row_bits = splat_int(row_bits_);
    F through = splat(1), farthest = splat(INFINITY), farthest_lit = farthest;
    M overlap = hn::FirstN(kF, 0);
    int count = 0;
    for (; count < most; ++count) {
      const I key = hn::Load(kI, tile_.sample_keys[count].lanes.data());
      const M exists = hn::RebindMask(kF, key > splat_int(0));
      const F bound = hn::IfThenElse(exists, hn::BitCast(kF, hn::Or(key, row_bits)), splat(-INFINITY));
      const M is_lit = through >= splat(kLeastTransmittance);
      if (!any(hn::And(exists, hn::Or(is_lit, bound >= farthest_lit)))) break;
      const I rows = hn::IfThenElseZero(key > splat_int(0), hn::AndNot(key, row_bits));
      const F4 own = load_records<sizeof(LayerBuffer::Layer)>(
          buffer_.layers.begin(), spill(rows * splat_int(LayerBuffer::kStride) + pixels).at.data());
      const F4 color = load_records<sizeof(PremulRgba)>(tile_.shaded_colors.begin(),
                                                        spill(bits_of(hn::IfThenElseZero(exists, own.w))).at.data());
      PacketLayer& layer = buffer_.sorted[count];
      // Where there is none, it is behind all and in no range.
      keep(bound, layer.bound), keep(hn::IfThenElse(exists, own.x, bound), layer.nearest);
      keep(hn::IfThenElse(exists, own.y, splat(INFINITY)), layer.farthest);
      keep(hn::IfThenElseZero(exists, own.z), layer.triangle), keep(own.w, layer.color);
      keep(hn::IfThenElseZero(exists, color.x), layer.r), keep(hn::IfThenElseZero(exists, color.y), layer.g);
      keep(hn::IfThenElseZero(exists, color.z), layer.b), keep(hn::IfThenElseZero(exists, color.w), layer.a);
      overlap = hn::Or(overlap, bound >= farthest);
      farthest = hn::Min(farthest, lanes(layer.farthest));
      farthest_lit = hn::IfThenElse(is_lit, farthest, farthest_lit);
      through = hn::IfThenElseZero(is_lit, hn::NegMulAdd(through, lanes(layer.a), through));
    }
    count_ = count, farthest_ = farthest;
    return any(overlap);
  }

  HWY_INLINE void fetch_plane(int rank) {
    const PacketLayer& layer = buffer_.sorted[rank];
    PacketPlane& plane = buffer_.planes[rank];
    const F4 own = load_records<sizeof(raster::TileTriangle)>(&tile_.triangles[0].inverse_depth, layer.triangle.data());
    const F centre =
        hn::MulAdd(own.x, load(&kPixels.x[first_pixel_]), hn::MulAdd(own.y, load(&kPixels.y[first_pixel_]), own.z));
    // Scaled to about 1, so that it can be squared whatever the scene's unit.
    keep(centre * depth_scale_, plane.centre), keep(own.x * depth_scale_, plane.dx),
        keep(own.y * depth_scale_, plane.dy);
    keep(hn::GatherIndex(kF, tile_.tolerances.begin(), bits_of(lanes(layer.triangle))) * depth_scale_, plane.tolerance);
    const F4 ids = load_records<sizeof(raster::TileTriangle)>(&tile_.triangles[0].right, layer.triangle.data());
    static_assert(offsetof(raster::TileTriangle, index) == offsetof(raster::TileTriangle, right) + 12);
    keep(ids.z, plane.instance), keep(ids.w, plane.index);
  }

  // In the order of drawing.
  HWY_INLINE static M is_later(const PacketPlane& a, const PacketPlane& b) {
    const I by_instance = bits_of(lanes(a.instance)) - bits_of(lanes(b.instance));
    return hn::RebindMask(kF,
                          hn::IfThenElse(by_instance == splat_int(0), bits_of(lanes(a.index)) - bits_of(lanes(b.index)),
                                         by_instance) > splat_int(0));
  }

  // Gives each layer its gain, and `tangled` the depths of those that overlap. Returns where the error could show.
  HWY_NOINLINE M cross(Range& tangled) {
    ++tile_.paths[PathCounts::packet_crossing];
    const int count = count_;
    buffer_.planes.resize(count);
    const PacketLayer* const layers = buffer_.sorted.begin();
    PacketPlane* const planes = buffer_.planes.begin();
    for (PacketPlane& plane : std::span(planes, count))
      keep(splat(1), plane.gain), keep(splat(0), plane.crossing), keep(splat(0), plane.crossed),
          keep(splat(0), plane.by_pairs);
    depth_scale_ = splat(1) / hn::Max(lanes(layers[0].nearest), splat(1e-30F));
    F through = splat(1), error = splat(0), farthest_before = splat(INFINITY);
    for (int rank = 0, fetched = 0, end = 0; rank < count; ++rank) {
      const F nearest = lanes(layers[rank].nearest), farthest = lanes(layers[rank].farthest),
              alpha = lanes(layers[rank].a);
      const auto overlaps = [&](int later) HWY_ATTR { return lanes(layers[later].bound) >= farthest; };
      for (end = std::max(end, rank + 1); end < count && any(overlaps(end));) ++end;
      if (end - rank > kMostOverlapping) return tangle_all(tangled);
      const M overlaps_next = rank + 1 < count ? overlaps(rank + 1) : hn::FirstN(kF, 0);
      const M is_tangled = hn::Or(overlaps_next, lanes(layers[rank].bound) >= farthest_before);
      tangled.nearest = hn::IfThenElse(is_tangled, hn::Max(tangled.nearest, nearest), tangled.nearest);
      tangled.farthest = hn::IfThenElse(is_tangled, hn::Min(tangled.farthest, farthest), tangled.farthest);
      farthest_before = hn::Min(farthest_before, farthest);

      PacketPlane& own = planes[rank];
      if (any(overlaps_next)) {
        for (fetched = std::max(fetched, rank); fetched < end; ++fetched) fetch_plane(fetched);
        cross_with_later(rank, end);
      }
      // Nearly all of a faint layer's error has one sign, and is scaled away with the alpha.
      const F weight = through * alpha, share = hn::MulAdd(alpha, splat(4), splat(0.25F));
      error = hn::MulAdd(weight * share * hn::Max(lanes(own.gain), splat(1)),
                         hn::MulSub(lanes(own.crossing), lanes(own.crossed), lanes(own.by_pairs)), error);
      error = hn::IfThenElse(hn::And(overlaps_next, alpha > splat(kMostAlpha)), splat(1), error);
      through -= weight;
      if (!any(error <= splat(kMostError))) return tangle_all(tangled);
    }
    return hn::Not(error <= splat(kMostError));
  }

  HWY_INLINE void cross_with_later(int rank, int end) {
    const PacketLayer* const layers = buffer_.sorted.begin();
    PacketPlane* const planes = buffer_.planes.begin();
    PacketPlane& own = planes[rank];
    const F farthest = lanes(layers[rank].farthest), alpha = lanes(layers[rank].a);
    const F full_gain = splat(1) / (splat(1) - hn::Min(alpha, splat(kMostAlpha))) - splat(1);
    F gain = lanes(own.gain), crossing = lanes(own.crossing), crossed = lanes(own.crossed),
      by_pairs = lanes(own.by_pairs);
    for (int later = rank + 1; later < end; ++later) {
      const M overlaps = lanes(layers[later].bound) >= farthest;
      if (!any(overlaps)) break;
      PacketPlane& other = planes[later];
      const F dx = hn::Abs(lanes(other.dx) - lanes(own.dx)), dy = hn::Abs(lanes(other.dy) - lanes(own.dy));
      const F tolerance = lanes(other.tolerance) + lanes(own.tolerance), other_alpha = lanes(layers[later].a);
      // As in `depth_difference`.
      F centre = lanes(other.centre) - lanes(own.centre);
      if (const M parallel = dx + dy < tolerance * splat(16); any(parallel))
        centre += hn::IfThenElseZero(parallel, hn::IfThenElse(is_later(other, own), tolerance, hn::Neg(tolerance)));
      const F lesser = hn::IfThenElseZero(overlaps, lesser_area(centre, dx, dy));
      const F in_front = hn::IfThenElse(hn::And(overlaps, centre > splat(0)), splat(1) - lesser, lesser);
      gain = hn::NegMulAdd(gain, in_front * other_alpha, gain);
      keep(hn::MulAdd(in_front, full_gain, splat(1)) * lanes(other.gain), other.gain);

      const M crosses = lesser > splat(0);
      crossing += hn::IfThenElseZero(crosses, other_alpha), crossed = hn::MulAdd(lesser, other_alpha, crossed);
      by_pairs = hn::MulAdd(lesser * other_alpha, other_alpha, by_pairs);
      keep(lanes(other.crossing) + hn::IfThenElseZero(crosses, alpha), other.crossing);
      keep(hn::MulAdd(lesser, alpha, lanes(other.crossed)), other.crossed);
      keep(hn::MulAdd(lesser * alpha, alpha, lanes(other.by_pairs)), other.by_pairs);
    }
    keep(gain, own.gain), keep(crossing, own.crossing), keep(crossed, own.crossed), keep(by_pairs, own.by_pairs);
  }

  HWY_INLINE M tangle_all(Range& tangled) const {
    tangled = {lanes(buffer_.sorted[0].bound), farthest_};
    return tangled.nearest >= tangled.farthest;
  }

  // Of each pixel's other fragments.
  HWY_INLINE Range range_of_fragments() const {
    const Stack<Fragment>* const lists = &tile_.fragments[first_pixel_];
    Range range{splat(-INFINITY), splat(INFINITY)};
    for (int lane = 0; lane < kLanes; ++lane) {
      if (lists[lane].empty()) continue;
      float nearest = -INFINITY, farthest = INFINITY;
      for (const Fragment& fragment : lists[lane])
        nearest = std::max(nearest, fragment.nearest), farthest = std::min(farthest, fragment.farthest);
      const M own = hn::RebindMask(kF, hn::Iota(kI, 0) == splat_int(lane));
      range = {hn::IfThenElse(own, splat(nearest), range.nearest),
               hn::IfThenElse(own, splat(farthest), range.farthest)};
    }
    return range;
  }

  // The layers that `wanted` picks, over each other.
  template <class Wanted>
  HWY_INLINE F4 composite(bool with_gains, const Wanted& wanted) const {
    F4 sum = zero4();
    F through = splat(1);
    for (int rank = 0; rank < count_; ++rank) {
      const PacketLayer& layer = buffer_.sorted[rank];
      const M is_wanted = wanted(layer);
      const F weight = with_gains ? through * lanes(buffer_.planes[rank].gain) : through;
      sum = mul_add({lanes(layer.r), lanes(layer.g), lanes(layer.b), lanes(layer.a)},
                    hn::IfThenElseZero(is_wanted, weight), sum);
      through = hn::NegMulAdd(through, hn::IfThenElseZero(is_wanted, lanes(layer.a)), through);
    }
    if (!with_gains) return sum;
    // Alpha is the same in any order.
    return sum * hn::IfThenElse(sum.w > splat(1.0F / 1024), (splat(1) - through) / sum.w, splat(1));
  }

  HWY_INLINE void add_merged(const F4& color, unsigned which) {
    if (which == 0) return;
    const auto first = static_cast<std::uint32_t>(tile_.shaded_colors.size());
    tile_.shaded_colors.resize(first + kLanes);
    hn::StoreInterleaved4(color.x, color.y, color.z, color.w, kF, &tile_.shaded_colors[first].r);
    for (; which != 0; which &= which - 1) {
      const int lane = std::countr_zero(which);
      add_fragment(buffer_.sorted[0], lane).color = first + lane;
    }
  }

  HWY_INLINE Fragment& add_fragment(const PacketLayer& layer, int lane) {
    Fragment& fragment = tile_.fragments[first_pixel_ + lane].append();
    store(all_bits(), fragment.samples);
    fragment.nearest = layer.nearest[lane], fragment.farthest = layer.farthest[lane];
    fragment.triangle = layer.triangle[lane], fragment.color = layer.color[lane];
    fragment.kind = FragmentKind::translucent, fragment.outline = Outline::whole;
    return fragment;
  }

  Tile& tile_;
  LayerBuffer& buffer_;
  int first_pixel_ = 0, count_ = 0;
  std::int32_t row_bits_ = 0;
  F farthest_, depth_scale_;
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
