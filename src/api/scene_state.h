#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <tuple>
#include <vector>

#include "api/last_result.h"
#include "core/fail.h"
#include "io/sandbox.h"
#include "scene/stage.h"
#include "sheer/scene.h"
#include "texture/cache.h"

namespace sheer::api {

/// What lies behind a `Scene`. It does not change while two scenes share it.
struct SceneData {
  scene::Stage stage;
  std::filesystem::path path;  // empty for a scene from memory
  std::vector<std::string> warnings;
  std::vector<std::filesystem::path> files, missing_files;
  std::uint64_t revision = next_revision();  // no two stages that differ have the same
  std::shared_ptr<texture::Cache> textures = std::make_shared<texture::Cache>();
  mutable LastResult<scene::PosedStage, std::tuple<std::optional<double>, std::string, std::string>> posed;
  mutable LastResult<SceneInfo> info;

  static std::uint64_t next_revision();

  /// Many views of one moment share its pose.
  std::shared_ptr<const scene::PosedStage> pose(const scene::PoseOptions& options) const;

  /// Runs `work` on the threads that `options` ask for, and puts the scene's file before any `Error` from it.
  void work_on(const RenderOptions& options, const std::function<void()>& work) const;
};

}  // namespace sheer::api

namespace sheer {

struct Scene::State : api::SceneData {};

struct SceneAccess {
  static const api::SceneData& data(const Scene& scene);

  /// As `Scene::load`, for a file that another file names: `sandbox` is that file's.
  static Scene load(const std::filesystem::path& path, const LoadOptions& options, const io::Sandbox& sandbox);
};

}  // namespace sheer
