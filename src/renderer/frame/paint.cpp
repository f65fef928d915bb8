#include "renderer/frame/paint.h"

#include <vector>

#include "renderer/raster/screen_bounds.h"
#include "renderer/shade/composite.h"

namespace sheer::frame {

void paint(visibility::ABuffer& a_buffer, const geometry::View& view, shade::Shader& shader, Cache& cache,
           std::optional<PremulRgba> background, Image& out, Stopwatch& stopwatch, const OtherReaders& others) {
  a_buffer.begin(view, shader, cache, stopwatch);
  const auto finish = [&](visibility::SurfaceBuffer& buffer) {
    if (others.film) others.film(visibility::visible_points(buffer, a_buffer.projection()));
    shade::prefetch_pixels(buffer, out);
    shade::shade_samples(shader, buffer);
    shade::composite(shader, buffer, background, out, out);
    if (others.maps != nullptr) others.maps->read(buffer, a_buffer.projection());
  };
  if (!a_buffer.has_refraction()) {
    a_buffer.for_each_tile({.centres = others.maps}, finish);
    return stopwatch.lap("tiles");
  }

  // Rough or thick glass looks at the finished picture of what is behind it, so its tiles are drawn twice.
  Image backdrop(view.width, view.height, view.space);
  const int across = raster::all_tiles(view).right;
  std::vector<char> has_glass(static_cast<std::size_t>(across) * raster::all_tiles(view).bottom);
  const auto holds_glass = [&](int x, int y) -> char& { return has_glass[y * across + x]; };
  a_buffer.for_each_tile({.behind_glass = true, .centres = others.maps}, [&](visibility::SurfaceBuffer& buffer) {
    shade::shade_samples(shader, buffer);
    shade::composite(shader, buffer, background, out, backdrop);
    if (!buffer.has_refraction) return finish(buffer);
    holds_glass(buffer.left / raster::kTileSide, buffer.top / raster::kTileSide) = 1;
  });
  stopwatch.lap("tiles");
  shader.set_backdrop(backdrop);
  a_buffer.for_each_tile({.is_wanted = holds_glass, .centres = others.maps}, finish);
  stopwatch.lap("refraction");
}

}  // namespace sheer::frame
