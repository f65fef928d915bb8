#include "renderer/film/channels.h"
#include "base/parallel.h"

namespace sheer::film {

void select_channels(const RenderOptions& options, Image& image) {
  constexpr std::size_t kPixelsPerTask = 1 << 16;
  // Numbers that are not light go into a PNG as they are.
  if (options.channels == Channels::alpha || options.target == Target::ssam_mask) image.set_space(ColorSpace::srgb);
  if (options.channels == Channels::rgba) return;
  parallel_for(image.pixels().size(), kPixelsPerTask, [&](std::size_t begin, std::size_t end) {
    for (PremulRgba& pixel : image.pixels().subspan(begin, end - begin)) {
      if (options.channels == Channels::alpha) pixel.r = pixel.g = pixel.b = pixel.a;
      pixel.a = 1;
    }
  });
}

}  // namespace sheer::film
