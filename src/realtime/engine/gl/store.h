#pragma once

#include "realtime/engine/gl/store_passes.h"
#include "realtime/engine/gl/surfaces.h"
#include "realtime/engine/gl/targets.h"

namespace sheer::engine::gl {

/// Runs a `Composite` and its stored passes. Its targets and buffers stay resident.
class Stores {
 public:
  explicit Stores(const Capabilities& capabilities) : capabilities_(capabilities) {}

  /// Throws `Error`, saying what the driver lacks.
  void run(const Composite& step, std::span<const DrawPass> draws, const ShadedView& view, const Targets& targets,
           Surfaces& surfaces);

 private:
  void check_support(const Composite& step, int samples) const;
  const Texture& sized(std::optional<Texture>& texture, GLenum format) const;
  const Texture& scratch(int number) { return sized(scratch_[number], GL_RGBA32F); }
  void attach(const std::vector<int>& outputs);
  void start_layer(int layer, const Targets& targets);
  int start_lists(int layers);
  void check_pool(int layers, int pool_size) const;

  Capabilities capabilities_;
  int width_ = 0, height_ = 0;
  std::map<int, std::optional<Texture>> scratch_;
  std::array<std::optional<Texture>, 2> depths_;
  Buffer heads_, pool_;
  Framebuffer framebuffer_;
  Programs<CombineVariant> combiners_;
  VertexArray no_attributes_;
};

}  // namespace sheer::engine::gl
