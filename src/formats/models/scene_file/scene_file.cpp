#include "formats/models/scene_file/scene_file.h"

#include <algorithm>

#include "base/text.h"
#include "formats/models/json_values.h"
#include "formats/models/scene_file/reader.h"

namespace sheer::models {
namespace scene_file {
namespace {

constexpr std::string_view kSceneKeys[] = {
    "sheer",          "size",    "background", "color_space", "technique", "aa",          "target_format", "ssam",
    "sorting_layers", "cameras", "lights",     "ambient",     "skybox",    "materials",   "objects",       "canvases",
    "$schema",        "light",   "samples",    "ground",      "studio",    "layer_count", "taa_frames",
};
constexpr Word<TargetFormat> kTargetFormats[] = {
    {"float32", TargetFormat::float32}, {"unorm8", TargetFormat::unorm8}, {"srgb8", TargetFormat::srgb8}};
constexpr Word<LightMode> kLightModes[] = {
    {"fast", LightMode::fast}, {"shadowed", LightMode::shadowed}, {"traced", LightMode::traced}};
constexpr Word<Studio> kStudios[] = {
    {"standard", Studio::standard}, {"soft", Studio::soft}, {"contrast", Studio::contrast}, {"flags", Studio::flags}};

constexpr std::string_view kDefaultLayer = "default";
constexpr std::size_t kMostSortingLayers = 1024;

SsamOptions read_ssam(const Value& value, ColorSpace space) {
  value.allow_keys({"alpha_reference", "sum_weight", "foliage_color"});
  SsamOptions ssam;
  read_field(value, "alpha_reference", ssam.alpha_reference, 0, 1);
  read_field(value, "sum_weight", ssam.sum_weight, 0, 1);
  if (const auto color = value.find("foliage_color")) ssam.foliage_color = read_linear_color(*color, space);
  return ssam;
}

scene::StageSettings read_settings(const Value& root, const Limits& limits) {
  scene::StageSettings settings;
  if (const auto value = root.find("color_space")) settings.color_space = read_color_space(*value);
  const ColorSpace space = settings.color_space.value_or(ColorSpace::linear);
  if (const auto value = root.find("size")) settings.size = read_size(*value, limits);
  if (const auto value = root.find("background")) settings.background = read_linear_color(*value, space);
  if (const auto value = root.find("technique")) settings.technique = value->parsed(parse_technique);
  if (const auto value = root.find("aa")) settings.aa = value->parsed(parse_anti_aliasing);
  if (const auto value = root.find("ssam")) settings.ssam = read_ssam(*value, space);
  if (const auto value = root.find("layer_count")) settings.layers = value->integer(1, 256);
  if (const auto value = root.find("taa_frames")) settings.taa_frames = value->integer(1, 256);
  read_word(root, "target_format", settings.target_format, kTargetFormats);
  read_word(root, "light", settings.light, kLightModes);
  read_word(root, "studio", settings.studio, kStudios);
  if (const auto value = root.find("samples")) settings.samples = value->integer(1, 1 << 20);
  if (const auto value = root.find("ground"); value && (!value->is_boolean() || value->boolean())) {
    Ground& ground = settings.ground.emplace();
    if (value->is_boolean()) return settings;
    value->allow_keys({"opacity", "softness"});
    read_field(*value, "opacity", ground.opacity, 0, 1);
    read_field(*value, "softness", ground.softness, 0, 1);
  }
  return settings;
}

/// The default layer is 0. If it is not listed, it comes first.
std::map<int, std::string> read_sorting_layers(const Value& root) {
  const std::vector<Value> list = read_list(root, "sorting_layers");
  if (list.size() > kMostSortingLayers) root.at("sorting_layers").fail("there are more than {}", kMostSortingLayers);
  std::vector<std::string> folded;
  for (const Value& name : list) {
    if (std::ranges::count(folded, fold_word(name.string())) > 0) name.fail("this layer is listed twice");
    folded.push_back(fold_word(name.string()));
  }
  const auto listed_default = std::ranges::find(folded, kDefaultLayer);
  int index = listed_default == folded.end() ? 1 : -static_cast<int>(listed_default - folded.begin());
  std::map<int, std::string> layers{{0, std::string(kDefaultLayer)}};
  for (const Value& name : list) layers[index++] = name.string();
  return layers;
}

void read_surroundings(const Value& root, ColorSpace space, Assets& assets, scene::Stage& stage) {
  for (const Value& value : read_list(root, "cameras")) {
    if (stage.cameras.size() == scene::kMostCameras) value.fail("there are more than {} cameras", scene::kMostCameras);
    stage.cameras.push_back(read_camera(value, stage.cameras.size()));
    if (std::ranges::count(stage.cameras, stage.cameras.back().name, &scene::StageCamera::name) > 1) {
      value.fail("another camera has this name");
    }
  }
  for (const Value& value : read_list(root, "lights")) stage.lights.push_back(read_light(value, space));
  if (const auto value = root.find("ambient")) stage.ambient = as_vec4(read_linear_color(*value, space));
  if (const auto value = root.find("skybox")) stage.skybox = read_skybox(*value, space, assets);
}

scene::Stage read_stage(const Value& root, const Limits& limits, Assets& assets) {
  check_version(root);
  if (root.find("layers")) fail("this is a layer file, which `sheer compose` draws");
  root.allow_keys(kSceneKeys);

  scene::Stage stage;
  stage.settings = read_settings(root, limits);
  stage.sorting_layers = read_sorting_layers(root);
  const ColorSpace space = stage.settings.color_space.value_or(ColorSpace::linear);
  read_surroundings(root, space, assets, stage);

  const bool lights_have_alpha = std::ranges::any_of(stage.lights, [](const auto& light) { return light.alpha < 1; });
  Reader reader{stage, space, assets, Materials(root.find("materials"), space, lights_have_alpha, assets), {}};
  read_objects(root, reader);
  read_canvases(root, reader);
  if (!stage.settings.technique && reader.materials.has_passes()) stage.settings.technique = Technique::sorted;
  return stage;
}

}  // namespace
}  // namespace scene_file

bool is_scene_file(const std::filesystem::path& path) {
  const std::string extension = ascii_lower(path.extension().string());
  return extension == ".json" || extension == ".jsonc";
}

scene::Stage load_scene_file(const std::filesystem::path& path, const LoadOptions& options, const Sandbox& sandbox,
                             std::vector<std::string>& warnings) {
  const std::vector<std::uint8_t> bytes = sandbox.read(path);
  return in_context(path.string(), [&] {
    const Sandbox own = sandbox.for_file(path);
    scene_file::Assets assets(path.parent_path(), options, own, warnings);
    return scene_file::read_stage(json::Document(bytes, options.limits).root(), options.limits, assets);
  });
}

}  // namespace sheer::models
