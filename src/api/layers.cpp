#include "sheer/layers.h"

#include <utility>

#include "core/bitmap.h"
#include "core/color.h"
#include "core/fail.h"
#include "core/parallel.h"
#include "engine/gl/compose.h"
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
