#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "base/cache.h"
#include "base/stopwatch.h"
#include "renderer/film/film.h"
#include "renderer/geometry/view.h"
#include "renderer/visibility/fragment_shader.h"
#include "renderer/visibility/path_counts.h"
#include "sheer/image.h"

namespace sheer::visibility {

/// One triangle's part in one pixel.
struct PixelFragment {
  std::uint32_t instance = 0, triangle = 0;
  double distance = 0;  // from the camera's plane
  float coverage = 0;   // the share of the pixel that it covers, hidden or not
  PremulRgba color;     // its own, where it covers
  float weight = 0;     // how much of `color` reaches the pixel
  bool back_facing = false;
  std::optional<glm::vec3> tint{}, channel_weights{};  // where they are not `1 - color.a` and `weight`
};

/// Finds which surfaces of a view show in each pixel, and with what weight. It keeps its working memory between frames;
/// what follows from geometry and textures alone goes in `cache`.
class ABuffer {
 public:
  /// `plain` takes none of the fast paths, and is what they are tested against.
  enum class Method { fast, plain };
  /// A triangle takes about 30 bytes while it is binned; see `raster::divide_picture`.
  explicit ABuffer(Method method = Method::fast, std::size_t triangle_budget = 2'000'000);
  ~ABuffer();

  /// Hands every point that shows to `film`. Nothing is lit unless `with_colors`, and glass is thin.
  void weigh(const geometry::View& view, const FragmentShader& shader, Cache& cache, const film::Film& film,
             bool with_colors = false);

  /// Hands `film` what the ray through each pixel's centre meets. `is_binned` says that the last call was for this
  /// view.
  void sample_centres(const geometry::View& view, Cache& cache, bool is_binned, film::CentreFilm& film);

  /// The same, fused with shading and with the sum of the colours, which is faster. Draws into every pixel of `out`,
  /// which has the view's size: over `background`, in the view's space, or with none over what `out` holds.
  void composite(const geometry::View& view, FragmentShader& shader, Cache& cache, std::optional<PremulRgba> background,
                 Image& out, Stopwatch& stopwatch);

  /// Every fragment of one pixel, hidden ones too, from front to back. Glass is thin here.
  std::vector<PixelFragment> explain(const geometry::View& view, const FragmentShader& shader, Cache& cache, int x,
                                     int y);

  /// Of all the frames so far.
  PathCounts path_counts() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::visibility
