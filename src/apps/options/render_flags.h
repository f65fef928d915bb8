#pragma once

#include <filesystem>

#include "apps/options/command.h"
#include "formats/os/console.h"
#include "sheer/image.h"
#include "sheer/layers.h"
#include "sheer/limits.h"
#include "sheer/render.h"
#include "sheer/scene.h"
#include "sheer/texture.h"

namespace sheer::options {

/// What `--intrinsics`, `--pose` and `--convention` say, in whichever order they come.
struct PinholeFlags {
  /// One matrix or several. Throws `UsageError`.
  void read_poses(const Value& given);
  /// With the pose of that number, if there is one.
  PinholeCamera camera(std::size_t pose = 0) const;

  std::optional<std::array<double, 4>> lens;
  std::vector<Matrix4> poses;
  bool is_opencv = false;
};

/// What the flags of `render` set.
struct RenderFlags {
  LoadOptions load;
  RenderOptions render;
  PinholeFlags pinhole;  ///< Its first camera is in `render`.
};

/// Every flag that says how a scene is read and drawn. `Command::remove` drops one that does not apply.
void add_render_flags(Command& command, RenderFlags& flags);

// Parts of those, for commands that need no more.
void add_load_flags(Command& command, LoadOptions& load);  ///< --root, --strict and the limits
void add_limit_flags(Command& command, Limits& limits);    ///< --max-pixels and so on
void add_threads_flag(Command& command, int& threads);

void add_save_flags(Command& command, SaveOptions& save);  ///< --bit-depth, --quality

void add_compose_flags(Command& command, ComposeOptions& compose);  ///< --backend, --threads
void add_texture_flags(Command& command, TextureOptions& texture);  ///< --cutoff, --color-space, --bit-depth, --threads

const Choices<Technique>& technique_choices();
const Choices<AntiAliasing>& anti_aliasing_choices();
const Choices<Backend>& backend_choices();
const Choices<ColorSpace>& color_space_choices();

/// Loads the scene and prints its warnings.
inline Scene load_scene(const std::filesystem::path& file, const LoadOptions& options) {
  Scene scene = Scene::load(file, options);
  for (const std::string& warning : scene.warnings()) os::warn(warning);
  return scene;
}

}  // namespace sheer::options
