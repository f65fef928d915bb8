#include "formats/models/three_mf/part.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/input.h"
#include "formats/models/model_checks.h"
#include "formats/models/three_mf/paint.h"

namespace sheer::models::three_mf {
namespace {

std::vector<double> numbers_of(XmlAttributes attributes, std::string_view name) {
  std::string_view text = attributes[name];
  std::vector<double> numbers;
  for (double number = 0; take_number(text, number) && std::isfinite(number);) numbers.push_back(number);
  if (!text.empty()) fail("{} is \"{:.60}\", which is not a list of numbers", name, attributes[name]);
  return numbers;
}

std::vector<Id> ids_of(XmlAttributes attributes, std::string_view name) {
  std::vector<Id> ids;
  for (const double number : numbers_of(attributes, name))
    ids.push_back(number >= 0 && number < kNoId ? static_cast<Id>(number) : kNoId);
  return ids;
}

double number_of(XmlAttributes attributes, std::string_view name) {
  std::string_view text = attributes[name];
  double number = 0;
  if (!take_number(text, number)) fail("{} is \"{:.40}\", which is not a number", name, text);
  return number;
}

glm::vec4 color_of(std::string_view text) {
  const StraightRgba color = parse_color(trimmed(text));
  return {color.r, color.g, color.b, color.a};
}

Placement placement_of(XmlAttributes attributes) {
  Placement placement{std::string(attributes["path"]), id_of(attributes, "objectid")};
  const std::vector<double> numbers = numbers_of(attributes, "transform");
  if (!numbers.empty() && numbers.size() != 12) fail("a transform has {} numbers, not 12", numbers.size());
  for (int i = 0; i < std::ssize(numbers); ++i) placement.transform[i / 3][i % 3] = numbers[i];
  return placement;
}

Wrap tiling_of(std::string_view style) {
  return style == "mirror" ? Wrap::mirror : style == "clamp" || style == "none" ? Wrap::clamp : Wrap::repeat;
}

void check_required_extensions(XmlAttributes attributes) {
  std::string_view prefixes = attributes["requiredextensions"];
  for (std::string_view prefix; !(prefix = take_word(prefixes)).empty();) {
    const std::string_view uri = attributes[prefix];
    const auto is = [&](const char* name) {
      return uri.find(fmt::format("/3dmanufacturing/{}/", name)) != std::string_view::npos;
    };
    if (is("production") || is("material") || is("core") || is("trianglesets")) continue;
    if (is("beamlattice")) fail("a beam lattice cannot be drawn: export the model as a mesh");
    fail("the required extension {:.100} is not supported", uri.empty() ? prefix : uri);
  }
}

class PartReader {
 public:
  PartReader(Loading& loading, double& triangles)
      : loading_(loading), budget_(loading.options.limits), triangles_(triangles) {}

  void start(std::string_view name, XmlAttributes attributes) {
    if (object_ != nullptr) return start_in_object(name, attributes);
    if (group_ != nullptr) return start_in_group(name, attributes);
    if (!std::exchange(has_root_, true)) {
      if (name != "model") fail("it holds <{:.40}>, not <model>", name);
      check_required_extensions(attributes);
    } else if (name == "object") {
      budget_.add_draws(1);
      object_ = &(part.objects[id_of(attributes, "id")] = {});
      object_->name = one_line(attributes["name"]);
      object_->is_printed = attributes["type"] != "other";
      object_->fallback.group = id_of(attributes, "pid", kNoId);
      object_->fallback.indices.fill(id_of(attributes, "pindex", 0));
    } else if (name == "item") {
      budget_.add_draws(1);
      part.build.push_back(placement_of(attributes));
    } else if (name == "texture2d") {
      budget_.add_draws(1);
      auto& [texture, is_untiled] = part.textures[id_of(attributes, "id")];
      is_untiled = {attributes["tilestyleu"] == "none", attributes["tilestylev"] == "none"};
      texture.reference = attributes["path"];
      texture.sampling.wrap_u = tiling_of(attributes["tilestyleu"]),
      texture.sampling.wrap_v = tiling_of(attributes["tilestylev"]);
      texture.sampling.nearest = attributes["filter"] == "nearest";
    } else if (is_group(name)) {
      start_group(name, attributes);
    }
  }

  void end(std::string_view name) {
    if (name == "object") object_ = nullptr;
    if (is_group(name)) group_ = nullptr;
    is_modifier_flag_ = false;
  }

  void text(std::string_view text) const {
    if (is_modifier_flag_ && ascii_lower(trimmed(text)) == "true") object_->is_printed = false;
  }

  Part part;

 private:
  static bool is_group(std::string_view name) {
    return name == "basematerials" || name == "colorgroup" || name == "texture2dgroup" ||
           name == "compositematerials" || name == "multiproperties";
  }

  /// Of the last triangle. Returns the number of its pieces.
  double read_paint(XmlAttributes attributes, Object& object) {
    std::string_view code = trimmed(attributes["paint_color"]);
    if (code.empty()) code = trimmed(attributes["mmu_segmentation"]);
    if (code.empty()) return 1;
    double pieces = 0;
    if (!for_each_painted_piece(code, [&](const Piece&, Id) { ++pieces; })) {
      loading_.warn("the painting of some triangles cannot be read, and is left out");
      return 1;
    }
    object.paint_ends.resize(object.triangles.size(), object.paint.size());
    object.paint_ends.back() = object.paint.append(code).size();
    return pieces;
  }

