#pragma once

#include <memory>

#include "core/cache.h"
#include "core/stopwatch.h"
#include "engine/plan.h"
#include "render/frame.h"
#include "sheer/image.h"

namespace sheer::engine {

/// Runs plans on the CPU, tile by tile. Keeps its working memory between frames.
class Executor {
 public:
  Executor();
  ~Executor();

  /// Writes every pixel of `out`, which has the views' size, and sets its space. Of `frame` it reads only the views and
  /// the lighting.
  void run(const rendering::Frame& frame, const Plan& plan, Cache& cache, Image& out, Stopwatch& stopwatch);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::engine
