#pragma once

#include <memory>

#include "base/cache.h"
#include "base/stopwatch.h"
#include "realtime/engine/plan.h"
#include "renderer/frame/frame.h"
#include "sheer/image.h"

namespace sheer::engine::gl {

/// Runs plans on OpenGL ES, with no display. Meshes, textures, shaders and targets stay resident between frames.
/// One thread at a time may use it, and it need not be the same one.
class Executor {
 public:
  /// Loads the GL libraries. Throws `Error`, naming what to install, if they or a driver are missing.
  Executor();
  ~Executor();

  /// As `Executor::run`. Throws `Error` for what this back end or the driver lacks.
  void run(const frame::Frame& frame, const Plan& plan, Cache& textures, Image& out, Stopwatch& stopwatch);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::engine::gl