  void start_in_object(std::string_view name, XmlAttributes attributes) {
    Object& object = *object_;
    if (name == "vertex") {
      budget_.check_vertices(++vertices_);
      object.vertices.emplace_back(number_of(attributes, "x"), number_of(attributes, "y"), number_of(attributes, "z"));
    } else if (name == "triangle") {
      object.triangles.push_back({id_of(attributes, "v1"), id_of(attributes, "v2"), id_of(attributes, "v3")});
      if (const Id index = std::ranges::max(object.triangles.back()); index >= object.vertices.size())
        fail("index {} is out of range: there are {} vertices", index, object.vertices.size());
      const double pieces = read_paint(attributes, object);
      object.pieces += pieces;
      budget_.check_triangles(triangles_ += pieces);
      const Id first = id_of(attributes, "p1", kNoId);
      if (first == kNoId) return;
      object.properties.resize(object.triangles.size(), object.fallback);
      object.properties.back() = {id_of(attributes, "pid", object.fallback.group),
                                  {first, id_of(attributes, "p2", first), id_of(attributes, "p3", first)}};
    } else if (name == "component") {
      budget_.add_draws(1);
      object.components.push_back(placement_of(attributes));
    } else if (name == "beam") {
      fail("a beam lattice cannot be drawn: export the model as a mesh");
    } else if (name == "metadata" || name == "setting") {  // Cura's
      const std::string_view key = local_name(attributes[name == "setting" ? "key" : "name"]);
      is_modifier_flag_ = key == "anti_overhang_mesh" || key == "infill_mesh" || key == "cutting_mesh";
    }
  }

  void start_group(std::string_view name, XmlAttributes attributes) {
    budget_.add_draws(1);
    group_ = &(part.groups[id_of(attributes, "id")] = {});
    group_->is_material = name == "basematerials" || name == "compositematerials";
    group_->texture = id_of(attributes, "texid", kNoId);
    group_->layers = ids_of(attributes, "pids");
    constexpr std::size_t kMostLayers = 32;
    if (group_->layers.size() > kMostLayers) fail("{} layers are more than {}", group_->layers.size(), kMostLayers);
    std::string_view methods = attributes["blendmethods"];
    for (std::string_view method; !(method = take_word(methods)).empty();)
      group_->multiplies.push_back(method == "multiply");
    ingredients_.clear();
    for (const Id index : ids_of(attributes, "matindices")) {
      const std::vector<glm::vec4>& colors = part.groups[id_of(attributes, "matid")].colors;
      if (index >= colors.size()) fail("material {} is out of range: there are {}", index, colors.size());
      ingredients_.push_back(colors[index]);
    }
  }

  void start_in_group(std::string_view name, XmlAttributes attributes) {
    budget_.add_values(1);
    if (name == "base") {
      group_->colors.push_back(attributes["displaycolor"].empty() ? ImportedMaterial().factors.color
                                                                  : color_of(attributes["displaycolor"]));
      group_->names.push_back(one_line(attributes["name"]));
    }
    if (name == "color") group_->colors.push_back(color_of(attributes["color"]));
    if (name == "tex2coord") group_->uvs.emplace_back(number_of(attributes, "u"), 1 - number_of(attributes, "v"));
    if (name == "multi") group_->layered.push_back(ids_of(attributes, "pindices"));
    if (name != "composite") return;
    std::vector<double> shares = numbers_of(attributes, "values");
    shares.resize(ingredients_.size());
    const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
    glm::dvec4 sum(0);
    for (std::size_t i = 0; i < shares.size(); ++i)
      sum += glm::dvec4(ingredients_[i]) * (total > 0 ? shares[i] / total : 1.0 / static_cast<double>(shares.size()));
    group_->colors.emplace_back(glm::min(glm::dvec4(1), glm::max(glm::dvec4(0), sum)));
  }

  Loading& loading_;
  Budget budget_;
  double& triangles_;
  double vertices_ = 0;
  Object* object_ = nullptr;
  PropertyGroup* group_ = nullptr;
  std::vector<glm::vec4> ingredients_;  // of a group of composites
  bool has_root_ = false, is_modifier_flag_ = false;
};

}  // namespace

Id id_of(XmlAttributes attributes, std::string_view name, std::optional<Id> fallback) {
  const std::string_view text = trimmed(attributes[name]);
  if (text.empty() && fallback) return *fallback;
  Id id = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), id);
  if (error != std::errc() || end != text.data() + text.size())
    fail("{} is \"{:.40}\", which is not a whole number", name, text);
  return id;
}

Part read_part(ByteSource source, Loading& loading, double& triangles) {
  PartReader reader(loading, triangles);
  parse_xml(std::move(source), loading.options.limits,
            {[&](std::string_view name, XmlAttributes attributes) { reader.start(local_name(name), attributes); },
             [&](std::string_view name) { reader.end(local_name(name)); },
             [&](std::string_view text) { reader.text(text); }});
  return std::move(reader.part);
}

}  // namespace sheer::models::three_mf
