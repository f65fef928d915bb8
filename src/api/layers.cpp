#include "sheer/layers.h"

#include <utility>

#include "api/scene_state.h"
#include "base/bitmap.h"
#include "base/color.h"
#include "base/fail.h"
#include "base/parallel.h"
#include "formats/models/load_layers.h"
#include "realtime/engine/gl/compose.h"
#include "realtime/layers/compositor.h"
#include "realtime/layers/placement.h"
#include "realtime/layers/source.h"

namespace sheer {

namespace {

using Region = models::LayerImageMakers::Region;

Region crop_to_picture(Layer& layer, Size whole, Size picture) {
  constexpr double kFilterPixels = 4;
  const layers::Placement placement(layer, whole);
  const std::array<double, 6> m = placement.texel_from_pixel({0, 0, whole.width, whole.height});
  const glm::dvec2 size(whole.width, whole.height);
  glm::dvec2 lower = size - 1.0, upper(1);
  for (const glm::dvec2 corner :
       {glm::dvec2(0), {picture.width, 0}, {0, picture.height}, {picture.width, picture.height}}) {
    const glm::dvec2 texel(m[0] * corner.x + m[1] * corner.y + m[2], m[3] * corner.x + m[4] * corner.y + m[5]);
    if (!std::isfinite(texel.x + texel.y)) return {};
    lower = glm::min(lower, glm::max(glm::floor(texel - kFilterPixels), 0.0)),
    upper = glm::max(upper, glm::min(glm::ceil(texel + kFilterPixels), size));
  }
  const glm::dvec2 part = upper - lower, middle = (lower + upper) / 2.0 / size;
  if (4 * part.x * part.y > size.x * size.y || !layer.size) return {};

  const layers::Point at = placement.place({middle.x, middle.y});
  layer.at = {static_cast<float>(at.x), static_cast<float>(at.y)};
  layer.anchor = {0.5F, 0.5F};
  for (int axis = 0; axis < 2; ++axis)
    (*layer.size)[axis] = static_cast<float>((*layer.size)[axis] * part[axis] / size[axis]);
  const glm::ivec4 region(lower, part);
  return std::array{region.x, region.y, region.z, region.w};
}

}  // namespace

StraightRgba in_color_space(StraightRgba linear, ColorSpace space) {
  return convert(linear, ColorSpace::linear, space);
}

LayerImage::LayerImage(Image image) : state_(std::make_shared<State>(std::move(image))) {}

LayerImage::LayerImage(Pixels pixels, bool premultiplied) {
  check_samples(pixels);
  state_ = std::make_shared<State>(std::move(pixels), premultiplied);
}

Size LayerImage::size() const { return state_ ? state_->size() : Size{}; }

LayerFile load_layers(const std::filesystem::path& path, const LoadOptions& options, int threads) {
  const auto from_pixels = [](Pixels pixels, bool premultiplied) {
    return LayerImage(std::move(pixels), premultiplied);
  };
  const auto load_scene = [&](const std::filesystem::path& file, const models::Sandbox& sandbox,
                              std::vector<std::string>& warnings) {
    const Scene scene = SceneAccess::load(file, options, sandbox);
    warnings.insert(warnings.end(), scene.warnings().begin(), scene.warnings().end());
    return [scene](const RenderOptions& chosen, const Region& region) {
      return LayerImage(api::render_region(scene, chosen, region));
    };
  };
  return models::load_layers(path, options, api::threads_for(threads), {from_pixels, load_scene, crop_to_picture});
}

void compose(const Composition& composition, const ComposeOptions& options, Image& out) {
  const auto [width, height] = composition.size;
  if (width < 1 || height < 1) fail("a picture cannot be {}x{}", width, height);
  if (static_cast<std::uint64_t>(width) * height > options.limits.pixels) {
    fail("the picture is {}x{}, above the limit of {} pixels", width, height, options.limits.pixels);
  }
  if (out.width() != width || out.height() != height) out = Image(width, height);
  with_threads(api::threads_for(options.threads), [&] {
    if (options.backend == Backend::gl) {
      engine::gl::compose(layers::draws_of(composition), out);
    } else {
      layers::compose_on_cpu(composition, out);
    }
  });
  out.set_space(composition.color_space);
}

Image compose(const Composition& composition, const ComposeOptions& options) {
  Image out;
  compose(composition, options, out);
  return out;
}

}  // namespace sheer
