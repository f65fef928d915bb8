#include "realtime/engine/gl/compose.h"

#include <mutex>
#include <optional>

#include "realtime/engine/gl/pass_state.h"
#include "realtime/engine/gl/resident_cache.h"
#include "realtime/engine/gl/targets.h"
#include "realtime/engine/gl/textures.h"

namespace sheer::engine::gl {
namespace {

using scene::BlendFactor;
using scene::BlendOp;

/// Whether the equation keeps alpha within 0 and 1, given such alphas: the forms of all the modes but `saturate`.
bool is_bounded(const scene::BlendEquation& alpha) {
  using enum BlendFactor;
  return alpha == kOver || alpha == scene::BlendEquation{one_minus_dst_alpha, one} ||
         alpha == scene::BlendEquation{zero, one} || alpha == scene::BlendEquation{zero, one_minus_src_alpha};
}

/// From the box's corner, where floats are more precise than from the picture's.
glm::mat3x2 texel_from_box(const scene::LayerDraw& layer) {
  const std::array<double, 6>& m = layer.texel_from_pixel;
  const glm::dmat3x2 whole(m[0], m[3], m[1], m[4], m[2], m[5]);
  return {whole[0], whole[1], whole * glm::dvec3(layer.box.left, layer.box.top, 1)};
}

class Compositor {
 public:
  explicit Compositor(const Capabilities& capabilities) : capabilities_(capabilities), targets_(capabilities) {}

  void compose(const scene::LayerDraws& layers, Image& out) {
    images_.drop_expired();
    glDisable(GL_SCISSOR_TEST);  // a frame that failed may have left it on
    targets_.prepare({layers.width, layers.height, 1, {TargetFormat::float32}, false});
    targets_.clear_color(0, {});
    glBindVertexArray(no_attributes_.name());
    glEnable(GL_SCISSOR_TEST);
    for (std::size_t i = 0; i < layers.count; ++i) draw(layers.draw(i), layers.height);
    glDisable(GL_SCISSOR_TEST);
    check_errors("drawing the layers");
    targets_.read(0, out);
  }

 private:
  enum Unit { kCoverageUnit, kImageUnit };

  void draw(const scene::LayerDraw& layer, int height) {
    const scene::PixelBox& box = layer.box;
    Program& program =
        programs_.use({!layer.coverage.empty(), layer.image != nullptr, layer.nearest, layer.straight_output});
    if (layer.image) bind_image(program, layer);
    std::optional<Texture> coverage;
    if (!layer.coverage.empty()) {
      coverage = upload_floats(box.width(), box.height(), 1, layer.coverage.data(), capabilities_);
      program.set("u_coverage", kCoverageUnit);
    }
    program.set("u_box_corner", glm::vec2(box.left, height - box.top));
    program.set("u_color", glm::vec4(layer.color.r, layer.color.g, layer.color.b, layer.color.a));
    glScissor(box.left, height - box.bottom, box.width(), box.height());
    set_overlay_pass(layer.blend);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    if (!is_bounded(layer.blend.alpha)) clamp_alpha();
  }

  void bind_image(Program& program, const scene::LayerDraw& layer) {
    const Image& image = *layer.image;
    images_.add(layer.image,
                [&] { return upload_floats(image.width(), image.height(), 4, image.pixels().data(), capabilities_); });
    bind_texture(kImageUnit, images_.at(image));
    program.set("u_image", kImageUnit);
    program.set("u_texel_from_pixel", texel_from_box(layer));
    const scene::PixelBox& region = layer.region;
    program.set("u_region", glm::vec4(region.left, region.top, region.right - 1, region.bottom - 1));
  }

  /// An 8-bit target does this by itself.
  void clamp_alpha() {
    Program& program = programs_.use({});
    for (const auto& [op, bound] : {std::pair{BlendOp::min, 1.0F}, {BlendOp::max, 0.0F}}) {
      set_blend({{}, {BlendFactor::one, BlendFactor::one, op}, {}});
      glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_TRUE);
      program.set("u_color", glm::vec4(bound));
      glDrawArrays(GL_TRIANGLES, 0, 3);
    }
  }

  Capabilities capabilities_;
  Targets targets_;
  Programs<LayerVariant> programs_;
  ResidentCache<Image, Texture> images_;
  VertexArray no_attributes_;
};

}  // namespace

void compose(const scene::LayerDraws& layers, Image& out) {
  // One for the process, so that shaders and images stay resident from frame to frame. It is never deleted, since the
  // driver may be unloaded first.
  static auto* const resident = new Resident<Compositor>;
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  resident->use([&](Compositor& compositor) { compositor.compose(layers, out); });
}

}  // namespace sheer::engine::gl
