// The back end of a build without OpenGL. The listings of passes need no driver, and stay.

#include "base/fail.h"
#include "realtime/engine/gl/compose.h"
#include "realtime/engine/gl/executor.h"

namespace sheer::engine::gl {
namespace {

[[noreturn]] void refuse() { fail("`backend=gl`: this sheer was built without OpenGL (SHEER_WITH_OPENGL)"); }

}  // namespace

struct Executor::State {};

Executor::Executor() = default;
Executor::~Executor() = default;
void Executor::run(const frame::Frame&, const Plan&, Cache&, Image&, Stopwatch&) { refuse(); }

void compose(const scene::LayerDraws&, Image&) { refuse(); }

}  // namespace sheer::engine::gl
