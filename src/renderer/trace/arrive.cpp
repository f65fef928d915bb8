#define SHEER_WIDE_LANES
#include "renderer/trace/arrive.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "renderer/trace/arrive.cpp"
#include <hwy/foreach_target.h>

#include "renderer/light/light-inl.h"
#include "renderer/trace/lane3-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::trace::HWY_NAMESPACE {
namespace {

using namespace light::HWY_NAMESPACE;
using U = hn::Vec<decltype(kU)>;

HWY_INLINE U word(std::uint32_t value) { return hn::Set(kU, value); }

template <int kShift>
HWY_INLINE U swap_bits(U x, std::uint32_t lower) {
  return hn::ShiftLeft<kShift>(x & word(lower)) | (hn::ShiftRight<kShift>(x) & word(lower));
}
HWY_INLINE U reversed(U x) {
  x = swap_bits<8>(hn::ShiftLeft<16>(x) | hn::ShiftRight<16>(x), 0x00FF00FFU);
  return swap_bits<1>(swap_bits<2>(swap_bits<4>(x, 0x0F0F0F0FU), 0x33333333U), 0x55555555U);
}

HWY_INLINE U permuted(U x, U seed) {
  x ^= x * word(0x3D20ADEAU);
  x = (x + seed) * (hn::ShiftRight<16>(seed) | word(1));
  x ^= x * word(0x05526C56U);
  return x ^ x * word(0x53A22864U);
}

struct Pair {
  F x, y;
};

/// `Sequence::pair`, for a vector of paths.
HWY_INLINE Pair random_pair(const Arrivals& paths, int i, std::uint32_t dimension) {
  U seed = hn::LoadU(kU, &paths.seed[i]) + word(dimension);
  seed = (seed ^ hn::ShiftRight<16>(seed)) * word(0x21F0AAADU);
  seed = (seed ^ hn::ShiftRight<15>(seed)) * word(0x735A2D97U);
  seed ^= hn::ShiftRight<15>(seed);
  const U index = reversed(permuted(hn::LoadU(kU, &paths.reversed_sample[i]), seed));
  U second = index ^ hn::ShiftRight<16>(index);
  second ^= hn::ShiftRight<8>(second & word(0xFF00FF00U));
  second ^= hn::ShiftRight<4>(second & word(0xF0F0F0F0U));
  second ^= hn::ShiftRight<2>(second & word(0xCCCCCCCCU));
  second ^= hn::ShiftRight<1>(second & word(0xAAAAAAAAU));
  const auto unit = [](U bits) HWY_ATTR {
    return to_float(hn::BitCast(kI, hn::ShiftRight<8>(reversed(bits)))) * splat(0x1p-24F);
  };
  return {unit(permuted(index, seed * word(0x9E3779B9U))), unit(permuted(second, seed * word(0x85EBCA6BU) + word(1)))};
}

HWY_INLINE Indices place_in_table(const Pair& random) {
  return spill(nearest_int(hn::MulAdd(hn::Floor(random.y * splat(Lights::kTableRows)), splat(Lights::kTableColumns),
                                      hn::Floor(random.x * splat(Lights::kTableColumns)))));
}

HWY_INLINE void store_sample(const F3& direction, F distance, const F3& radiance, F density,
                             Arrivals::LightSamples& out, int i) {
  store3(direction, out.direction, i), store3(radiance, out.radiance, i);
  store(distance, &out.distance[i]), store(density, &out.density[i]);
}

HWY_INLINE void sample_environment(const Lights& lights, const Pair& random, Arrivals::LightSamples& out, int i) {
  using Entry = Lights::SkySample;
  const Indices at = place_in_table(random);
  const Entry* table = lights.sky_samples().data();
  const F4 first = load_records<sizeof(Entry)>(&table->direction, at.at.data());
  store_sample(xyz(first), splat(INFINITY), xyz(load_records<sizeof(Entry)>(&table->radiance, at.at.data())), first.w,
               out, i);
}

HWY_INLINE void sample_emitter(const Lights& lights, const F3& position, const Pair& random,
                               Arrivals::LightSamples& out, int i) {
  using Entry = Lights::EmitterSample;
  const Indices at = place_in_table(random);
  const Entry* table = lights.emitter_samples().data();
  const F4 target = load_records<sizeof(Entry)>(&table->position, at.at.data());
  const F4 normal = load_records<sizeof(Entry)>(&table->normal, at.at.data());
  const F3 offset = xyz(target) - position;
  const F squared = at_least(dot(offset, offset), splat(1e-30F)), distance = hn::Sqrt(squared);
  const F3 direction = offset * (splat(1) / distance);
  const F towards = dot(xyz(normal), direction), cosine = hn::Max(hn::Neg(towards), towards * normal.w);
  const F3 radiance =
      select(cosine > splat(1e-4F), xyz(load_records<sizeof(Entry)>(&table->radiance, at.at.data())), grey(splat(0)));
  store_sample(direction, distance, radiance, target.w * squared / at_least(cosine, splat(1e-4F)), out, i);
}

}  // namespace

