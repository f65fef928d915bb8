#include "sheer/layers.h"

#include <utility>

#include "api/pixels.h"
#include "core/fail.h"
#include "core/parallel.h"
#include "layers/compositor.h"
#include "layers/source.h"

namespace sheer {

LayerImage::LayerImage(Image image) : state_(std::make_shared<State>(std::move(image))) {}

LayerImage::LayerImage(Pixels pixels, bool premultiplied)
    : state_(std::make_shared<State>(checked(std::move(pixels)), premultiplied)) {}

Size LayerImage::size() const { return state_ ? state_->size() : Size{}; }

void compose(const Composition& composition, const ComposeOptions& options, Image& out) {
  const auto [width, height] = composition.size;
  if (width < 1 || height < 1) fail("a picture cannot be {}x{}", width, height);
  if (static_cast<std::uint64_t>(width) * height > options.limits.pixels) {
    fail("the picture is {}x{}, above the limit of {} pixels", width, height, options.limits.pixels);
  }
  if (out.width() != width || out.height() != height) out = Image(width, height);
  if (options.backend == Backend::gl) fail("layers cannot be drawn with OpenGL");
  with_threads(options.threads, [&] { layers::compose_on_cpu(composition, out); });
}

Image compose(const Composition& composition, const ComposeOptions& options) {
  Image out;
  compose(composition, options, out);
  return out;
}

}  // namespace sheer
