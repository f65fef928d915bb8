#include "realtime/inspect/error_causes.h"
#include <glm/gtc/matrix_transform.hpp>
#include "realtime/engine/blend_math.h"
#include "realtime/engine/techniques.h"
#include "realtime/inspect/pixel_error.h"

namespace sheer::inspect {
namespace {

/// In 255ths. What is not a number is as far off as can be seen.
glm::vec4 linear_at(const Image& image, std::size_t pixel) {
  const glm::vec4 color = engine::channels_of(in_linear_light(image.pixels()[pixel], image.space()));
  return 255.0F * glm::mix(color, glm::vec4(1), glm::isnan(color) || glm::isinf(color));
}

double square(const glm::vec4& error) { return glm::dot(error, error) / 4.0; }

/// Those that let the depth buffer order everything that has alpha.
bool turns_alpha_into_coverage(Technique technique) {
  using enum Technique;
  return technique == alpha_test || technique == alpha_to_coverage || technique == hashed || technique == dither;
}

using ErrorPicture = std::vector<glm::vec4>;

double rms_between(const ErrorPicture& a, const ErrorPicture& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += square(a[i] - b[i]);
  return std::sqrt(sum / static_cast<double>(a.size()));
}

}  // namespace

ViewErrors::ViewErrors(Painter& painter, const RenderOptions& options)
    : painter_(painter),
      right_(painter.reference(options, false)),
      right_with_grey_glass_(painter.contents().has_glass ? painter.reference(options, true) : right_),
      alpha_shows_{painter.where_alpha_shows(options, false), painter.where_alpha_shows(options, true)} {}

const Image& ViewErrors::in_depth_order(const RenderOptions& options, bool grey_glass) {
  const auto [found, is_new] = in_depth_order_.try_emplace({options.aa.value_or(AntiAliasing::none), grey_glass});
  if (is_new) found->second = painter_.in_depth_order(options, grey_glass);
  return found->second;
}

TechniqueResult::Causes ViewErrors::causes(const Image& picture, const RenderOptions& options) {
  const Technique technique = options.technique.value_or(Technique::sorted);
  const bool by_coverage = turns_alpha_into_coverage(technique);
  const Image& grey = in_depth_order(options, true);
  const Image& ordered = in_depth_order(options, !painter_.contents().has_glass || !engine::draws_tint(technique));
  const Image& alpha_shows = alpha_shows_[by_coverage ? 1 : 0];
  TechniqueResult::Causes sums;
  for (std::size_t i = 0; i < picture.pixels().size(); ++i) {
    const glm::vec4 of_technique = linear_at(picture, i) - linear_at(ordered, i);
    const glm::vec4 of_samples = linear_at(grey, i) - linear_at(right_with_grey_glass_, i);
    sums.glass += square(linear_at(ordered, i) - linear_at(right_, i) - of_samples);
    const bool has_alpha = alpha_shows.pixels()[i].a > 0;
    if (has_alpha && (by_coverage || technique == Technique::ssam)) {
      sums.coverage += square(of_technique + of_samples);
    } else {
      sums.order += square(of_technique);
      (has_alpha ? sums.coverage : sums.edges) += square(of_samples);
    }
  }
  const auto rms = [&](double sum) { return std::sqrt(sum / static_cast<double>(picture.pixels().size())); };
  return {rms(sums.order), rms(sums.edges), rms(sums.coverage), rms(sums.glass)};
}

RenderOptions turned(RenderOptions options, const CameraPose& pose, double degrees) {
  const glm::dvec3 up(pose.up == UpAxis::x, pose.up == UpAxis::y || pose.up == UpAxis::minus_y, pose.up == UpAxis::z);
  const glm::dvec3 target(pose.target[0], pose.target[1], pose.target[2]);
  const glm::dvec3 offset = glm::dvec3(pose.position[0], pose.position[1], pose.position[2]) - target;
  const glm::vec3 position = target + glm::dmat3(glm::rotate(glm::dmat4(1), glm::radians(degrees), up)) * offset;
  options.camera = {};
  options.camera.position = {position.x, position.y, position.z};
  options.camera.target = pose.target;
  options.camera.fov_degrees = pose.fov_degrees;
  options.camera.orthographic = pose.orthographic;
  options.camera.up = pose.up;
  return options;
}

// The error changes smoothly as the camera moves, but where an order flips. So take the step of a turn in which it
// changes most, and halve that until the smooth part is gone.
std::vector<double> measure_popping(Painter& painter, const CameraPose& pose, std::vector<RenderOptions> techniques,
                                    Size size) {
  constexpr int kSteps = 24, kHalvings = 6, kLongestSide = 128;
  constexpr double kStepDegrees = 360.0 / kSteps, kFirstDegrees = 4;  // off the axes, where symmetric scenes tie
  const int longest = std::max({size.width, size.height, kLongestSide});
  for (RenderOptions& options : techniques)
    options.size =
        Size{std::max(1, size.width * kLongestSide / longest), std::max(1, size.height * kLongestSide / longest)};

  std::map<std::tuple<double, std::optional<AntiAliasing>, bool>, Image> ordered;
  const auto error_at = [&](const RenderOptions& technique, double degrees) {
    const RenderOptions options = turned(technique, pose, degrees);
    const bool grey =
        !painter.contents().has_glass || !engine::draws_tint(options.technique.value_or(Technique::sorted));
    const auto [right, is_new] = ordered.try_emplace({degrees, options.aa, grey});
    if (is_new) right->second = painter.in_depth_order(options, grey);
    const Image picture = painter.draw(options);
    ErrorPicture error(picture.pixels().size());
    for (std::size_t i = 0; i < error.size(); ++i) error[i] = linear_at(picture, i) - linear_at(right->second, i);
    return error;
  };

  std::vector<double> popping;
  for (const RenderOptions& technique : techniques) {
    std::vector<ErrorPicture> turn(kSteps);
    for (int step = 0; step < kSteps; ++step) turn[step] = error_at(technique, kFirstDegrees + step * kStepDegrees);
    std::vector<double> changes(kSteps);
    for (int step = 0; step < kSteps; ++step) changes[step] = rms_between(turn[step], turn[(step + 1) % kSteps]);
    const auto worst = std::ranges::max_element(changes) - changes.begin();
    ErrorPicture before = turn[worst], after = turn[(worst + 1) % kSteps];
    double start = kFirstDegrees + static_cast<double>(worst) * kStepDegrees, width = kStepDegrees;
    for (int halving = 0; halving < kHalvings && changes[worst] > 0.01; ++halving) {
      width /= 2;
      ErrorPicture middle = error_at(technique, start + width);
      const bool is_later = rms_between(middle, after) > rms_between(before, middle);
      (is_later ? before : after) = std::move(middle);
      if (is_later) start += width;
    }
    popping.push_back(rms_between(before, after));
  }
  return popping;
}

}  // namespace sheer::inspect
