#pragma once

#include <memory>

#include "core/stopwatch.h"
#include "ordered/frame.h"
#include "ordered/plan.h"
#include "sheer/image.h"
#include "texture/cache.h"

namespace sheer::ordered {

/// Runs plans on the CPU, tile by tile. Keeps its working memory between frames.
class Executor {
 public:
  Executor();
  ~Executor();

  /// Writes every pixel of `out`, which has the views' size, and sets its space. Of `frame` it reads only the views and
  /// the lighting.
  void run(const Frame& frame, const Plan& plan, texture::Cache& textures, Image& out, Stopwatch& stopwatch);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::ordered