void arrive_vectors(const RayScene& scene, const Surface& surface, const Lights& lights, std::optional<unsigned> kinds,
                    Arrivals& paths) {
  const glm::mat3 turn(surface.placement());
  const auto size_of = [](const F3& v) HWY_ATTR { return F3{hn::Abs(v.x), hn::Abs(v.y), hn::Abs(v.z)}; };
  for (int i = 0; i < paths.points.count; i += kLanes) {
    const Corners corners = fetch_corners(surface.geometry().positions, paths.points, i);
    const F3 to1 = transform(turn, xyz(corners.to1)), to2 = transform(turn, xyz(corners.to2));
    const F w1 = at_least(load(&paths.points.w1[i]), splat(0)), w2 = at_least(load(&paths.points.w2[i]), splat(0));
    const F3 position = mul_add(mul_add(to1, w1, to2 * w2), splat(1) / hn::Max(w1 + w2, splat(1)),
                                transform(turn, xyz(corners.origin)) + splat(surface.placement()[3]));
    const F3 front = normalize(cross(normalize(to1), normalize(to2))) * splat(surface.handedness());
    const F side = hn::IfThenElse(dot(front, load3(paths.view, i)) < splat(0), splat(-1), splat(1));
    const F size = largest(mul_add(size_of(to1) + size_of(to2), splat(0.1F), size_of(position)));
    store3(position, paths.position, i), store3(front * side, paths.facet, i), store(side, &paths.side[i]);
    store(hn::MulAdd(size, splat(RayScene::kClearance), splat(scene.least_clearance())), &paths.clearance[i]);
    if (!kinds) continue;

    const Pair direction = random_pair(paths, i, kDirection), choice = random_pair(paths, i, kChoice);
    store3({direction.x, direction.y, choice.x}, paths.random, i), store(choice.y, &paths.fate[i]);
    const auto random_for = [&](Lights::Kind kind) HWY_ATTR { return random_pair(paths, i, kFirstLight + +kind); };
    // Lamps are chosen one path at a time, by this number.
    if (lights.lamps().size() > 1) store(random_for(Lights::kLamp).x, &paths.lights[Lights::kLamp].density[i]);
    if ((*kinds >> Lights::kEnvironment & 1) != 0)
      sample_environment(lights, random_for(Lights::kEnvironment), paths.lights[Lights::kEnvironment], i);
    if ((*kinds >> Lights::kEmitter & 1) != 0)
      sample_emitter(lights, position, random_for(Lights::kEmitter), paths.lights[Lights::kEmitter], i);
  }
}

void escape_vectors(const Lights& lights, Escapes& escapes) {
  const light::ViewLighting& lighting = lights.lighting();
  const F side = splat(static_cast<float>(lights.density_side()));
  for (int i = 0; i < escapes.count; i += kLanes) {
    const F3 direction = load3(escapes.direction, i);
    const MapPoint place = place_in_environment(lighting, direction);
    store3(look_up_level(*lighting.environment, splat(lighting.environment->level_sides()[0]), splat(0), place) *
               splat(lighting.environment_gain),
           escapes.radiance, i);
    F density = splat(0);
    if (!lights.cell_chances().empty()) {
      const auto cell = [&](F share) HWY_ATTR { return hn::Min(hn::Floor(saturate(share) * side), side - splat(1)); };
      const I chance = load_words<4>(lights.cell_chances().data(),
                                     spill(nearest_int(hn::MulAdd(cell(place.y), side, cell(place.x)))).at.data());
      const F3 turned = transform(lighting.environment_from_view, direction);
      const F stretch = hn::Abs(turned.x) + hn::Abs(turned.y) + hn::Abs(turned.z);
      density = hn::BitCast(kF, chance) * side * side / (splat(4) * stretch * stretch * stretch);
    }
    store(density, &escapes.density[i]);
  }
}

}  // namespace sheer::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sheer::trace {

HWY_EXPORT(arrive_vectors);
HWY_EXPORT(escape_vectors);

void arrive(const RayScene& scene, const Surface& surface, const Lights& lights, std::optional<unsigned> kinds,
            Arrivals& arrivals) {
  HWY_DYNAMIC_DISPATCH(arrive_vectors)(scene, surface, lights, kinds, arrivals);
  if (!kinds) return;
  Arrivals::LightSamples &lamps = arrivals.lights[Lights::kLamp], &sky = arrivals.lights[Lights::kEnvironment];
  for (int i = 0; i < arrivals.points.count && lights.is_sampled(Lights::kLamp); ++i) {
    const light::LampLight lamp = lights.sample_lamp(arrivals.position[i], lamps.density[i]);
    lamps.direction.set(i, lamp.direction), lamps.radiance.set(i, lamp.illuminance), lamps.distance[i] = lamp.distance;
  }
  for (int i = 0; i < arrivals.points.count && lights.has_ground() && lights.is_sampled(Lights::kEnvironment); ++i)
    sky.radiance.set(i, sky.radiance[i] * lights.past_ground(arrivals.position[i], sky.direction[i]));
}

void look_at_environment(const Lights& lights, Escapes& escapes) {
  HWY_DYNAMIC_DISPATCH(escape_vectors)(lights, escapes);
}

}  // namespace sheer::trace
#endif
