#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "sheer/render.h"
#include "sheer/scene.h"

namespace sheer {

/// In whose words state is written: OpenGL ES 3, Direct3D 9, or Unity's ShaderLab.
enum class Dialect { gl, d3d, unity };

/// A frame of a real-time technique, to take to an engine.
struct PassListing {
  /// A program in GLSL ES, just as the `gl` back end compiles it.
  struct Shader {
    std::string name;  ///< As `text` calls it.
    std::string vertex, fragment;
  };
  Technique technique = Technique::sorted;
  std::string text;  ///< The targets, the clears and the state of each pass, in the order of drawing. For people.
  std::vector<Shader> shaders;
};

/// The passes that `render` would run. `exact` has none, so where it is only the default, `sorted` is listed.
/// Needs no GL driver. Throws `Error`.
PassListing list_passes(const Scene& scene, const RenderOptions& options = {}, Dialect dialect = Dialect::gl);

/// Writes NAME.vert and NAME.frag for each shader into `folder`, which is made if need be. Throws `Error`.
void save_shaders(const PassListing& listing, const std::filesystem::path& folder);

}  // namespace sheer
