#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "base/last_result.h"
#include "formats/models/sandbox.h"
#include "renderer/geometry/prepared_scene.h"
#include "renderer/light/environment.h"
#include "sheer/scene.h"

namespace sheer::api {

/// What lies behind a `Scene`. It does not change while two scenes share it.
struct SceneData : geometry::PreparedScene {
  std::filesystem::path path;  // empty for a scene from memory
  std::vector<std::string> warnings;
  bool is_strict = false;
  std::vector<std::filesystem::path> files, missing_files, named_files;
  std::vector<FileLookup> lookups;

  mutable LastResult<SceneInfo> info;

  /// Runs `work` on the threads that `options` ask for, and puts the scene's file before any `Error` from it.
  void work_on(const RenderOptions& options, const std::function<void()>& work) const;
};

/// For `with_threads`. In place of 0 it gives a container's quota, if that is less than the cores.
int threads_for(int wanted);

/// With a region, only that part of the picture: x, y, width, height.
Image render_region(const Scene& scene, const RenderOptions& options, const std::optional<std::array<int, 4>>& region);

/// Null, which is the studio, if `options` name none. The last one stays loaded until its file changes, since a batch
/// lights every model with the same. Any thread may call it. Throws `Error`.
std::shared_ptr<const light::Environment> load_environment(const RenderOptions& options);

/// With the pixels of the photograph that they name, which stays loaded in the same way. Throws `Error`.
RenderOptions with_background_loaded(RenderOptions options);

}  // namespace sheer::api

namespace sheer {

struct Scene::State : api::SceneData {};

struct SceneAccess {
  static const api::SceneData& data(const Scene& scene);

  /// The scene's data, for a change: no other scene shares it, and it has a new revision.
  static api::SceneData& edit(Scene& scene);

  /// As `Scene::load`, for a file that another file names: `sandbox` is that file's.
  static Scene load(const std::filesystem::path& path, const LoadOptions& options, const models::Sandbox& sandbox);
};

}  // namespace sheer
