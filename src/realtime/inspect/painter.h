#pragma once

#include "realtime/engine/executor.h"
#include "realtime/inspect/inspect.h"
#include "renderer/frame/frame_maker.h"
#include "renderer/visibility/a_buffer.h"

namespace sheer::inspect {

/// Draws on the CPU, with variations that no user asks for. Keeps its working memory.
class Painter {
 public:
  explicit Painter(const Subject& subject) : subject_(subject) {}

  Image draw(const RenderOptions& options);
  /// Of the last `draw` of a technique other than `exact`.
  TechniqueResult::Cost last_cost() const { return cost_; }

  /// With the samples and the shading of `sorted`, but every fragment in its place.
  Image in_depth_order(RenderOptions options, bool grey_glass);
  /// `exact` or, for the blends that it cannot draw, the former with supersampling.
  Image reference(const RenderOptions& options, bool grey_glass);
  /// Alpha is above 0 where a cut-out shows or, `with_blended`, anything that has alpha.
  Image where_alpha_shows(RenderOptions options, bool with_blended);

  /// What the scene has, whatever the camera.
  struct Contents {
    bool has_alpha = false, has_glass = false, fits_exact = true;
  };
  void look_over(const RenderOptions& options);
  const Contents& contents() const { return contents_; }

 private:
  frame::Frame& frame_of(const RenderOptions& options) {
    return frames_.make(subject_.prepared, options, subject_.environment);
  }
  Image run(const frame::Frame& frame, const engine::Plan& plan);
  Image draw(const frame::Frame& frame);

  const Subject& subject_;
  frame::FrameMaker frames_;
  visibility::ABuffer exact_;
  engine::Executor executor_;
  TechniqueResult::Cost cost_;
  Contents contents_;
};

}  // namespace sheer::inspect
