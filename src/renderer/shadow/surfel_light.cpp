#define SHEER_WIDE_LANES
#include "renderer/shadow/surfel_light.h"

#include <algorithm>

#include "base/parallel.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/shadow/surfel_light.cpp"
#include <hwy/foreach_target.h>

#include "base/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::shadow::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

template <int kByte>
HWY_INLINE F byte_in(F word) {
  return to_float(hn::ShiftRight<8 * kByte>(bits_of(word)) & splat_int(255));
}

HWY_INLINE F two_shorts(F low, F high) {
  return hn::BitCast(
      kF, nearest_int(saturate(low) * splat(65535)) | hn::ShiftLeft<16>(nearest_int(saturate(high) * splat(65535))));
}
HWY_INLINE F low_short(F word) { return to_float(bits_of(word) & splat_int(65535)); }
HWY_INLINE F high_short(F word) { return to_float(hn::BitCast(kI, hn::ShiftRight<16>(hn::BitCast(kU, word)))); }

/// Sums over the bins, for a vector of surfels. Shares that are blocked count from 0 to 255.
struct BinSums {
  F3 light, lost_light;
  F hemisphere, blocked, light_on_blockers;
  F mirror_weight, lost_mirror_weight;

  /// A surfel faces only one bin of a pair, and so does its mirror direction.
  HWY_INLINE void add_pair(const FrameLight& frame, const SkyBins& bins, std::size_t pair, const F3& normal,
                           const F3& mirrored, F forwards, F backwards) {
    constexpr float kMirrorCone = 0.78F;  // the cosine of a little more than the angle between two bins
    const F3 centre = splat(bins.centres[2 * pair]);
    const F cosine = dot(normal, centre), weight = hn::Abs(cosine);
    const M faces = cosine > splat(0);
    const F lost = hn::IfThenElse(faces, forwards, backwards) * weight;
    const F3 sky = select(faces, splat(frame.sky[2 * pair]), splat(frame.sky[2 * pair + 1]));
    light = mul_add(sky, weight, light), lost_light = mul_add(sky, lost, lost_light);
    hemisphere += weight, blocked += lost;
    light_on_blockers =
        hn::MulAdd(hn::IfThenElse(faces, splat(frame.on_blockers[2 * pair]), splat(frame.on_blockers[2 * pair + 1])),
                   lost, light_on_blockers);

    const F alignment = dot(mirrored, centre), excess = hn::Max(hn::Abs(alignment) - splat(kMirrorCone), splat(0));
    mirror_weight = hn::MulAdd(excess, excess, mirror_weight);
    lost_mirror_weight =
        hn::MulAdd(excess * excess, hn::IfThenElse(alignment > splat(0), forwards, backwards), lost_mirror_weight);
  }
};

/// The weighted sums of some surfels' records, in the order of their members.
struct Blend {
  std::array<F, 8> values;
  F weight;
};

/// Adds the surfel of one column that is nearest to `height`, if it is near enough to be on the same surface.
HWY_INLINE void add_column(const SurfelLight& light, F first, F end, F height, F weight, Blend& blend) {
  constexpr float kFarthest = 1.8F, kFade = 0.9F;
  const M is_wanted = hn::And(weight > splat(0), first < end);
  if (!any(is_wanted)) return;
  end = hn::IfThenElseZero(is_wanted, end);
  F least = splat(kFarthest), chosen = splat(0);
  for (F next = first; any(next < end); next += splat(4)) {
    const F4 heights =
        load_records<4>(light.visibility.surfels.heights.data(), spill(nearest_int(hn::Min(next, end))).at.data());
    const auto consider = [&](F own, F index) HWY_ATTR {
      const F distance = hn::Abs(own - height);
      const M is_nearer = hn::And(distance < least, index < end);
      least = hn::IfThenElse(is_nearer, distance, least), chosen = hn::IfThenElse(is_nearer, index, chosen);
    };
    consider(heights.x, next), consider(heights.y, next + splat(1));
    consider(heights.z, next + splat(2)), consider(heights.w, next + splat(3));
  }
  weight = hn::IfThenElseZero(is_wanted, weight * hn::Min((splat(kFarthest) - least) * splat(1 / kFade), splat(1)));
  const F4 record = load_records<16>(light.records.get(), spill(nearest_int(chosen)).at.data());
  const auto add_word = [&](F word, std::size_t k) HWY_ATTR {
    blend.values[k] = hn::MulAdd(low_short(word), weight, blend.values[k]);
    blend.values[k + 1] = hn::MulAdd(high_short(word), weight, blend.values[k + 1]);
  };
  add_word(record.x, 0), add_word(record.y, 2), add_word(record.z, 4), add_word(record.w, 6);
  blend.weight += weight;
}

