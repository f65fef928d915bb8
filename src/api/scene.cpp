#include "api/scene_state.h"
#include "base/parallel.h"
#include "formats/models/model.h"
#include "formats/models/scene_file/scene_file.h"
#include "formats/os/machine.h"
#include "renderer/scene/graph.h"

namespace sheer {
namespace api {

int threads_for(int wanted) { return wanted == 0 && os::core_count() < worker_count() ? os::core_count() : wanted; }

void SceneData::work_on(const RenderOptions& options, const std::function<void()>& work) const {
  constexpr int kMostThreads = 4096;
  const auto on_threads = [&] {
    if (options.threads < 0 || options.threads > kMostThreads) {
      fail("the number of threads is {}, but must be from 0 to {}", options.threads, kMostThreads);
    }
    try {
      with_threads(threads_for(options.threads), work);
    } catch (const std::bad_alloc&) {
      throw_error(out_of_memory());
    }
  };
  path.empty() ? on_threads() : in_context(path.string(), on_threads);
}

}  // namespace api

const api::SceneData& SceneAccess::data(const Scene& scene) {
  static const api::SceneData moved_from;
  return scene.state_ ? *scene.state_ : moved_from;
}

Scene SceneAccess::load(const std::filesystem::path& path, const LoadOptions& options, const models::Sandbox& sandbox) {
  Scene scene;
  api::SceneData& data = *scene.state_;
  data.path = path;
  data.is_strict = options.strict;
  with_threads(api::threads_for(0), [&] {
    if (models::is_scene_file(path) && !models::is_sog_file(path, sandbox)) {
      data.stage = models::load_scene_file(path, options, sandbox, data.warnings);
    } else {
      data.stage.objects.emplace_back().model =
          std::make_shared<scene::Model>(models::load_model(path, options, sandbox, data.warnings));
    }
  });
  scene::complete_nodes(data.stage);
  data.files = sandbox.files();
  data.missing_files = sandbox.missing_files();
  data.named_files = sandbox.named_files();
  data.lookups = sandbox.lookups();
  return scene;
}

Scene::Scene() : state_(std::make_shared<State>()) {}

Scene Scene::load(const std::filesystem::path& path, const LoadOptions& options) {
  return SceneAccess::load(path, options, models::Sandbox(options.root));
}

Scene Scene::load_bytes(std::span<const std::uint8_t> bytes, const std::string& name, const FileReader& read_file,
                        const LoadOptions& options) {
  const std::filesystem::path path = std::filesystem::path(name).filename();
  return SceneAccess::load(path, options, models::Sandbox(path, bytes, read_file));
}

api::SceneData& SceneAccess::edit(Scene& scene) {
  std::shared_ptr<Scene::State>& state = scene.state_;
  if (state.use_count() != 1) state = std::make_shared<Scene::State>(Scene::State{data(scene)});
  state->info.forget();
  state->revision = Scene::State::next_revision();
  return *state;
}

const std::vector<std::string>& Scene::warnings() const { return SceneAccess::data(*this).warnings; }

}  // namespace sheer
