#pragma once

#include <optional>

#include <functional>
#include "realtime/engine/gl/context.h"
#include "realtime/engine/gl/lens.h"
#include "realtime/engine/gl/mesh.h"
#include "realtime/engine/gl/program.h"
#include "realtime/engine/gl/resident_cache.h"
#include "realtime/engine/gl/textures.h"

namespace sheer::engine::gl {

/// One view, ready to be drawn.
struct ShadedView {
  const geometry::View& view;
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

  /// `set_uniforms` sets those that are not the material's or the mesh's.
  void draw(const ShadedView& shaded, const DrawPass& step, Store store, int layers,
            const std::function<void(Program&)>& set_uniforms);

  /// Call when another program or texture has been used since the last draw.
  void forget_bindings() { bound_ = {}; }

 private:
  /// What the last draw left in place.
  struct Bindings {
    const light::ViewLighting* frame = nullptr;
    const Program* program = nullptr;
    const material::CompiledMaterial* material = nullptr;
  };
  void bind_lights(const light::ViewLighting& frame);
  void bind_lighting(Program& program, const light::ViewLighting& frame);
  void bind_inputs(Program& program, const material::CompiledMaterial& material);

  Capabilities capabilities_;
  Programs<SurfaceVariant> programs_;
  ResidentCache<scene::Geometry, Mesh> meshes_;
  ResidentCache<texture::Mipmap, Texture> textures_;
  ResidentCache<light::Environment, EnvironmentAtlas> environments_;
  std::optional<Texture> albedo_table_;
  Buffer lights_;
  Bindings bound_;
};

}  // namespace sheer::engine::gl
