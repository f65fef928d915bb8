#include "sheer/layers.h"

#include <utility>

#include "api/scene_state.h"
#include "core/bitmap.h"
#include "core/color.h"
#include "core/fail.h"
#include "core/parallel.h"
#include "engine/gl/compose.h"
#include "import/load_layers.h"
#include "layers/compositor.h"
#include "layers/source.h"

namespace sheer {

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
  const auto load_scene = [&](const std::filesystem::path& file, const importing::Sandbox& sandbox,
                              std::vector<std::string>& warnings) {
    const Scene scene = SceneAccess::load(file, options, sandbox);
    warnings.insert(warnings.end(), scene.warnings().begin(), scene.warnings().end());
    return [scene](const RenderOptions& chosen) { return LayerImage(render(scene, chosen)); };
  };
  return importing::load_layers(path, options, threads, {from_pixels, load_scene});
}

void compose(const Composition& composition, const ComposeOptions& options, Image& out) {
  const auto [width, height] = composition.size;
  if (width < 1 || height < 1) fail("a picture cannot be {}x{}", width, height);
  if (static_cast<std::uint64_t>(width) * height > options.limits.pixels) {
    fail("the picture is {}x{}, above the limit of {} pixels", width, height, options.limits.pixels);
  }
  if (out.width() != width || out.height() != height) out = Image(width, height);
  with_threads(options.threads, [&] {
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
