#include "formats/assimp_helper/fbx/take.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/text.h"

namespace sheer::assimp_helper::fbx {
namespace {

constexpr double kTicksPerSecond = 46186158000;
constexpr double kInstant = 1e-4;  // the seconds that a jump takes

// The flags of a key.
constexpr std::uint32_t kConstant = 0x2, kCubic = 0x8, kConstantTakesNext = 0x100;
constexpr std::uint32_t kWeightedRight = 0x1000000, kWeightedNextLeft = 0x2000000;

std::uint32_t whole(double number) { return number >= 0 && number < 0x1p32 ? static_cast<std::uint32_t>(number) : 0; }

double signed_power(double base, double exponent) {
  return exponent == 0 ? 1 : std::copysign(std::pow(std::abs(base), exponent), base);
}

double bezier(double a, double b, double c, double d, double t) {
  const double s = 1 - t;
  return s * s * s * a + 3 * s * t * (s * b + t * c) + t * t * t * d;
}

}  // namespace

glm::dquat from_euler(glm::dvec3 degrees, int order) {
  // The axes in the order in which they apply, for each value of `RotationOrder`.
  constexpr std::array<std::array<int, 3>, 6> kOrders{
      {{0, 1, 2}, {0, 2, 1}, {1, 2, 0}, {1, 0, 2}, {2, 0, 1}, {2, 1, 0}}};
  glm::dquat rotation(1, 0, 0, 0);
  for (const int axis : kOrders[order >= 0 && order < 6 ? order : 0])
    rotation = glm::angleAxis(glm::radians(degrees[axis]), glm::dmat3(1)[axis]) * rotation;
  return rotation;
}

Curve::Extrapolation Curve::Extrapolation::of(const Record& record) {
  const std::string_view type = record["Type"].value().spelling;
  const double repeats = record["Repetition"].values.empty() ? -1 : record["Repetition"].value().number();
  if (type.empty() || std::string_view("RMKA").find(type.back()) == std::string_view::npos) return {};
  return {type.back(), repeats >= 0 ? std::floor(repeats) : HUGE_VAL};
}

Curve::Curve(const Record& record)
    : before_(Extrapolation::of(record["Pre-Extrapolation"])), after_(Extrapolation::of(record["Post-Extrapolation"])) {
  const std::vector<double> ticks = record["KeyTime"].numbers(), values = record["KeyValueFloat"].numbers();
  for (std::size_t i = 0; i < std::min(ticks.size(), values.size()); ++i) {
    const double time = ticks[i] / kTicksPerSecond;
    if (std::isfinite(time + values[i]) && (keys_.empty() || time >= keys_.back().time))
      keys_.push_back({time, values[i]});
  }
  // Runs of keys share their flags and four more numbers: two slopes, two weights packed in one, and speeds.
  const std::vector<double> flags = record["KeyAttrFlags"].numbers(), counts = record["KeyAttrRefCount"].numbers();
  const std::vector<float> tangents = record["KeyAttrDataFloat"].floats_by_their_bits();
  auto key = keys_.begin();
  for (std::size_t run = 0; run < std::min({flags.size(), counts.size(), tangents.size() / 4}); ++run) {
    const auto weights = std::bit_cast<std::uint32_t>(tangents[4 * run + 2]);
    for (std::uint32_t i = 0; i < whole(counts[run]) && key != keys_.end(); ++i, ++key) {
      key->flags = whole(flags[run]);
      key->slopes = {tangents[4 * run], tangents[4 * run + 1]};
      if ((key->flags & kWeightedRight) != 0) key->weights[0] = std::min((weights & 0xFFFF) / 9999.0, 1.0);
      if ((key->flags & kWeightedNextLeft) != 0) key->weights[1] = std::min((weights >> 16) / 9999.0, 1.0);
    }
  }
}

double Curve::at(double time, double if_empty) const {
  if (keys_.empty()) return if_empty;
  const Key &first = keys_.front(), &last = keys_.back();
  const bool is_before = time < first.time;
  const auto [type, most_repeats] = is_before ? before_ : after_;
  const double period = last.time - first.time;
  if (type == Extrapolation::kConstant || !(period > 0) || (!is_before && time <= last.time)) return between_keys(time);
  if (type == Extrapolation::kSlope) {
    const double end = is_before ? first.time : last.time, step = (is_before ? 1e-6 : -1e-6) * period;
    return between_keys(end) + (time - end) * (between_keys(end + step) - between_keys(end)) / step;
  }
  const double cycle = std::clamp(std::floor((time - first.time) / period), -most_repeats, most_repeats);
  const double within = time - first.time - cycle * period;
  const bool runs_back = type == Extrapolation::kMirror && std::fmod(cycle, 2) != 0;
  return between_keys(runs_back ? last.time - within : first.time + within) +
         (type == Extrapolation::kRepeatWithOffset ? cycle * (last.value - first.value) : 0);
}

double Curve::between_keys(double time) const {
  const auto next = std::ranges::upper_bound(keys_, time, {}, &Key::time);
  if (next == keys_.begin()) return next->value;
  const Key& key = next[-1];
  if (next == keys_.end() || time == key.time) return key.value;
  if ((key.flags & kConstant) != 0) return (key.flags & kConstantTakesNext) != 0 ? next->value : key.value;
  const double seconds = next->time - key.time, share = (time - key.time) / seconds;
  if ((key.flags & kCubic) == 0) return std::lerp(key.value, next->value, share);

  // A weighted tangent makes time a Bezier curve too, whose parameter is found by bisection.
  double t = share;
  if ((key.flags & (kWeightedRight | kWeightedNextLeft)) != 0) {
    t = 0;
    for (int bit = 1; bit <= 24; ++bit) {
      const double further = t + std::ldexp(1.0, -bit);
      if (bezier(0, key.weights[0], 1 - key.weights[1], 1, further) <= share) t = further;
    }
  }
  const glm::dvec2 rise = key.slopes * key.weights * seconds;
  return bezier(key.value, key.value + rise[0], next->value - rise[1], next->value, t);
}

void Curve::add_key_times(std::vector<double>& times) const {
  const auto is_flat = [&](const Key& key) { return key.value == keys_[0].value && key.slopes == glm::dvec2(0); };
  if (std::ranges::all_of(keys_, is_flat)) return;
  for (std::size_t i = 0; i < keys_.size(); ++i) {
    times.push_back(keys_[i].time);
    if ((keys_[i].flags & kConstant) == 0 || i + 1 == keys_.size()) continue;
    times.push_back((keys_[i].flags & kConstantTakesNext) != 0 ? keys_[i].time + kInstant
                                                               : keys_[i + 1].time - kInstant);
  }
}

void Curve::add_repeated_times(double start, double stop, std::vector<double>& times) const {
  constexpr std::size_t kMostTimes = 20'000;  // Beyond those, the take's even steps have to do.
  std::vector<double> own;
  if (before_.type != Extrapolation::kConstant || after_.type != Extrapolation::kConstant) add_key_times(own);
  if (own.empty() || !(keys_.back().time > keys_.front().time)) return;
  const double first = keys_.front().time, period = keys_.back().time - first;
  times.insert(times.end(), {start, stop});
  const double first_cycle = std::floor((start - first) / period);
  for (std::size_t i = 0; i < kMostTimes / own.size(); ++i) {
    const double cycle = first_cycle + static_cast<double>(i), begins = first + cycle * period;
    if (!(begins <= stop)) return;
    const char type = (cycle < 0 ? before_ : after_).type;
    if (type == Extrapolation::kConstant || type == Extrapolation::kSlope) continue;
    const bool runs_back = type == Extrapolation::kMirror && std::fmod(cycle, 2) != 0;
    for (const double time : own) times.push_back(begins + (runs_back ? period - (time - first) : time - first));
    if (type == Extrapolation::kRepeat) times.insert(times.end(), {begins + kInstant, begins + period - kInstant});
  }
}

Take::Take(const Object& stack) {
  std::vector<double> times;
  for (const Object* layer : stack.sources_of("AnimationLayer")) {
    if (base_layer_ == nullptr) base_layer_ = layer;
    if (layer->properties.number("Mute") != 0) continue;
    for (const Object* node : layer->sources_of("AnimationCurveNode")) {
      for (const auto& [object, property] : node->destinations) {
        if (property.empty()) continue;
        LayerCurves found{layer, node, {}, {"d|X", "d|Y", "d|Z"}};
        if (!property.starts_with("lcl ") && !node->properties.states("d|X")) found.channels[0] = "d|" + property;
        bool has_curve = false;
        for (int axis = 0; axis < 3; ++axis) {
          const Object* curve = node->source_at(found.channels[axis], "AnimationCurve");
          if (curve == nullptr) continue;
          has_curve = true;
          found.curves[axis] = Curve(*curve->record);
          found.curves[axis].add_key_times(times);
        }
        if (has_curve) layers_[{object, property}].push_back(std::move(found));
      }
    }
  }
  start_ = stack.properties.number("LocalStart") / kTicksPerSecond;
  stop_ = stack.properties.number("LocalStop") / kTicksPerSecond;
  if (stop_ > start_) return;
  start_ = times.empty() ? 0 : std::ranges::min(times);
  stop_ = times.empty() ? 0 : std::ranges::max(times);
}

std::span<const Take::LayerCurves> Take::layers_of(const Target& target) const {
  const auto found = layers_.find({target.object, ascii_lower(target.property)});
  return found != layers_.end() ? found->second : std::span<const LayerCurves>();
}

bool Take::animates(const Target& target) const { return !layers_of(target).empty(); }

double Take::weight_of(const Object& layer, double time) const {
  const double percent = layer.properties.number("Weight", 100);
  const std::span<const LayerCurves> animated = layers_of({&layer, "Weight"});
  return (animated.empty() ? percent : animated[0].curves[0].at(start_ + time, percent)) / 100;
}

glm::dvec3 Take::value(const Target& target, double time, glm::dvec3 rest) const {
  return value_of(layers_of(target), target.property, time, rest);
}

glm::dquat Take::rotation(const Target& target, double time, glm::dvec3 rest, int order) const {
  const std::span<const LayerCurves> layers = layers_of(target);
  const auto first_whole = std::ranges::find_if(layers, [&](const LayerCurves& one) {
    return one.layer != base_layer_ && one.layer->properties.choice("RotationAccumulationMode") == 0;
  });
  const glm::dvec3 below = value_of({layers.begin(), first_whole}, target.property, time, rest);
  glm::dquat result = from_euler(below, order);
  for (const auto& [layer, node, curves, channels] : std::span(first_whole, layers.end())) {
    const bool adds = layer->properties.choice("BlendMode") == 0;
    glm::dvec3 own;
    for (int axis = 0; axis < 3; ++axis)
      own[axis] = curves[axis].at(start_ + time, node->properties.number(channels[axis], adds ? 0 : below[axis]));
    const glm::dquat full = adds ? result * from_euler(own, order) : from_euler(own, order);
    result = glm::slerp(result, full, weight_of(*layer, time));
  }
  return result;
}

glm::dvec3 Take::value_of(std::span<const LayerCurves> layers, std::string_view property, double time,
                          glm::dvec3 rest) const {
  glm::dvec3 value = rest;
  for (const auto& [layer, node, curves, channels] : layers) {
    const bool is_base = layer == base_layer_, adds = !is_base && layer->properties.choice("BlendMode") == 0;
    const bool multiplies =
        !is_base && property == "Lcl Scaling" && layer->properties.choice("ScaleAccumulationMode") == 0;
    const double weight = is_base ? 1 : weight_of(*layer, time);
    for (int axis = 0; axis < 3; ++axis) {
      const double neutral = !adds ? value[axis] : multiplies ? 1 : 0;
      const double own = curves[axis].at(start_ + time, node->properties.number(channels[axis], neutral));
      const double kept = adds ? 1 : 1 - weight;
      value[axis] =
          multiplies ? signed_power(value[axis], kept) * signed_power(own, weight) : kept * value[axis] + weight * own;
    }
  }
  return value;
}

std::vector<double> Take::sample_times(std::span<const Target> targets) const {
  if (std::ranges::none_of(targets, [&](const Target& target) { return animates(target); })) return {};
  std::vector<double> keys;
  for (const Target& target : targets) {
    for (const LayerCurves& layer : layers_of(target)) {
      for (const LayerCurves& weight : layers_of({layer.layer, "Weight"})) weight.curves[0].add_key_times(keys);
      for (const Curve& curve : layer.curves) {
        curve.add_key_times(keys);
        curve.add_repeated_times(start_, stop_, keys);
      }
    }
  }
  for (double& key : keys) key = std::clamp(key, start_, stop_) - start_;
  std::ranges::sort(keys);

  // An animation that was baked has a key for each frame, at 24 frames a second or more, and needs nothing between.
  constexpr double kLongestBakedGap = 0.05, kSamplesPerSecond = 60, kMostSamplesInGap = 1000;
  std::vector<double> times{keys.empty() ? 0 : keys[0]};
  for (const double key : keys) {
    const double last = times.back(), gap = key - last;
    const int steps =
        gap > kLongestBakedGap ? static_cast<int>(std::min(gap * kSamplesPerSecond, kMostSamplesInGap)) : 1;
    for (int step = 1; step <= steps && gap > 0; ++step)
      times.push_back(step == steps ? key : last + gap * step / steps);
  }
  return times;
}

}  // namespace sheer::assimp_helper::fbx
