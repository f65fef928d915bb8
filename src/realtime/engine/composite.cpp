#include "realtime/engine/composite.h"
#include <algorithm>
#include <cmath>
#include "realtime/engine/blend_math.h"
#include "realtime/engine/fragment_tests.h"

namespace sheer::engine {
namespace {

using Fragments = std::span<const StoredFragment* const>;

/// By more than the depth test's tolerance.
bool is_nearer(float inverse_depth, float other) {
  return std::bit_cast<std::int32_t>(inverse_depth) - std::bit_cast<std::int32_t>(other) > DepthTest::kEqualWithin;
}

glm::vec4 over(const glm::vec4& front, const glm::vec4& back) { return front + (1 - front.a) * back; }

/// The share of a distribution that lies before `z`, from its first four moments. Of all that have those moments, take
/// the one with three points of which `z` is one. moments.glsl does the same.
float share_before(glm::vec4 moments, float z) {
  constexpr float kBias = 5e-6F, kOverestimation = 0.25F;
  moments = glm::mix(moments, glm::vec4(0, 0.375F, 0, 0.375F), kBias);
  // The polynomials u and u^2 - skew u - variance, with u = z - mean, are orthogonal under the distribution.
  const float mean = moments.x, variance = std::max(moments.y - mean * mean, 1e-7F);
  const float skew = (moments.z - mean * moments.y) / variance - 2 * mean;
  const float covariance = moments.z - mean * moments.y;
  const float norm = std::max(moments.w - moments.y * moments.y - covariance * covariance / variance, 1e-7F);
  const auto second = [&](float u) { return u * u - skew * u - variance; };
  const auto weight = [&](float u) { return 1 / (1 + u * u / variance + second(u) * second(u) / norm); };
  // The other two points are the roots of a u^2 + b u + c.
  const float here = z - mean, a = second(here) / norm, b = here / variance - a * skew, c = 1 - a * variance;
  const float q = -(b + std::copysign(std::sqrt(std::max(b * b - 4 * a * c, 0.0F)), b)) / 2;
  float share = kOverestimation * weight(here);
  for (const float root : {q / a, c / q}) {
    if (root < here && root > -1e4F) share += weight(root);
  }
  return std::min(share, 1.0F);
}

glm::vec4 blend_by_moments(const glm::vec3& warp, const raster::Projection& projection, Fragments fragments) {
  const auto depth_of = [&](const StoredFragment& fragment) {
    return std::log(static_cast<float>(projection.distance(fragment.inverse_depth)) + warp.x) * warp.y + warp.z;
  };
  float total = 0;
  glm::vec4 moments(0), sum(0);
  for (const StoredFragment* fragment : fragments) {
    const float absorbance = -std::log(std::max(1 - fragment->color.a, 1e-4F)), z = depth_of(*fragment);
    total += absorbance;
    moments += absorbance * glm::vec4(z, z * z, z * z * z, z * z * z * z);
  }
  for (const StoredFragment* fragment : fragments) {
    sum +=
        fragment->color * (total > 1e-5F ? std::exp(-total * share_before(moments / total, depth_of(*fragment))) : 1);
  }
  // The total transmittance is exact, so the sum is scaled to it.
  return sum.a > 1e-5F ? sum * ((1 - std::exp(-total)) / sum.a) : sum;
}

}  // namespace

/// Of two at one depth, the later is in front.
void SampleCompositor::sort_front_to_back(Fragments fragments) {
  sorted_.assign(fragments.rbegin(), fragments.rend());
  for (std::size_t i = 1; i < sorted_.size(); ++i) {
    const StoredFragment* moved = sorted_[i];
    std::size_t place = i;
    for (; place > 0 && is_nearer(moved->inverse_depth, sorted_[place - 1]->inverse_depth); --place)
      sorted_[place] = sorted_[place - 1];
    sorted_[place] = moved;
  }
}

glm::vec4 SampleCompositor::peel(Fragments fragments, int layers, const glm::vec4& behind) {
  sort_front_to_back(fragments);
  glm::vec4 sum(0), through(1);
  float peeled = HUGE_VALF;
  for (const StoredFragment* fragment : sorted_) {
    if (!is_nearer(peeled, fragment->inverse_depth)) continue;  // a layer holds one fragment of its depth
    sum += through * fragment->color;
    through *= fragment->transmit;
    peeled = fragment->inverse_depth;
    if (--layers == 0) break;
  }
  return sum + through * behind;
}

glm::vec4 SampleCompositor::blend_layers(Fragments fragments, int layers) {
  layers_.clear();
  for (const StoredFragment* fragment : fragments) {
    const auto place = std::ranges::find_if(
        layers_, [&](const Layer& layer) { return !is_nearer(layer.inverse_depth, fragment->inverse_depth); });
    layers_.insert(place, {fragment->color, fragment->inverse_depth});
    if (std::ssize(layers_) <= layers) continue;
    layers_[layers - 1].color = over(layers_[layers - 1].color, layers_.back().color);
    layers_.pop_back();
  }
  glm::vec4 sum(0);
  for (const Layer& layer : layers_) sum = over(sum, layer.color);
  return sum;
}

PremulRgba SampleCompositor::run(const Composite& step, const raster::Projection& projection, TargetFormat format,
                                 Fragments fragments, PremulRgba behind) {
  glm::vec4 color = channels_of(behind);
  if (step.method == Composite::Method::peel) {
    color = peel(fragments, step.layers, color);
  } else if (step.method == Composite::Method::mlab) {
    color = over(blend_layers(fragments, step.layers), color);
  } else if (step.method == Composite::Method::moments) {
    color = over(blend_by_moments(step.warp, projection, fragments), color);
  } else {
    sort_front_to_back(fragments);
    for (std::size_t i = sorted_.size(); i-- > 0;) {
      const auto& [own, transmit, draw, inverse_depth, coverage] = *sorted_[i];
      const bool is_over =
          draw->pass.blend == combine_pass().blend && draw->pass.color_mask == combine_pass().color_mask;
      color =
          is_over
              ? own + transmit * color
              : channels_of(blend_one(draw->pass, format, color_of(own / coverage), color_of(color), coverage).color);
    }
  }
  return as_stored(color_of(color), format);
}

}  // namespace sheer::engine