/// Adds the four columns around each point, on the face along that lane's axis which the point is turned towards.
HWY_INLINE void add_face(const SurfelLight& light, M along_x, M along_y, const F3& point, const F3& turned, F weight,
                         Blend& blend) {
  const Surfels& surfels = light.visibility.surfels;
  const auto on_face = [&](const F3& v) HWY_ATTR {
    return select(along_x, {v.y, v.z, v.x}, select(along_y, {v.z, v.x, v.y}, v));
  };
  const auto of_face = [&](auto Surfels::Face::*member) HWY_ATTR {
    const auto of = [&](int face) HWY_ATTR { return splat(static_cast<float>(surfels.faces[face].*member)); };
    return hn::IfThenElse(along_x, of(0), hn::IfThenElse(along_y, of(2), of(4)));
  };
  const F3 place = on_face(point), normal = on_face(turned);
  const F columns = of_face(&Surfels::Face::columns), rows = of_face(&Surfels::Face::rows);
  const M is_inside = hn::And(hn::And(place.x > splat(0), place.y > splat(0)),
                              hn::And(place.x < columns - splat(1), place.y < rows - splat(1)));
  weight = hn::IfThenElseZero(is_inside, weight);
  const F x = hn::IfThenElseZero(is_inside, place.x), y = hn::IfThenElseZero(is_inside, place.y);
  const F u = hn::Floor(x), v = hn::Floor(y), right = x - u, down = y - v;
  const F per_height = splat(-1) / normal.z, slope_u = normal.x * per_height, slope_v = normal.y * per_height;
  F column =
      hn::MulAdd(v + hn::IfThenElseZero(normal.z < splat(0), rows), columns, u + of_face(&Surfels::Face::first_column));
  F height = place.z - slope_u * right - slope_v * down;
  for (int row = 0; row < 2; ++row, column += columns, height += slope_v) {
    const F4 starts = load_records<4>(surfels.starts.data(), spill(nearest_int(column)).at.data());
    const F in_row = weight * (row == 0 ? splat(1) - down : down), middle = to_float(bits_of(starts.y));
    add_column(light, to_float(bits_of(starts.x)), middle, height, in_row - in_row * right, blend);
    add_column(light, middle, to_float(bits_of(starts.z)), height + slope_u, in_row * right, blend);
  }
}

}  // namespace

void light_surfels(const FrameLight& frame, std::size_t begin, std::size_t end, SurfelLight& out) {
  const Surfels& surfels = out.visibility.surfels;
  const SkyBins& bins = sky_bins();
  const Indices lanes = spill(hn::Iota(kI, 0));
  for (std::size_t i = begin; i < end; i += kLanes) {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(&out.visibility.skies[i]);
    const F4 means = load_records<sizeof(SurfelSky)>(bytes + kBins - 8, lanes.at.data());
    const F blocked = byte_in<3>(means.z) * splat(1 / 255.0F), none = splat(0);
    auto* records = reinterpret_cast<float*>(&out.records[i]);
    if (!any(blocked > none)) {
      for (int k = 0; k < 4 * kLanes; k += kLanes) store(none, records + k);
      continue;
    }
    const auto vectors = [&](const auto& arrays) HWY_ATTR {
      return F3{load(&arrays[0][i]), load(&arrays[1][i]), load(&arrays[2][i])};
    };
    const F3 normal = vectors(surfels.normals);
    const F3 view = normalize(mul_add(vectors(surfels.positions), splat(-frame.eye.w), splat(glm::vec3(frame.eye))));
    const F3 mirrored = mul_add(normal, splat(2) * hn::Max(dot(normal, view), none), -view);
    const F tiny = splat(1e-20F);
    BinSums sums{grey(tiny), grey(none), tiny, tiny, none, tiny, none};
    for (std::size_t half = 0; half < 2; ++half) {
      const F4 four = load_records<sizeof(SurfelSky)>(bytes + 16 * half, lanes.at.data());
      const std::array<F, 4> words{four.x, four.y, four.z, four.w};
      for (std::size_t k = 0; k < 4; ++k) {
        sums.add_pair(frame, bins, 8 * half + 2 * k, normal, mirrored, byte_in<0>(words[k]), byte_in<1>(words[k]));
        sums.add_pair(frame, bins, 8 * half + 2 * k + 1, normal, mirrored, byte_in<2>(words[k]), byte_in<3>(words[k]));
      }
    }

    const F per_blocked = splat(1 / 255.0F) / hn::Max(blocked, splat(1 / 255.0F)),
            strength = splat(frame.strength / 255);
    const auto color_in = [&](F word) HWY_ATTR {
      return F3{byte_in<0>(word), byte_in<1>(word), byte_in<2>(word)} * per_blocked;
    };
    const F3 albedo = color_in(means.z), stopped = grey(splat(1)) - color_in(means.w);
    // What blocks the sky stands near the surfel. So it is taken to get little more light than the surfel would, and
    // to be nearly as hidden. Light that bounces on and on between the two adds up as a geometric series.
    const F open = mix(splat(1) - blocked, splat(1), splat(0.35F)), in_the_open = sums.light_on_blockers / sums.blocked;
    const F on_blockers =
        mix(in_the_open, hn::Min(in_the_open, mean(sums.light)), splat(0.85F)) * splat(1 / out.bounce_range) * open;
    const auto bounce = [&](F own, float hue) HWY_ATTR {
      return own * on_blockers * splat(hue) / (splat(1) - saturate(own) * (splat(1) - open) + splat(1e-4F));
    };
    const F3 lost = sums.lost_light * stopped * strength;
    hn::StoreInterleaved4(
        two_shorts(lost.x / sums.light.x, lost.y / sums.light.y),
        two_shorts(lost.z / sums.light.z, sums.lost_mirror_weight * mean(stopped) * strength / sums.mirror_weight),
        two_shorts(sums.blocked * strength / sums.hemisphere, bounce(albedo.x, frame.bounce_color.x)),
        two_shorts(bounce(albedo.y, frame.bounce_color.y), bounce(albedo.z, frame.bounce_color.z)), kF, records);
  }
}

