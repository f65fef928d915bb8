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
#include "formats/models/three_mf/slicers.h"

namespace sheer::models::three_mf {
namespace {

class Reader {
 public:
  Reader(Archive& package, Loading& loading) : package_(package), loading_(loading), limits_(loading.options.limits) {}

  Imported run() && {
    Part& root = part_at(root_path());
    apply_slicer_settings(package_, limits_, root);

    // A few lines of components can stand for billions of copies.
    Budget budget(limits_);
    Expansion all;
    for (const Placement& item : root.build) {
      const Expansion expansion = expand(root, item, 1);
      budget.add_triangles(expansion.triangles);
      budget.add_draws(expansion.nodes);
      all = {all.triangles + expansion.triangles, all.nodes + expansion.nodes};
    }
    // A triangle that is added for a gradient may be drawn at every node.
    constexpr double kMostAdded = 500'000;
    const double room = (static_cast<double>(limits_.triangles) - all.triangles) / std::max(all.nodes, 1.0);
    MeshBuilder meshes(out_, read_filament_colors(package_, loading_), std::min(kMostAdded, room));
    out_.nodes.emplace_back();
    for (const Placement& item : root.build) add_node(0, root, item, 0, meshes);
    meshes.finish(loading_);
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
      entry->second = in_context(path->string(), [&] { return read_part(package_.open(*path), loading_, triangles_); });
    return entry->second;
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
      fail("object {} is nested deeper than the limit of {} (`max_nesting`)", placement.object,
           std::min(limits_.nesting, kStackAllows));
    expansions_[object] = {};
    Expansion sum{object->pieces, 1};
    for (const Placement& component : object->components) {
      const Expansion more = expand(*holder, component, depth + 1);
      sum = {sum.triangles + more.triangles, sum.nodes + more.nodes};
    }
    return expansions_[object] = sum;
  }

  void add_node(std::size_t parent, Part& part, const Placement& placement, Id filament, MeshBuilder& meshes) {
    const std::pair<Part*, Object*> found = find(part, placement);
    Object& object = *found.second;
    if (!object.is_printed) return;
    if (object.filament != 0) filament = object.filament;
    if (placement.filament != 0) filament = placement.filament;
    const std::size_t index = out_.nodes.size();
    out_.nodes[parent].children.push_back(index);
    out_.nodes.emplace_back().matrix = placement.transform;
    for (const Placement& component : object.components) add_node(index, *found.first, component, filament, meshes);
    if (object.triangles.empty()) return;

    const auto [entry, is_new] = mesh_nodes_.try_emplace({&object, filament});
    if (is_new) {
      const glm::dvec3 origin = entry->second.transform.translation = origin_for(object.vertices);
      entry->second.mesh = out_.meshes.size();
      in_context(fmt::format("object {}", placement.object),
                 [&] { meshes.add(*found.first, object, filament, origin); });
    }
    out_.nodes[index].children.push_back(out_.nodes.size());
    out_.nodes.push_back(entry->second);
  }

  Archive& package_;
  Loading& loading_;
  const Limits& limits_;
  Imported out_;
  std::map<std::filesystem::path, Part> parts_;
  std::map<const Object*, Expansion> expansions_;                   // with no nodes while it is being counted
  std::map<std::pair<const Object*, Id>, scene::Node> mesh_nodes_;  // by their filament too
  double triangles_ = 0;
};

}  // namespace

Imported read(Archive& package, Loading& loading) { return Reader(package, loading).run(); }

}  // namespace sheer::models::three_mf
