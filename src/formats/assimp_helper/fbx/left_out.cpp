#include "formats/assimp_helper/fbx/left_out.h"

#include <fmt/format.h>
#include <algorithm>

#include "base/text.h"

namespace sheer::assimp_helper::fbx {
namespace {

/// By Unreal's prefixes for convex hulls, boxes, spheres and capsules, or by Godot's suffixes.
bool is_collision_hull(const Object& node) {
  const std::string name = ascii_lower(node.name.substr(node.name.rfind(':') + 1));  // without Maya's namespace
  const auto starts = [&](const char* prefix) { return name.starts_with(prefix); };
  return std::ranges::any_of(std::array{"ucx_", "ubx_", "usp_", "ucp_", "mcdcx_"}, starts) ||
         name.ends_with("-colonly") || name.ends_with("-convcolonly");
}

/// Of a group of levels of detail, the first is the finest. Engines also know them by their names.
void add_coarser_levels(const Object& parent, std::set<const Object*>& found) {
  const std::vector<const Object*> children = parent.sources_of("Model");
  std::set<std::string> names;
  for (const Object* child : children) names.insert(ascii_lower(child->name));
  for (const Object* child : children) {
    const std::string name = ascii_lower(child->name);
    const std::size_t mark = name.rfind("_lod");
    const bool is_numbered =
        mark != std::string::npos && mark + 5 == name.size() && names.contains(name.substr(0, mark) + "_lod0");
    if (is_numbered ? name.back() != '0' : parent.subtype == "LodGroup" && child != children[0]) found.insert(child);
  }
}

const char* unsupported_feature_of(const Object& object) {
  const Record& record = *object.record;
  if (object.type == "Geometry" && object.subtype == "Mesh" && record["Smoothness"].value().number() > 0)
    return "a subdivision surface is drawn as its control mesh";
  if (object.type == "Geometry" && (object.subtype.find("Nurb") != std::string_view::npos || object.subtype == "Patch"))
    return object.subtype == "NurbsCurve" ? nullptr : "NURBS surfaces are left out";  // a curve is a rig's handle
  if (object.type == "Deformer" && object.subtype == "VertexCacheDeformer") return "a vertex cache is not played";
  const auto is_node = [](const Object::Connection& connection) { return connection.object->type == "Model"; };
  if (!object.sources_of("Deformer", "Skin").empty() && std::ranges::count_if(object.destinations, is_node) > 1)
    return "the instances of a skinned mesh follow the same bones, and so lie in one place";
  const std::string_view skinning = record["SkinningType"].value().text();
  if (skinning == "DualQuaternion" || skinning == "Blend") return "a skin of dual quaternions is blended linearly";
  return nullptr;
}

}  // namespace

std::set<const Object*> nodes_not_for_drawing(const Document& document) {
  std::set<const Object*> found;
  bool has_other_meshes = false;
  for (const Object* node : document.objects) {
    if (node->type != "Model" || node->sources_of("Geometry").empty()) continue;
    is_collision_hull(*node) ? void(found.insert(node)) : void(has_other_meshes = true);
  }
  if (!has_other_meshes) found.clear();  // then the hulls are what the file is for

  add_coarser_levels(document.scene(), found);
  for (const Object* node : document.objects) {
    if (node->type == "Model") add_coarser_levels(*node, found);
  }
  return found;
}

std::vector<std::string> unsupported_features(const Document& document) {
  std::set<std::string> found;
  for (const Object* object : document.objects) {
    if (const char* feature = unsupported_feature_of(*object)) found.insert(feature);
  }
  return {found.begin(), found.end()};
}

}  // namespace sheer::assimp_helper::fbx
