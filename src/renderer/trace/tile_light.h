#pragma once

#include <array>
#include <span>
#include <vector>

#include "renderer/film/film.h"
#include "renderer/trace/effort.h"
#include "renderer/trace/paths.h"

namespace sheer::trace {

/// The light of one pixel. Each is a sum over its visible points, by their weights.
struct PixelLight {
  glm::vec3 weight{0}, albedo{0}, normal{0};
  glm::vec3 light{0};  // only this and `backdrop` have noise
  glm::vec3 emission{0};
  glm::vec3 shown{0};  // of points that emit more than white, each tone-mapped by itself
  glm::vec3 backdrop{0};
  float clearness = 0;
  float variance = 0;  // of the pixel's `perceived_light`
};

/// The light on a pixel's surface, whatever its colour, on a scale on which equal steps look about equal. The fourth
/// number is how much backdrop shows. It is kept apart, since one rises as the other falls, and their sum would hide
/// noise that shows on a dark page.
inline glm::vec4 perceived_light(glm::vec3 exposed, glm::vec3 backdrop, const PixelLight& pixel) {
  const glm::vec3 albedo = pixel.albedo + 0.03F * pixel.weight + 1e-20F;
  return glm::sqrt(glm::clamp(glm::vec4(exposed / albedo, mean(backdrop / albedo)), 0.0F, 4.0F) + 0.002F);
}

/// The square of a difference between two of those.
inline float squared_difference(glm::vec4 a, glm::vec4 b) { return glm::dot(a - b, a - b) / 3; }

/// Spends a tile's paths on its visible points, by their weights. One thread at a time may use it.
class TileLight {
 public:
  TileLight(const RayScene& scene, const Lights& lights, const geometry::View& view, const Effort& effort,
            BackdropCone backdrop);

  /// Writes the pixels of those points, in `picture`, which has the view's size.
  void run(std::span<const film::VisiblePoint> points, std::vector<PixelLight>& picture);

 private:
  struct Pixel {
    int x = 0, y = 0;
    std::size_t first = 0;  // in `points_`
    Distribution choice{};
    std::array<Sums, 2> halves{};  // of its samples, whose difference shows the noise
    int samples = 0;
    bool is_noisy = true;
  };

  /// What all the paths from one visible point start with.
  struct Start {
    glm::vec2 weights, across, down;  // as in `film::VisiblePoint`, but kept near the triangle
    glm::mat3 sight;                  // turns (jitter, 1) into the direction of the camera's ray
  };

  Start start_of(const film::VisiblePoint& point) const;
  Path& add_path(std::size_t point, glm::vec2 jitter, float footprint);
  void look_at_points(std::vector<PixelLight>& picture);
  void sample_up_to(int count);
  void find_noisy(const std::vector<PixelLight>& picture, float cost);

  const RayScene& scene_;
  const light::ViewLighting& lighting_;
  const geometry::View& view_;
  const Effort& effort_;
  glm::vec3 eye_, forward_;
  PathTracer tracer_;
  std::vector<film::VisiblePoint> points_;
  std::vector<Start> starts_;  // one for each point
  std::vector<Pixel> pixels_;
  std::vector<Path> paths_;
  std::vector<PathTracer::Look> looks_;
  std::vector<glm::vec4> halves_;  // two for each noisy pixel, while they are tone-mapped
};

}  // namespace sheer::trace
