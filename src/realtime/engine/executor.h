#pragma once

#include <memory>

#include "base/cache.h"
#include "base/stopwatch.h"
#include "realtime/engine/plan.h"
#include "renderer/frame/frame.h"
#include "sheer/image.h"

namespace sheer::engine {

class Schedule;

/// Runs plans on the CPU, tile by tile. Keeps its working memory between frames.
class Executor {
 public:
  Executor();
  ~Executor();

  /// Writes every pixel of `out`, which has the views' size, and sets its space. Of `frame` it reads only the views and
  /// the lighting.
  void run(const frame::Frame& frame, const Plan& plan, Cache& cache, Image& out, Stopwatch& stopwatch);

  /// Of the last run.
  const Schedule& schedule() const;
  /// How many fragments a GPU would have shaded for one frame of the last run.
  std::uint64_t fragments_shaded() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::engine
