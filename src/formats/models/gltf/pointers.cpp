#include "formats/models/gltf/pointers.h"

#include <rapidjson/pointer.h>
#include <rapidjson/writer.h>
#include <algorithm>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "formats/models/gltf/rules.h"

namespace sheer::models::gltf {
namespace {

constexpr std::string_view kMaterials = "/materials/", kCameras = "/cameras/",
                           kLamps = "/extensions/KHR_lights_punctual/lights/";

/// The list that `pointer` leads into, and the place in it.
std::pair<std::string_view, std::size_t> owner_of(const std::string& pointer) {
  for (const std::string_view list : {kMaterials, kCameras, kLamps}) {
    if (pointer.starts_with(list)) return {list, std::strtoul(pointer.c_str() + list.size(), nullptr, 10)};
  }
  return {};
}

void write_numbers(const std::string& pointer, std::span<const double> numbers, rapidjson::Document& json) {
  // Null counts as missing, and nothing on the way is of another kind.
  rapidjson::Value& value = rapidjson::Pointer(pointer.c_str()).Create(json);
  if (numbers.size() == 1) return void(value.SetDouble(numbers[0]));
  value.SetArray();
  for (const double number : numbers) value.PushBack(number, json.GetAllocator());
}

}  // namespace

std::size_t width_at(Field gltf, const std::string& pointer) {
  const rapidjson::Pointer path(pointer.c_str());
  if (!path.IsValid() || owner_of(pointer).first.empty()) return 0;
  const Rule* rule = &root_rule();
  const std::span tokens(path.GetTokens(), path.GetTokenCount());
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    if (rule->kind != Rule::Kind::object) return 0;
    const std::span members(rule->members, rule->length);
    const auto found = std::ranges::find(members, std::string_view(tokens[i].name), &Rule::key);
    if (found == members.end()) return 0;
    rule = &*found;
    gltf = gltf[rule->key];
    if (!rule->is_list) continue;
    if (++i == tokens.size() || tokens[i].index >= gltf.size()) return 0;
    gltf = gltf.at(tokens[i].index);
  }
  return rule->kind == Rule::Kind::number ? 1 : rule->kind == Rule::Kind::numbers ? rule->length : 0;
}

scene::Model::Animate make_animator(const File& file, const Materials& materials) {
  const auto rest = std::make_shared<rapidjson::Document>(rapidjson::kObjectType);
  for (const char* key : {"materials", "textures", "samplers", "cameras", "extensions"}) {
    // The file's own strings lie in its text, which goes.
    rapidjson::StringBuffer text;
    rapidjson::Writer<rapidjson::StringBuffer, rapidjson::UTF8<>, rapidjson::UTF8<>, rapidjson::CrtAllocator,
                      rapidjson::kWriteNanAndInfFlag>
        writer(text);
    if (!file.gltf[key] || !file.gltf[key]->Accept(writer)) continue;
    rapidjson::Document copy(&rest->GetAllocator());
    copy.Parse<rapidjson::kParseNanAndInfFlag | rapidjson::kParseFullPrecisionFlag>(text.GetString());
    rest->AddMember(rapidjson::StringRef(key), copy.Move(), rest->GetAllocator());
  }

  return [rest, originals = materials.read_so_far(),
          bitmaps = materials.bitmaps_by_texture()](const scene::Model::Values& values) {
    rapidjson::Document json;
    json.CopyFrom(*rest, json.GetAllocator());
    std::set<std::pair<std::string_view, std::size_t>> owners;
    for (const auto& [pointer, numbers] : values) {
      write_numbers(pointer, numbers, json);
      owners.insert(owner_of(pointer));
    }
    const Field gltf(&json);
    const auto bitmap_of = [&](int texture) { return bitmaps.contains(texture) ? bitmaps.at(texture) : nullptr; };
    scene::Model::Changes changes;
    for (const auto& [list, index] : owners) {
      if (list == kCameras) changes.cameras[index] = read_camera(gltf["cameras"].at(index)).first;
      if (list == kLamps) changes.lights[index] = read_light(gltf.extension("KHR_lights_punctual")["lights"].at(index));
      const auto original = originals.find(static_cast<int>(index));
      if (list == kMaterials && original != originals.end())
        changes.materials[original->second.get()] = read_material(gltf, original->first, bitmap_of, true);
    }
    return changes;
  };
}

}  // namespace sheer::models::gltf
