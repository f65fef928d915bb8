#include <algorithm>
#include <cmath>
#include <numeric>

#include "api/scene_state.h"
#include "base/image_convert.h"
#include "base/parallel.h"
#include "formats/models/model.h"
#include "formats/models/scene_file/scene_file.h"
#include "formats/os/machine.h"
#include "renderer/scene/gaussians.h"
#include "renderer/scene/mesh.h"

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

namespace {

std::shared_ptr<const Bitmap> bitmap_of(const Image& image) {
  if (image.pixels().empty()) fail("the texture has no pixels");
  const auto is_finite = [](const PremulRgba& pixel) { return std::isfinite(pixel.r + pixel.g + pixel.b + pixel.a); };
  if (!std::ranges::all_of(image.pixels(), is_finite)) fail("the texture has a pixel that is not finite");
  return std::make_shared<Bitmap>(bitmap_from_image(image, 32));
}

float fraction(std::string_view name, float value) {
  if (!(value >= 0 && value <= 1)) fail("the material's {} is {}, but must be from 0 to 1", name, value);
  return value;
}

scene::Material material_of(const Mesh& mesh, const scene::Geometry& geometry) {
  const Material& given = mesh.material;
  if (!std::isfinite(given.color.r + given.color.g + given.color.b)) fail("the material's colour is not finite");
  scene::Material material;
  material.name = mesh.name;
  material.shading = given.unlit ? scene::Shading::unlit : scene::Shading::pbr;
  material.double_sided = given.double_sided;
  material.base_color = {given.color.r, given.color.g, given.color.b, fraction("alpha", given.color.a)};
  material.alpha_cutoff = fraction("alpha_cutoff", given.alpha_cutoff);
  material.metallic = fraction("metallic", given.metallic);
  material.roughness = fraction("roughness", given.roughness);
  if (given.texture) {
    if (mesh.uvs.empty() && !mesh.positions.empty()) fail("there is a texture, but there are no uvs");
    material.base_color_texture.bitmap = bitmap_of(*given.texture);
  }
  const bool blends = given.color.a < 1 || scene::has_alpha(geometry) ||
                      (given.texture && scene::has_alpha(*material.base_color_texture.bitmap));
  material.alpha_mode = given.alpha_mode.value_or(blends ? AlphaMode::blend : AlphaMode::opaque);
  return material;
}

}  // namespace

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

api::SceneData& SceneAccess::add(Scene& scene, const std::string& name, const char* kind,
                                 const std::function<void(scene::Instance&)>& make) {
  scene::StageObject object;
  object.instance.name = name.empty() ? fmt::format("{} {}", kind, data(scene).stage.objects.size()) : name;
  in_context(object.instance.name, [&] { make(object.instance); });

  std::shared_ptr<Scene::State>& state = scene.state_;
  if (state.use_count() != 1) state = std::make_shared<Scene::State>(Scene::State{data(scene)});
  state->stage.objects.push_back(std::move(object));
  state->posed.forget();
  state->info.forget();
  state->revision = Scene::State::next_revision();
  return *state;
}

void Scene::add(const Mesh& mesh) {
  SceneAccess::add(*this, mesh.name, "mesh", [&](scene::Instance& instance) {
    instance.geometry = std::make_shared<scene::Geometry>(scene::geometry_of(mesh));
    instance.material = std::make_shared<scene::Material>(material_of(mesh, *instance.geometry));
  });
}

void Scene::add_points(const Mesh& mesh) {
  SceneAccess::add(*this, mesh.name, "points", [&](scene::Instance& instance) {
    Mesh vertices = mesh;
    vertices.indices.assign(mesh.positions.empty() ? 0 : 3, 0);
    scene::Geometry geometry = scene::geometry_of(vertices);
    geometry.topology = scene::Topology::points;
    geometry.indices.resize(geometry.positions.size());
    std::iota(geometry.indices.begin(), geometry.indices.end(), 0);
    instance.material = std::make_shared<scene::Material>(material_of(mesh, geometry));
    instance.geometry = std::make_shared<scene::Geometry>(std::move(geometry));
  });
}

void Scene::add_splats(const Splats& splats) {
  std::string warning;
  api::SceneData& data = SceneAccess::add(*this, splats.name, "splats", [&](scene::Instance& instance) {
    instance.geometry = std::make_shared<scene::Geometry>(scene::geometry_of(splats, warning));
    instance.material = std::make_shared<scene::Material>();
  });
  if (!warning.empty()) data.warnings.push_back(data.stage.objects.back().instance.name + ": " + warning);
}

const std::vector<std::string>& Scene::warnings() const { return SceneAccess::data(*this).warnings; }

}  // namespace sheer
