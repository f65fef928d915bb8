#include "apps/jobs/summary.h"

#include <fmt/format.h>

#include "base/text.h"
#include "formats/json/writer.h"
#include "formats/os/console.h"

namespace sheer::jobs {
namespace {

/// The label stands on the first of the lines; with none, nothing does.
std::string labelled(std::string_view label, const std::vector<std::string>& lines) {
  std::string text;
  for (const std::string& line : lines) text += fmt::format("{:<12}{}\n", text.empty() ? label : "", one_line(line));
  return text;
}

std::string labelled(std::string_view label, std::uint64_t count) { return labelled(label, {std::to_string(count)}); }

std::vector<std::string> numbered(std::vector<std::string> names) {
  for (std::size_t i = 0; i < names.size(); ++i)
    names[i] = fmt::format("{}{}{}", i, names[i].empty() ? "" : " ", names[i]);
  return names;
}

std::string coordinates(const Vec3& point) { return fmt::format("{:.4g},{:.4g},{:.4g}", point[0], point[1], point[2]); }

}  // namespace

std::string info_as_json(const Scene& scene) {
  const SceneInfo info = scene.info();
  json::Writer json;
  json.begin_object().field("triangles", info.triangles).field("vertices", info.vertices).field("draws", info.draws);
  json.field("opaque_materials", info.opaque_materials).field("mask_materials", info.mask_materials);
  json.field("blend_materials", info.blend_materials).field("textures", info.textures).field("lights", info.lights);
  json.field("lower", info.lower).field("upper", info.upper).field("cameras", info.cameras);
  json.key("animations").begin_array();
  for (const SceneInfo::Animation& animation : info.animations) {
    json.begin_object().field("name", animation.name).field("seconds", animation.seconds).end_object();
  }
  json.end_array().field("variants", info.variants).field("extensions", info.extensions).field("files", info.files);
  json.field("missing_files", info.missing_files).field("splats", info.splats).field("nodes", info.nodes);
  return json.field("warnings", scene.warnings()).end_object().line();
}

std::string info_as_text(const Scene& scene) {
  const SceneInfo info = scene.info();
  std::vector<std::string> animations;
  animations.reserve(info.animations.size());
  for (const auto& [name, seconds] : info.animations) {
    animations.push_back(fmt::format("{}{}({:.4g} s)", name, name.empty() ? "" : " ", seconds));
  }
  const std::string materials =
      fmt::format("{} opaque, {} mask, {} blend", info.opaque_materials, info.mask_materials, info.blend_materials);
  return labelled("triangles", info.triangles) + labelled("vertices", info.vertices) +
         (info.splats > 0 ? labelled("splats", info.splats) : "") + labelled("draws", info.draws) +
         labelled("materials", {materials}) + labelled("textures", info.textures) + labelled("lights", info.lights) +
         labelled("bounds", {coordinates(info.lower) + " to " + coordinates(info.upper)}) +
         labelled("cameras", numbered(info.cameras)) + labelled("animations", numbered(animations)) +
         labelled("nodes", info.nodes) + labelled("variants", info.variants) + labelled("extensions", info.extensions) +
         labelled("files", std::vector<std::string>(info.files.begin(), info.files.end()));
}

}  // namespace sheer::jobs
