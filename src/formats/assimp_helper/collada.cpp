#include "formats/assimp_helper/collada.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/common/polygons.h"
#include "formats/models/common/vertices.h"
#include "formats/models/input.h"
#include "formats/models/xml.h"

namespace sheer::assimp_helper {
namespace {

struct Element {
  std::string operator[](const std::string& key) const { return attributes.contains(key) ? attributes.at(key) : ""; }
  std::size_t number(const std::string& key) const { return std::strtoul((*this)[key].c_str(), nullptr, 10); }

  /// Those of that name at any depth, in order.
  std::vector<Element*> all(std::string_view wanted) {
    std::vector<Element*> found;
    for (Element& child : children) {
      if (child.name == wanted) found.push_back(&child);
      std::ranges::copy(child.all(wanted), std::back_inserter(found));
    }
    return found;
  }

  std::string name, text{};
  std::map<std::string, std::string> attributes{};
  std::vector<Element> children{};
};

Element parse_document(std::string_view text) {
  Element document;
  std::vector<Element*> open{&document};
  const auto start = [&](std::string_view name, models::XmlAttributes attributes) {
    open.push_back(&open.back()->children.emplace_back(Element{std::string(name)}));
    for (const char** item = attributes.items; *item != nullptr; item += 2) open.back()->attributes[item[0]] = item[1];
  };
  // The text is UTF-8 by now, whatever its declaration says.
  models::parse_xml(
      ByteSource::of(as_bytes(text.substr(text.starts_with("<?xml") ? text.find('>') + 1 : 0))), {},
      {start, [&](std::string_view) { open.pop_back(); }, [&](std::string_view piece) { open.back()->text += piece; }});
  return std::move(document.children.at(0));
}

void write_escaped(std::string_view text, std::string& out) {
  for (const char c : text) {
    c == '<' || c == '>' || c == '&' || c == '"' ? out += fmt::format("&#{};", int{c}) : out += c;
  }
}

void write_element(const Element& element, std::string& out) {
  out += '<' + element.name;
  for (const auto& [key, value] : element.attributes) {
    write_escaped(value, out += ' ' + key + "=\"");
    out += '"';
  }
  write_escaped(element.text, out += '>');
  for (const Element& child : element.children) write_element(child, out);
  out += "</" + element.name + '>';
}

std::vector<double> numbers_in(std::string_view text) {
  std::vector<double> numbers;
  for (double number = 0; models::take_number(text, number);) numbers.push_back(number);
  return numbers;
}

/// The array that holds a geometry's positions, or null, and where in it they lie.
struct PositionArray {
  Element* numbers = nullptr;
  std::size_t offset = 0, stride = 3;
};

PositionArray position_array_of(Element& geometry) {
  for (const Element* input : geometry.all("input")) {
    if ((*input)["semantic"] != "POSITION") continue;
    for (Element* source : geometry.all("source")) {
      if ('#' + (*source)["id"] != (*input)["source"] || source->all("float_array").empty() ||
          source->all("accessor").empty())
        continue;
      const Element& accessor = *source->all("accessor")[0];
      return {source->all("float_array")[0], accessor.number("offset"),
              std::clamp<std::size_t>(accessor.number("stride"), 3, 64)};
    }
  }
  return {};
}

std::vector<glm::dvec3> positions_in(const PositionArray& array) {
  const std::vector<double> numbers = numbers_in(array.numbers != nullptr ? std::string_view(array.numbers->text) : "");
  std::vector<glm::dvec3> positions;
  for (std::size_t i = std::min(array.offset, numbers.size()); i + 2 < numbers.size(); i += array.stride)
    positions.emplace_back(numbers[i], numbers[i + 1], numbers[i + 2]);
  return positions;
}

/// Counts the positions from a point near them if they lie far from 0, and returns that point. A float holds it
/// exactly.
glm::dvec3 move_near_origin(const PositionArray& array) {
  if (array.numbers == nullptr || array.offset != 0 || array.stride != 3) return glm::dvec3(0);
  // The first few tell whether the rest are worth parsing.
  const auto is_small = [](double number) { return std::abs(number) < 1000; };
  if (std::ranges::all_of(numbers_in(std::string_view(array.numbers->text).substr(0, 256)), is_small))
    return glm::dvec3(0);
  const std::vector<glm::dvec3> positions = positions_in(array);
  const glm::dvec3 origin = glm::round(glm::vec3(glm::clamp(models::origin_for(positions), -1e15, 1e15)));
  if (origin == glm::dvec3(0) || !std::isfinite(glm::length(origin))) return glm::dvec3(0);
  array.numbers->text.clear();
  for (const glm::dvec3& position : positions) {
    const glm::dvec3 near = position - origin;
    array.numbers->text += fmt::format("{} {} {} ", near.x, near.y, near.z);
  }
  return origin;
}

/// Assimp reads floats, which lose the shape of a mesh in map coordinates. Such a mesh is moved near 0, and a node of
/// its own moves it back. One that a skin or a morph names stays, since their numbers count from 0 too.
void keep_far_meshes_precise(Element& root) {
  std::set<std::string> deformed;
  for (const Element* skin : root.all("skin")) deformed.insert((*skin)["source"]);
  if (!root.all("morph").empty()) return;
  std::map<std::string, glm::dvec3> origins;  // by the URL of their geometry
  for (Element* geometry : root.all("geometry")) {
    const std::string url = '#' + (*geometry)["id"];
    if (deformed.contains(url)) continue;
    if (const glm::dvec3 origin = move_near_origin(position_array_of(*geometry)); origin != glm::dvec3(0))
      origins[url] = origin;
  }
  for (Element* node : root.all("node")) {
    for (Element& child : node->children) {
      const auto found = child.name == "instance_geometry" ? origins.find(child["url"]) : origins.end();
      if (found == origins.end()) continue;
      const glm::dvec3 origin = found->second;
      Element holder{"node", "", {{"sid", (*node)["id"]}}};
      holder.children.push_back({"translate", fmt::format("{:.0f} {:.0f} {:.0f}", origin.x, origin.y, origin.z)});
      holder.children.push_back(std::move(child));
      child = std::move(holder);
    }
  }
}

/// Replaces each polygon that has holes by its triangles.
void fill_around_holes(Element& polygons, const std::vector<glm::dvec3>& positions) {
  std::size_t stride = 1, offset = 0;
  for (const Element* input : polygons.all("input")) {
    const std::size_t own = std::min<std::size_t>(input->number("offset"), 255);
    stride = std::max(stride, own + 1);
    if ((*input)["semantic"] == "VERTEX") offset = own;
  }
  models::Triangulator triangulator;
  for (Element& child : std::exchange(polygons.children, {})) {
    if (child.name != "ph") {
      polygons.children.push_back(std::move(child));
      continue;
    }
    std::vector<double> indices;
    std::vector<std::uint32_t> hole_starts;
    for (const Element& ring : child.children) {
      if (ring.name == "h") hole_starts.push_back(indices.size() / stride);
      std::ranges::copy(numbers_in(ring.text), std::back_inserter(indices));
    }
    std::vector<glm::dvec3> points;
    for (std::size_t i = 0; i + stride <= indices.size(); i += stride) {
      const double index = indices[i + offset];
      if (!(index >= 0 && index < static_cast<double>(positions.size())))
        fail("index {} is out of range: there are {} vertices", index, positions.size());
      points.push_back(positions[static_cast<std::size_t>(index)]);
    }
    const std::vector<std::uint32_t>& corners = triangulator.run(points, hole_starts);
    for (std::size_t i = 0; i < corners.size(); ++i) {
      if (i % 3 == 0) polygons.children.push_back({"p"});
      for (std::size_t k = 0; k < stride; ++k)
        polygons.children.back().text += fmt::format("{:.0f} ", indices[corners[i] * stride + k]);
    }
  }
  polygons.attributes["count"] = std::to_string(polygons.all("p").size());
}

/// Assimp closes the gaps among a mesh's sets, but not among the numbers by which materials name them.
void renumber_uv_sets(Element& root) {
  std::map<std::string, std::map<std::size_t, std::size_t>> numbers;  // by the URL of a geometry, or of its controller
  for (Element* geometry : root.all("geometry")) {
    std::vector<Element*> inputs = geometry->all("input");
    std::erase_if(inputs, [](const Element* input) { return (*input)["semantic"] != "TEXCOORD"; });
    auto& sets = numbers['#' + (*geometry)["id"]];
    for (const Element* input : inputs) sets[input->number("set")] = 0;
    for (std::size_t next = 0; auto& [old, renumbered] : sets) renumbered = next++;
    for (Element* input : inputs) input->attributes["set"] = std::to_string(sets[input->number("set")]);
  }
  for (const char* kind : {"morph", "skin"}) {
    for (Element* controller : root.all("controller")) {
      for (const Element* deformer : controller->all(kind))
        numbers['#' + (*controller)["id"]] = numbers[(*deformer)["source"]];
    }
  }
  for (const char* kind : {"instance_geometry", "instance_controller"}) {
    for (Element* instance : root.all(kind)) {
      for (Element* binding : instance->all("bind_vertex_input"))
        binding->attributes["input_set"] = std::to_string(numbers[(*instance)["url"]][binding->number("input_set")]);
    }
  }
}

/// Assimp refuses a model for a texture that leads to no file. Such a texture becomes the default colour.
std::vector<std::string> drop_textures_without_file(Element& root) {
  std::set<std::string> without_file;
  for (Element* image : root.all("image")) {
    without_file.insert((*image)["id"]);
    for (const char* kind : {"init_from", "ref", "hex", "data"}) {
      for (const Element* source : image->all(kind)) {
        if (!models::trimmed(source->text).empty()) without_file.erase((*image)["id"]);
      }
    }
  }
  std::vector<std::string> warnings;
  for (Element* effect : root.all("effect")) {
    // A texture names a sampler, which names a surface, which names an image. Exporters leave out some of the steps.
    std::map<std::string, std::string> leads_to;
    for (Element* parameter : effect->all("newparam")) {
      std::string& next = leads_to[(*parameter)["sid"]];
      for (const char* kind : {"init_from", "source"}) {
        for (const Element* step : parameter->all(kind)) next = models::trimmed(step->text);
      }
      for (const Element* step : parameter->all("instance_image")) next = (*step)["url"].erase(0, 1);
    }
    for (Element* texture : effect->all("texture")) {
      std::string image = (*texture)["texture"];
      for (int step = 0; step < 2 && leads_to.contains(image); ++step) image = leads_to[image];
      if (!without_file.contains(image)) continue;
      warnings.push_back(fmt::format("the image \"{:.100}\" names no file, so its texture is left out", image));
      *texture = {"extra"};
    }
  }
  for (Element* image : root.all("image")) {
    if (without_file.contains((*image)["id"])) *image = {"extra"};
  }
  return warnings;
}

std::optional<Element> parse_if_sound(std::string_view text) try { return parse_document(text); } catch (const Error&) {
  return {};  // Assimp's parser forgives more
}

}  // namespace

std::vector<std::string> prepare_collada(std::string& text) {
  std::vector<std::string> warnings;
  if (std::optional<Element> root = parse_if_sound(text)) {
    warnings = drop_textures_without_file(*root);
    renumber_uv_sets(*root);
    for (Element* geometry : root->all("geometry")) {
      for (Element* polygons : geometry->all("polygons")) {
        if (!polygons->all("ph").empty()) fill_around_holes(*polygons, positions_in(position_array_of(*geometry)));
      }
    }
    keep_far_meshes_precise(*root);
    text = "<?xml version=\"1.0\"?>";
    write_element(*root, text);
  }
  std::size_t length = 0;
  for (const char c : text) {
    if (length == 0 || text[length - 1] != '>' || !models::is_blank(c)) text[length++] = c;
  }
  text.resize(length);
  return warnings;
}

}  // namespace sheer::assimp_helper
