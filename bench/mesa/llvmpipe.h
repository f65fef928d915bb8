#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "renderer/geometry/view.h"

namespace sheer::bench {

/// A view on Mesa's llvmpipe, drawn as an engine would, with none of sheer's rendering code: everything resident, an
/// 8-bit target with 4x MSAA, alpha-to-coverage for cut-outs, and blended meshes sorted from back to front. A lit mesh
/// gets a web viewer's shader: glTF's five core maps, two cube maps, a table and a tone curve. Glass is only blended.
/// Only one may exist at a time.
class Llvmpipe {
 public:
  explicit Llvmpipe(const geometry::View& view);
  ~Llvmpipe();

  /// From the vertices to pixels in memory.
  const std::vector<std::uint8_t>& draw();

 private:
  void* display_;
  void* context_;
  unsigned multisampled_, resolved_;
  int width_, height_;
  std::vector<std::function<void()>> draws_;  // in order
  std::vector<std::uint8_t> pixels_;
};

}  // namespace sheer::bench
