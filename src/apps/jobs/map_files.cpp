#include "apps/jobs/map_files.h"

#include <fmt/format.h>
#include <rapidjson/document.h>

#include <algorithm>

#include "base/text.h"
#include "formats/json/writer.h"
#include "formats/os/files.h"
#include "formats/os/marks.h"

namespace sheer::jobs {
namespace {

namespace fs = std::filesystem;

fs::path map_file(const fs::path& picture, Map map, MapFormat format) {
  format = format_for(map, format);
  return fs::path(picture).replace_extension(
      fmt::format("{}.{}", to_string(map), std::array{"exr", "png", "npy"}.at(static_cast<int>(format))));
}

fs::path notes_file(const fs::path& picture) { return fs::path(picture).replace_extension("maps.json"); }

bool wants(const MapFlags& flags, Map map) { return std::ranges::count(flags.options.maps, map) > 0; }

const rapidjson::Value* note_of(const rapidjson::Document& json, const char* key, rapidjson::Type type) {
  const auto found = json.FindMember(key);
  return found != json.MemberEnd() && found->value.GetType() == type ? &found->value : nullptr;
}

std::optional<std::vector<std::string>> names_in(const rapidjson::Value* numbered) {
  if (numbered == nullptr) return {};
  std::vector<std::string> names;
  for (const auto& entry : numbered->GetObject())
    names.push_back(entry.value.IsString() ? json::original_bytes(entry.value.GetString()) : "");
  return names;
}

}  // namespace

bool needs_depth_scale(const MapFlags& flags) {
  return flags.format == MapFormat::png && (wants(flags, Map::depth) || wants(flags, Map::position));
}

std::vector<fs::path> map_files(const MapFlags& flags, const fs::path& picture) {
  std::vector<fs::path> files;
  files.reserve(flags.options.maps.size() + 1);
  for (const Map map : flags.options.maps)
    files.push_back(map_file(picture, map, flags.format.value_or(MapFormat::exr)));
  if (needs_depth_scale(flags) || wants(flags, Map::object) || wants(flags, Map::material) || wants(flags, Map::amodal))
    files.push_back(notes_file(picture));
  return files;
}

MapNotes MapNotes::still_needed(const MapFlags& flags, const fs::path& picture) {
  std::error_code absent;
  if (!fs::is_regular_file(notes_file(picture), absent)) return {};
  const std::vector<std::uint8_t> bytes = os::read_file(notes_file(picture));
  rapidjson::Document json;
  json.Parse<rapidjson::kParseIterativeFlag | rapidjson::kParseFullPrecisionFlag>(as_text(bytes).data(), bytes.size());
  if (json.HasParseError() || !json.IsObject()) return {};

  const auto stays = [&](Map map, MapFormat format) {
    const bool is_replaced = wants(flags, map) && format == flags.format.value_or(MapFormat::exr);
    return !is_replaced && fs::exists(map_file(picture, map, format), absent);
  };
  const auto stays_in_any_format = [&](Map map) {
    return stays(map, MapFormat::exr) || stays(map, MapFormat::png) || stays(map, MapFormat::npy);
  };
  MapNotes notes;
  const auto* scale = note_of(json, "depth_scale", rapidjson::kNumberType);
  if (scale && (stays(Map::depth, MapFormat::png) || stays(Map::position, MapFormat::png)))
    notes.depth_scale = scale->GetDouble();
  const auto* origin = note_of(json, "position_origin", rapidjson::kArrayType);
  if (origin && origin->Size() == 3 && stays(Map::position, MapFormat::png)) {
    Vec3& point = notes.position_origin.emplace();
    for (int i = 0; i < 3; ++i) point[i] = (*origin)[i].IsNumber() ? (*origin)[i].GetFloat() : 0;
  }
  if (stays_in_any_format(Map::object) || stays_in_any_format(Map::amodal))
    notes.objects = names_in(note_of(json, "objects", rapidjson::kObjectType));
  if (stays_in_any_format(Map::material))
    notes.materials = names_in(note_of(json, "materials", rapidjson::kObjectType));
  return notes;
}

std::string MapNotes::as_json() const {
  json::Writer json;
  json.begin_object();
  if (depth_scale) json.field("depth_scale", depth_scale);
  if (position_origin) json.field("position_origin", position_origin);
  for (const auto& [key, names] : {std::pair("objects", objects), std::pair("materials", materials)}) {
    if (!names) continue;
    json.key(key).begin_object();
    for (std::size_t i = 0; i < names->size(); ++i) json.field(std::to_string(i + 1), (*names)[i]);
    json.end_object();
  }
  return os::marked_json(json.end_object().line());
}

}  // namespace sheer::jobs