void interpolate_surfels(const SurfelLight& light, const Receivers& receivers, light::Occlusion& out) {
  constexpr float kLeastWeight = 1e-6F, kFadeWidth = 0.25F;
  const Surfels& surfels = light.visibility.surfels;
  const ShadowSpace& space = light.visibility.space;
  for (int i = 0; i < receivers.count; i += kLanes) {
    const auto vectors = [&](const auto& arrays) HWY_ATTR {
      return F3{load(&arrays[0][i]), load(&arrays[1][i]), load(&arrays[2][i])};
    };
    const F3 position = vectors(receivers.position), normal = vectors(receivers.normal);
    const F3 place = (position - splat(surfels.corner)) * splat(1 / surfels.spacing);
    Blend blend{};
    // Each round takes the next largest component of the normals. A point that has found no surfel yet tries them all.
    F3 sizes{hn::Abs(normal.x), hn::Abs(normal.y), hn::Abs(normal.z)};
    const F least = largest(sizes) * splat(Surfels::kLeastShareOfNormal);
    for (int round = 0; round < 3; ++round) {
      const F size = largest(sizes);
      const F weight = hn::IfThenElse(blend.weight < splat(kLeastWeight),
                                      hn::Max(size - least, (size - splat(0.2F)) * splat(0.01F)), size - least);
      if (!any(weight > splat(0))) break;
      const M along_x = sizes.x == size, along_y = hn::AndNot(along_x, sizes.y == size);
      add_face(light, along_x, along_y, place, normal, weight, blend);
      sizes = {hn::IfThenZeroElse(along_x, sizes.x), hn::IfThenZeroElse(along_y, sizes.y),
               hn::IfThenElseZero(hn::Or(along_x, along_y), sizes.z)};
    }
    const F scale = splat(1 / 65535.0F) / (blend.weight + splat(kLeastWeight / 1000));
    F faded = scale;
    if (space.cuts_floor) {
      const F3 room = splat(space.upper) - F3{hn::Abs(position.x), hn::Abs(position.y), hn::Abs(position.z)};
      faded *= saturate(smallest(room) * splat(1 / kFadeWidth));
    }
    const auto left = [&](int k)
                          HWY_ATTR { return hn::Max(hn::NegMulAdd(blend.values[k], faded, splat(1)), splat(0)); };
    for (int channel = 0; channel < 3; ++channel) {
      store(left(channel), &out.diffuse[channel][i]);
      store(blend.values[5 + channel] * scale * splat(light.bounce_range), &out.bounce[channel][i]);
    }
    store(left(3), &out.mirrored[i]), store(left(4), &out.open[i]);
  }
}

}  // namespace sheer::shadow::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::shadow {

HWY_EXPORT(light_surfels);
HWY_EXPORT(interpolate_surfels);

SurfelLight::SurfelLight(const SkyVisibility& its_visibility, const FrameLight& light)
    : visibility(its_visibility),
      bounce_range(std::max(std::ranges::max(light.on_blockers) * largest(light.bounce_color), 1e-20F)),
      records(std::make_unique_for_overwrite<Record[]>(visibility.skies.size())) {
  records[0] = {};  // a point that finds no surfel reads this one, with no weight
  parallel_for(visibility.surfels.count, 4096, [&](std::size_t begin, std::size_t end) {
    HWY_DYNAMIC_DISPATCH(light_surfels)(light, begin, end, *this);
  });
}

void SurfelLight::look_up(const Receivers& receivers, light::Occlusion& out) const {
  HWY_DYNAMIC_DISPATCH(interpolate_surfels)(*this, receivers, out);
}

}  // namespace sheer::shadow
#endif
