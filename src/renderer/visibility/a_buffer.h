#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "base/cache.h"
#include "base/stopwatch.h"
#include "renderer/geometry/view.h"
#include "renderer/visibility/centres.h"
#include "renderer/visibility/fast_paths.h"
#include "renderer/visibility/prepare/prepared_instance.h"
#include "renderer/visibility/surface_buffer.h"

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

/// Which tiles to find the surfaces of, and how.
struct TileRequest {
  /// Leaves out the nearest refracting surface and all that is in front of it, which gives what that glass looks at.
  bool behind_glass = false;
  std::function<bool(int x, int y)> is_wanted{};  // by default, every tile
  const CentreRule* centres = nullptr;            // if it is set, so are the buffers' `centre_triangles`
  bool wants_samples = true;                      // if not, the buffers have nothing else
};

/// Finds which surfaces of a view show in each pixel, and with what weight. It keeps its working memory between frames;
/// what follows from geometry and textures alone goes in `cache`.
class ABuffer {
 public:
  /// A triangle takes about 30 bytes while it is binned; see `raster::divide_picture`.
  explicit ABuffer(Method method = Method::fast, std::size_t triangle_budget = 2'000'000);
  ~ABuffer();

  /// Sorts the view's triangles into tiles, for the calls below. The arguments must outlive those. With
  /// `centres_only`, no request may want samples.
  void begin(const geometry::View& view, const OpacitySource& source, Cache& cache, Stopwatch& stopwatch,
             bool centres_only = false);
  bool has_refraction() const;
  const raster::Projection& projection() const;

  /// Calls `read` with the surface buffer of each tile, on several threads at once. A crowded tile comes in parts.
  void for_each_tile(const TileRequest& request, const std::function<void(SurfaceBuffer&)>& read);

  /// Begins the view, and hands every point that shows to `film`.
  void weigh(const geometry::View& view, const OpacitySource& source, Cache& cache, const film::Film& film);

  /// Every fragment of one pixel of a view, hidden ones too, from front to back. This takes the plain method.
  static std::vector<PixelFragment> explain(const geometry::View& view, const OpacitySource& source, Cache& cache,
                                            int x, int y);

  /// Of all the frames so far.
  PathCounts path_counts() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::visibility
