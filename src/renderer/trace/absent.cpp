// What stands in for the tracer in a build with no Embree. No such tracer can be made, so nothing else is called.
#include <cstdlib>

#include "base/fail.h"
#include "renderer/trace/tracer.h"

namespace sheer::trace {

struct Tracer::State {};

Tracer::Tracer(const FindFunction& /*embree*/) {
  fail("`light=traced` is not in this build of sheer, which has no Embree");
}

Tracer::~Tracer() = default;

void Tracer::add_light(const Request&, const std::function<void(const film::Film&)>&, Cache&, Image&, Stopwatch&) {
  std::abort();
}

geometry::ShadowMap Tracer::ground_shadow(const geometry::View&, const light::Lighting&, const geometry::GroundPlane&,
                                          const Ground&, Cache&) {
  std::abort();
}

}  // namespace sheer::trace
