#include "formats/models/three_mf/slicers.h"

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "base/fail.h"
#include "formats/json/document.h"
#include "formats/models/input.h"
#include "formats/models/model_checks.h"

namespace sheer::models::three_mf {
namespace {

constexpr std::size_t kMostFilaments = 256;

/// What the settings say of one object, or of one of its parts or volumes.
struct Settings {
  Id id = kNoId;                   // of the object that a part is
  Id first = kNoId, last = kNoId;  // of the triangles of a volume
  Id filament = 0;
  bool is_printed = true;
};

/// Bambu Studio keeps an object's parts as its components, in the same order. Two of them may share a mesh and its id.
void apply_to_components(const std::vector<Settings>& parts, std::vector<Placement>& components) {
  std::map<Id, std::vector<const Settings*>> by_id;
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) by_id[part->id].push_back(&*part);
  std::vector<Placement> printed;
  for (Placement& component : components) {
    std::vector<const Settings*>& left = by_id[component.object];
    const Settings part = left.empty() ? Settings() : *left.back();
    if (left.size() > 1) left.pop_back();
    component.filament = part.filament;
    if (part.is_printed) printed.push_back(std::move(component));
  }
  components = std::move(printed);
}

/// PrusaSlicer keeps an object's volumes in one mesh, as ranges of triangles.
void apply_to_triangles(std::vector<Settings> volumes, Object& object) {
  std::ranges::sort(volumes, {}, &Settings::first);
  object.filaments.resize(object.triangles.size());
  std::size_t next = 0;
  for (const Settings& volume : volumes) {
    for (next = std::max<std::size_t>(next, volume.first); next <= volume.last && next < object.triangles.size();
         ++next) {
      object.filaments[next] = volume.filament;
      if (!volume.is_printed) object.triangles[next].fill(kNoId);
    }
  }
}

class SettingsReader {
 public:
  SettingsReader(Part& root, const Limits& limits) : root_(root), budget_(limits) {}

  void start(std::string_view name, XmlAttributes attributes) {
    if (name == "object") {
      object_ = {.id = id_of(attributes, "id")};
      current_ = &object_;
      parts_.clear();
    } else if ((name == "part" || name == "volume") && current_ != nullptr) {
      budget_.add_draws(1);
      const std::string_view kind = attributes["subtype"];
      current_ =
          &parts_.emplace_back(Settings{id_of(attributes, "id", kNoId), id_of(attributes, "firstid", kNoId),
                                        id_of(attributes, "lastid", kNoId), 0, kind.empty() || kind == "normal_part"});
    } else if (name == "metadata" && current_ != nullptr) {
      const std::string_view key = attributes["key"];
      std::string_view value = attributes["value"];
      if ((key == "volume_type" && value != "ModelPart" && value != "normal_part") ||
          (key == "modifier" && value == "1"))
        current_->is_printed = false;
      if (double number = 0; key == "extruder" && take_number(value, number) && number >= 0 && number <= kMostFilaments)
        current_->filament = static_cast<Id>(number);
    }
  }

  void end(std::string_view name) {
    if ((name == "part" || name == "volume") && current_ != nullptr) current_ = &object_;
    if (name != "object" || std::exchange(current_, nullptr) == nullptr) return;
    const auto found = root_.objects.find(object_.id);
    if (found == root_.objects.end() || !done_.insert(object_.id).second) return;
    Object& object = found->second;
    object.filament = object_.filament;
    // The one part of an object that is a mesh by itself has all its triangles.
    if (parts_.size() == 1 && parts_[0].first == kNoId) parts_[0].first = 0;
    apply_to_components(parts_, object.components);
    apply_to_triangles(parts_, object);
  }

 private:
  Part& root_;
  Budget budget_;
  Settings object_;
  std::vector<Settings> parts_;
  Settings* current_ = nullptr;  // null outside an object
  std::set<Id> done_;
};

/// PrusaSlicer's settings are lines such as `; filament_colour = #FF8000;#DB5182`. An extruder's colour, where it has
/// one, is shown in place of its filament's.
std::vector<std::string> colors_in_ini(ByteSource source) {
  std::vector<std::string> of_filaments, of_extruders;
  Input input(std::move(source));
  for (std::string_view line; input.take_line(line);) {
    if (line.starts_with(';')) line.remove_prefix(1);
    const std::string_view key = take_word(line);
    if ((key != "filament_colour" && key != "extruder_colour") || take_word(line) != "=") continue;
    std::vector<std::string>& colors = key == "filament_colour" ? of_filaments : of_extruders;
    while (!line.empty() && colors.size() < kMostFilaments) {
      const std::string_view item = line.substr(0, line.find(';'));
      std::erase(colors.emplace_back(trimmed(item)), '"');
      line.remove_prefix(std::min(item.size() + 1, line.size()));
    }
  }
  of_filaments.resize(std::max(of_filaments.size(), of_extruders.size()));
  for (std::size_t i = 0; i < of_extruders.size(); ++i) {
    if (!of_extruders[i].empty()) of_filaments[i] = of_extruders[i];
  }
  return of_filaments;
}

std::vector<std::string> colors_in_json(const ByteSource& source, const Limits& limits) {
  const json::Document document(source.read_all(), limits);
  std::vector<std::string> colors;
  if (const auto list = document.root().find("filament_colour")) {
    for (const json::Value& color : list->is_array() ? list->items() : std::vector{*list})
      colors.push_back(color.string());
  }
  return colors;
}

}  // namespace

void apply_slicer_settings(Archive& package, const Limits& limits, Part& root) {
  SettingsReader reader(root, limits);
  for (const char* name : {"Metadata/model_settings.config", "Metadata/Slic3r_PE_model.config"}) {
    const std::optional<std::filesystem::path> path = package.entry(name);
    if (!path) continue;
    in_context(name, [&] {
      parse_xml(package.open(*path), limits,
                {[&](std::string_view tag, XmlAttributes attributes) { reader.start(tag, attributes); },
                 [&](std::string_view tag) { reader.end(tag); }});
    });
  }
}

std::vector<glm::vec4> read_filament_colors(Archive& package, Loading& loading) {
  for (const std::string_view name : {"Metadata/project_settings.config", "Metadata/Slic3r_PE.config"}) {
    const std::optional<std::filesystem::path> path = package.entry(name);
    if (!path) continue;
    try {
      const ByteSource source = package.open(*path);
      if (source.size == 0) continue;
      std::vector<glm::vec4> colors;
      for (const std::string& text :
           name.ends_with("PE.config") ? colors_in_ini(source) : colors_in_json(source, loading.options.limits)) {
        // Its alpha is left out, since printers report 00 for a spool that they know nothing of.
        const StraightRgba color = parse_color(text.empty() ? "#cbcbcb" : text);
        colors.emplace_back(color.r, color.g, color.b, 1);
      }
      if (!colors.empty()) return colors;
    } catch (const Error& error) {
      loading.warn(fmt::format("{}: the colours of the filaments cannot be read: {}", name, error.what()));
    }
  }
  return {};
}

}  // namespace sheer::models::three_mf
