#include "formats/models/three_mf/reader.h"

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/common/vertices.h"
#include "formats/models/model_checks.h"
#include "formats/models/three_mf/mesh.h"

namespace sheer::models::three_mf {
namespace {

class Reader {
 public:
  Reader(Archive& package, const Limits& limits) : package_(package), limits_(limits), meshes_(out_.materials) {}

  Imported run() && {
    Part& root = part_at(root_path());
    leave_out_prusa_modifiers(root);
    leave_out_bambu_modifiers(root);

    // A few lines of components can stand for billions of copies.
    Budget budget(limits_);
    for (const Placement& item : root.build) {
      const Expansion expansion = expand(root, item, 1);
      budget.add_triangles(expansion.triangles);
      budget.add_draws(expansion.nodes);
    }
    out_.nodes.emplace_back();
    for (const Placement& item : root.build) add_node(0, root, item);
    return std::move(out_);
  }

 private:
  struct Expansion {
    double triangles = 0, nodes = 0;
  };

  void read_if_there(const char* name, const XmlHandlers& handlers) {
    if (const auto path = package_.entry(name))
      in_context(name, [&] { parse_xml(package_.open(*path), limits_, handlers); });
  }

  std::string root_path() {
    std::string path = "3D/3dmodel.model";
    read_if_there("_rels/.rels", {[&](std::string_view, XmlAttributes attributes) {
                    if (attributes["Type"].ends_with("/3dmodel")) path = attributes["Target"];
                  }});
    return path;
  }

  Part& part_at(const std::string& name) {
    std::optional<std::filesystem::path> path = package_.entry(name);
    if (!path) path = package_.entry(percent_decoded(name));
    if (!path) fail("the package has no part \"{:.200}\"", name);
    const auto [entry, is_new] = parts_.try_emplace(*path);
    if (is_new)
      entry->second = in_context(path->string(), [&] { return read_part(package_.open(*path), limits_, triangles_); });
    return entry->second;
  }

  /// PrusaSlicer keeps an object's volumes in one mesh, as ranges of triangles.
  void leave_out_prusa_modifiers(Part& root) {
    Id object = kNoId, first = 0, last = 0;
    read_if_there("Metadata/Slic3r_PE_model.config", {[&](std::string_view name, XmlAttributes attributes) {
                    if (name == "object") object = id_of(attributes, "id");
                    if (name == "volume") first = id_of(attributes, "firstid"), last = id_of(attributes, "lastid");
                    const std::string_view key = attributes["key"], value = attributes["value"];
                    if (!((key == "volume_type" && value != "ModelPart") || (key == "modifier" && value == "1")) ||
                        !root.objects.contains(object))
                      return;
                    auto& triangles = root.objects[object].triangles;
                    for (std::size_t i = first; i <= last && i < triangles.size(); ++i) triangles[i].fill(kNoId);
                  }});
  }

  /// Bambu Studio and OrcaSlicer keep them as components.
  void leave_out_bambu_modifiers(Part& root) {
    Id object = kNoId;
    read_if_there("Metadata/model_settings.config", {[&](std::string_view name, XmlAttributes attributes) {
                    if (name == "object") object = id_of(attributes, "id");
                    const std::string_view kind = attributes["subtype"];
                    if (name != "part" || kind.empty() || kind == "normal_part" || !root.objects.contains(object))
                      return;
                    std::erase_if(root.objects[object].components,
                                  [id = id_of(attributes, "id")](const Placement& part) { return part.object == id; });
                  }});
  }

  std::pair<Part*, Object*> find(Part& part, const Placement& placement) {
    Part& holder = placement.path.empty() ? part : part_at(placement.path);
    const auto found = holder.objects.find(placement.object);
    if (found == holder.objects.end())
      fail("there is no object {}{}{:.200}", placement.object, placement.path.empty() ? "" : " in ", placement.path);
    return {&holder, &found->second};
  }

  Expansion expand(Part& part, const Placement& placement, std::uint64_t depth) {
    constexpr std::uint64_t kStackAllows = 2000;
    const auto [holder, object] = find(part, placement);
    if (const auto known = expansions_.find(object); known != expansions_.end()) {
      if (known->second.nodes == 0) fail("object {} is a component of itself", placement.object);
      return known->second;
    }
    if (depth > std::min(limits_.nesting, kStackAllows))
      fail("object {} is nested deeper than the limit of {} (--max-nesting)", placement.object,
           std::min(limits_.nesting, kStackAllows));
    expansions_[object] = {};
    Expansion sum{static_cast<double>(object->triangles.size()), 1};
    for (const Placement& component : object->components) {
      const Expansion more = expand(*holder, component, depth + 1);
      sum = {sum.triangles + more.triangles, sum.nodes + more.nodes};
    }
    return expansions_[object] = sum;
  }

  void add_node(std::size_t parent, Part& part, const Placement& placement) {
    const std::pair<Part*, Object*> found = find(part, placement);
    Object& object = *found.second;
    if (!object.is_printed) return;
    const std::size_t index = out_.nodes.size();
    out_.nodes[parent].children.push_back(index);
    out_.nodes.emplace_back().matrix = placement.transform;
    for (const Placement& component : object.components) add_node(index, *found.first, component);
    if (object.triangles.empty()) return;

    const auto [entry, is_new] = mesh_nodes_.try_emplace(&object);
    if (is_new) {
      const glm::dvec3 origin = entry->second.transform.translation = origin_for(object.vertices);
      entry->second.mesh = out_.meshes.size();
      out_.meshes.push_back(in_context(fmt::format("object {}", placement.object),
                                       [&] { return meshes_.build(*found.first, object, origin); }));
      object.vertices = std::vector<glm::dvec3>();
    }
    out_.nodes[index].children.push_back(out_.nodes.size());
    out_.nodes.push_back(entry->second);
  }

  Archive& package_;
  const Limits& limits_;
  Imported out_;
  MeshBuilder meshes_;
  std::map<std::filesystem::path, Part> parts_;
  std::map<const Object*, Expansion> expansions_;  // with no nodes while it is being counted
  std::map<const Object*, scene::Node> mesh_nodes_;
  double triangles_ = 0;
};

}  // namespace

Imported read(Archive& package, const Limits& limits) { return Reader(package, limits).run(); }

}  // namespace sheer::models::three_mf
