#pragma once

#include <functional>
#include <memory>

#include "base/cache.h"
#include "base/stopwatch.h"
#include "renderer/film/film.h"
#include "renderer/geometry/ground.h"
#include "renderer/light/view_lighting.h"
#include "renderer/trace/effort.h"

namespace sheer::trace {

/// The address of one of Embree's functions, by its name. Throws `Error`.
using FindFunction = std::function<void*(const char*)>;

/// Whether rays light it. Other materials are drawn as they are under `fast`.
inline bool is_traced(const scene::Material& material) {
  return material.shading == scene::Shading::pbr && material.passes.empty();
}

/// Lights what visibility finds, by path tracing. It keeps its scene for as long as the instances stay the same.
class Tracer {
 public:
  explicit Tracer(const FindFunction& embree);
  ~Tracer();

  struct Request {
    const geometry::View& view;
    const light::Lighting& lighting;
    const Effort& effort;
    const geometry::ShadowMap* ground;
    const Image& behind;  // what shows through glass that bends little; if empty, the environment
  };

  /// `weigh` hands its film the view's visible points. `picture` has them in black.
  void add_light(const Request& request, const std::function<void(const film::Film&)>& weigh, Cache& cache,
                 Image& picture, Stopwatch& stopwatch);

  /// The share of the floor's light that the view's instances stop.
  geometry::ShadowMap ground_shadow(const geometry::View& view, const light::Lighting& lighting,
                                    const geometry::GroundPlane& plane, const Ground& look, Cache& cache);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::trace
