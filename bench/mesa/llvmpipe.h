#pragma once

#include <cstdint>
#include <vector>

#include "sheer/render.h"

namespace sheer::bench {

/// One mesh on Mesa's llvmpipe, drawn as an engine would, with none of sheer's code: everything resident, an 8-bit
/// target with 4x MSAA, and alpha-to-coverage for cut-outs. A lit mesh gets a sky and one GGX light, which is less work
/// than sheer's studio. Only one may exist at a time.
class Llvmpipe {
 public:
  /// `options` give the size, and a camera that has a position, a target and a field of view.
  Llvmpipe(const Mesh& mesh, const RenderOptions& options);
  ~Llvmpipe();

  /// From the vertices to pixels in memory.
  const std::vector<std::uint8_t>& draw();

 private:
  void* display_;
  void* context_;
  unsigned multisampled_, resolved_;
  Size size_;
  int index_count_;
  std::vector<std::uint8_t> pixels_;
};

}  // namespace sheer::bench
