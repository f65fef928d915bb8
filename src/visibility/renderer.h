#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "core/stopwatch.h"
#include "shade/shader.h"
#include "sheer/image.h"
#include "world/view.h"

namespace sheer::visibility {

/// One triangle's part in one pixel.
struct PixelFragment {
  std::uint32_t instance = 0, triangle = 0;
  double distance = 0;  // from the camera's plane
  float coverage = 0;   // the share of the pixel that it covers, hidden or not
  PremulRgba color;     // its own, where it covers
  float weight = 0;     // how much of `color` reaches the pixel
  bool back_facing = false;
};

/// The right picture of one view. Keeps its working memory; what follows from geometry and textures alone goes in
/// `textures`.
class Renderer {
 public:
  /// `plain` takes none of the shortcuts, and is what they are tested against.
  enum class Method { fast, plain };

  explicit Renderer(Method method = Method::fast);
  ~Renderer();

  /// Draws `view` over `background`, which is in the view's space, into every pixel of `out`, which has its size.
  void render(const world::View& view, const light::Lighting& lighting, Cache& textures, PremulRgba background,
              Image& out, Stopwatch& stopwatch);

  /// Draws `view` over what `out` holds.
  void render_over(const world::View& view, const light::Lighting& lighting, Cache& textures, Image& out,
                   Stopwatch& stopwatch);

  /// Every fragment of one pixel, hidden ones too, from front to back. Glass is thin here.
  std::vector<PixelFragment> explain(const world::View& view, const light::Lighting& lighting, Cache& textures, int x,
                                     int y);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::visibility
