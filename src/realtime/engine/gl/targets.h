#pragma once

#include <optional>
#include <vector>

#include "realtime/engine/gl/context.h"
#include "realtime/engine/gl/objects.h"
#include "realtime/engine/gl/program.h"
#include "realtime/engine/plan.h"
#include "sheer/image.h"

namespace sheer::engine::gl {

struct TargetLayout {
  int width = 0, height = 0;
  int samples = 1;  // or 4
  std::vector<TargetFormat> formats;
  bool has_depth = true;
  bool operator==(const TargetLayout&) const = default;
};

/// Colour targets that share one depth buffer. Row 0 is the picture's bottom one, as on a screen.
class Targets {
 public:
  explicit Targets(const Capabilities& capabilities) : capabilities_(capabilities) {}

  /// Keeps the buffers that there are if they fit. Throws `Error` for what the driver cannot do.
  void prepare(const TargetLayout& layout);

  /// Draws go to `target` from now on: from the shader's output 0 or, with `alpha_to_coverage`, from its output 1,
  /// while the alpha of output 0 picks the samples. OpenGL ES has no other way to store an alpha other than that one.
  void bind(int target, bool alpha_to_coverage = false) const;

  /// Gives the bound framebuffer the targets' depth buffer.
  void attach_depth() const {
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth_ ? depth_->name() : 0);
  }
  int samples() const { return layout_.samples; }

  void clear_color(int target, PremulRgba color) const;
  void clear_depth() const;
  void combine(const Combine& step);

  /// Writes the mean of each pixel's samples into `out`, which has the targets' size.
  void read(int target, Image& out);

 private:
  struct Color {
    Texture texture;
    Framebuffer plain, with_coverage;
  };
  Color make_color(GLenum format, int samples, const Renderbuffer* depth) const;
  void check_support(const TargetLayout& layout) const;
  Program& use_combiner(std::string_view kind, const std::array<int, 2>& sources);

  Capabilities capabilities_;
  TargetLayout layout_;
  std::vector<Color> colors_;
  std::optional<Renderbuffer> depth_;
  std::optional<Color> resolved_;  // one float sample a pixel, the only kind that is read back
  Programs<CombineVariant> combiners_;
  VertexArray no_attributes_;
};

}  // namespace sheer::engine::gl
