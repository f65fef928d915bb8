#pragma once

#include <optional>

#include "gl/context.h"
#include "gl/lens.h"
#include "gl/mesh.h"
#include "gl/program.h"
#include "gl/resident_cache.h"
#include "gl/textures.h"

namespace sheer::gl {

/// One view, ready to be drawn.
struct ShadedView {
  const scene::View& view;
  const shade::Shader& shader;
  const Lens& lens;
};

/// Draws meshes with their materials into the bound target. Meshes, textures and programs stay resident.
class Surfaces {
 public:
  explicit Surfaces(const Capabilities& capabilities) : capabilities_(capabilities) {}

  /// Frees what is no longer in any scene. Call it once a frame, when the frame's shaders have been made.
  void drop_expired();

  /// Uploads what is missing of a view's meshes and textures. Throws `Error` for what the driver cannot hold.
  void load(const ShadedView& shaded);

  void draw(const ShadedView& shaded, const ordered::DrawPass& step);

  /// Call when another program or texture has been used since the last draw.
  void forget_bindings() { bound_ = {}; }

 private:
  /// What the last draw left in place.
  struct Bindings {
    const shade::Frame* frame = nullptr;
    const Program* program = nullptr;
    const shade::Program* material = nullptr;
  };
  void bind_lights(const shade::Frame& frame);
  void bind_lighting(Program& program, const shade::Frame& frame);
  void bind_inputs(Program& program, const shade::Program& material);

  Capabilities capabilities_;
  Programs<SurfaceVariant> programs_;
  ResidentCache<scene::Geometry, Mesh> meshes_;
  ResidentCache<texture::Mipmap, Texture> textures_;
  ResidentCache<shade::Environment, EnvironmentAtlas> environments_;
  std::optional<Texture> albedo_table_;
  Buffer lights_;
  Bindings bound_;
};

}  // namespace sheer::gl
