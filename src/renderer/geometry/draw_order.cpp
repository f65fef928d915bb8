#include "renderer/geometry/draw_order.h"

#include <algorithm>
#include <cmath>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <numeric>
#include <span>
#include <tuple>
#include <unordered_map>

#include "base/parallel.h"
#include "renderer/geometry/bounds.h"

namespace sheer::geometry {
namespace {

using Kind = scene::SortKeys::Kind;

/// Only the vertices that are in use count, since the primitives of a model often share one list of them.
glm::dvec3 center_of(const scene::Geometry& geometry) {
  std::vector<std::uint8_t> used(geometry.positions.size());
  for (const std::uint32_t index : geometry.indices) used[index] = 1;
  Box bounds;
  for (size_t i = 0; i < used.size(); ++i) {
    if (used[i] != 0) bounds.add(geometry.positions[i]);
  }
  return bounds.center();
}

/// The point by which each draw is sorted, in world space.
std::vector<glm::dvec3> sort_points(const View& view) {
  std::unordered_map<const scene::Geometry*, glm::dvec3> centers;
  std::vector<const scene::Geometry*> distinct;
  for (const scene::Instance& instance : view.instances) {
    if (centers.try_emplace(instance.geometry.get()).second) distinct.push_back(instance.geometry.get());
  }
  parallel_for(distinct.size(), 1, [&](size_t i, size_t) { centers.at(distinct[i]) = center_of(*distinct[i]); });

  std::vector<glm::dvec3> points;
  points.reserve(view.instances.size());
  for (const scene::Instance& instance : view.instances) {
    const glm::dvec3 own(instance.world_from_object * glm::dvec4(centers.at(instance.geometry.get()), 1));
    points.push_back(instance.keys.canvas ? instance.keys.canvas->center : instance.keys.center.value_or(own));
  }
  return points;
}

int default_queue(const scene::Instance& instance) {
  if (instance.keys.kind == Kind::sprite || instance.keys.canvas) return scene::kTransparentQueue;
  const scene::Material& material = *instance.material;
  if (material.passes.empty()) {
    if (is_translucent(material)) return scene::kTransparentQueue;
    return material.alpha_mode == AlphaMode::mask ? scene::kAlphaTestQueue : scene::kGeometryQueue;
  }
  const auto blends = [](const scene::Pass& pass) {
    return pass.blend.color != scene::BlendEquation{} || pass.blend.alpha != scene::BlendEquation{};
  };
  const auto tests = [](const scene::Pass& pass) { return pass.alpha_test != scene::Compare::always; };
  if (std::ranges::any_of(material.passes, blends)) return scene::kTransparentQueue;
  return std::ranges::any_of(material.passes, tests) ? scene::kAlphaTestQueue : scene::kGeometryQueue;
}

/// An item is sorted as one thing. It is a single draw, or a group with all that is in it.
struct Item {
  SortedDraw place;
  int phase_rank = 0;
  double distance_rank = 0;
  std::uint32_t listed = 0;  // where the scene has it; for a canvas's element, where it has the canvas
  int hierarchy_index = 0;
  const scene::Group* group = nullptr;
  std::vector<std::uint32_t> members;  // of `group`

  auto keys() const {
    return std::tie(phase_rank, place.sorting_layer, place.order, place.queue, distance_rank, listed, hierarchy_index);
  }
};

OrderKey deciding_key(const Item& before, const Item& after) {
  if (before.phase_rank != after.phase_rank) return OrderKey::phase;
  if (before.place.sorting_layer != after.place.sorting_layer) return OrderKey::sorting_layer;
  if (before.place.order != after.place.order) return OrderKey::order;
  if (before.place.queue != after.place.queue) return OrderKey::queue;
  if (before.distance_rank != after.distance_rank) return OrderKey::distance;
  if (before.listed == after.listed && before.hierarchy_index != after.hierarchy_index) return OrderKey::hierarchy;
  return OrderKey::listing;
}

class Sorter {
 public:
  /// With no `points`, distance is not a key.
  Sorter(const View& view, const scene::CameraKeys& camera, std::vector<glm::dvec3> points, bool soft_edges)
      : view_(view), camera_(camera), points_(std::move(points)), soft_edges_(soft_edges) {}

  std::vector<SortedDraw> sort() {
    std::vector<std::uint32_t> all(view_.instances.size());
    std::iota(all.begin(), all.end(), 0);
    append_sorted(all, nullptr, OrderKey::first);
    return std::move(sorted_);
  }

 private:
  void append_sorted(std::span<const std::uint32_t> instances, const scene::Group* parent, OrderKey first_key) {
    std::vector<Item> items = items_of(instances, parent);
    std::ranges::stable_sort(items, {}, &Item::keys);
    for (size_t i = 0; i < items.size(); ++i) {
      Item& item = items[i];
      item.place.decided_by = i == 0 ? first_key : deciding_key(items[i - 1], item);
      if (item.group != nullptr) {
        append_sorted(item.members, item.group, item.place.decided_by);
      } else {
        sorted_.push_back(item.place);
      }
    }
  }

  std::vector<Item> items_of(std::span<const std::uint32_t> instances, const scene::Group* parent) {
    std::vector<Item> items;
    std::unordered_map<const scene::Group*, size_t> item_of_group;
    for (const std::uint32_t instance : instances) {
      const scene::Group* group = group_inside(parent, view_.instances[instance]);
      if (group == nullptr) {
        items.push_back(instance_item(instance));
        continue;
      }
      const auto [found, is_new] = item_of_group.try_emplace(group, items.size());
      if (is_new) items.emplace_back().group = group;
      items[found->second].members.push_back(instance);
    }
    for (Item& item : items) {
      if (item.group != nullptr) set_group_keys(item);
    }
    return items;
  }

  Item instance_item(std::uint32_t index) {
    const scene::Instance& instance = view_.instances[index];
    const scene::SortKeys& keys = instance.keys;
    const bool overlay = keys.canvas && keys.canvas->mode == scene::Canvas::Mode::overlay;
    Item item;
    item.listed = item.place.instance = index;
    item.place.queue = overlay ? scene::kTransparentQueue : keys.queue.value_or(default_queue(instance));
    item.place.phase = keys.kind == Kind::skybox ? Phase::skybox : phase_of(item.place.queue);
    item.place.sorting_layer = keys.sorting_layer;
    item.place.order = keys.order;
    if (keys.canvas) {
      item.place.sorting_layer = overlay ? 0 : keys.canvas->sorting_layer;
      item.place.order = keys.canvas->order;
      item.listed = first_on_canvas_.try_emplace(keys.canvas.get(), index).first->second;
      item.hierarchy_index = keys.hierarchy_index;
    }
    if (!points_.empty() && !overlay) item.place.distance = distance_of(points_[index], item.place.phase);
    rank(item);
    return item;
  }

  void set_group_keys(Item& item) const {
    item.listed = item.members.front();
    item.place.queue = item.group->queue;
    item.place.phase = phase_of(item.group->queue);
    item.place.sorting_layer = item.group->sorting_layer;
    item.place.order = item.group->order;
    if (!points_.empty()) {
      Box bounds;
      for (const std::uint32_t member : item.members) bounds.add(points_[member]);
      item.place.distance = distance_of(bounds.center(), item.place.phase);
    }
    rank(item);
  }

  double distance_of(const glm::dvec3& point, Phase phase) const {
    using scene::TransparentSort;
    TransparentSort mode = phase == Phase::transparent ? camera_.transparent_sort : TransparentSort::by_projection;
    if (mode == TransparentSort::by_projection) {
      mode = view_.camera.orthographic ? TransparentSort::orthographic : TransparentSort::perspective;
    }
    const glm::dvec3 in_view(view_.camera.view_from_world * glm::dvec4(point, 1));
    const double distance = mode == TransparentSort::axis          ? glm::dot(point, camera_.sort_axis)
                            : mode == TransparentSort::perspective ? glm::length(in_view)
                                                                   : -in_view.z;
    return std::isnan(distance) ? 0 : distance;
  }

  void rank(Item& item) const {
    const Phase phase = item.place.phase;
    item.phase_rank = soft_edges_ && phase == Phase::skybox ? -1 : static_cast<int>(phase);
    const bool unsorted =
        phase == Phase::skybox || (phase == Phase::opaque && camera_.opaque_sort == scene::OpaqueSort::none);
    const bool far_first = phase == Phase::transparent || soft_edges_;
    if (!unsorted) item.distance_rank = far_first ? -item.place.distance : item.place.distance;
  }

  const View& view_;
  scene::CameraKeys camera_;
  std::vector<glm::dvec3> points_;
  bool soft_edges_;
  std::unordered_map<const scene::Canvas*, std::uint32_t> first_on_canvas_;
  std::vector<SortedDraw> sorted_;
};

}  // namespace

std::string_view key_name(OrderKey key) {
  constexpr std::string_view kNames[] = {"first",         "camera depth",     "phase",
                                         "sorting layer", "order in layer",   "queue",
                                         "distance",      "canvas hierarchy", "order in the scene"};
  return kNames[static_cast<size_t>(key)];
}

bool is_translucent(const scene::Material& material) {
  const bool glass = material.shading == scene::Shading::pbr && material.transmission > 0;
  return material.alpha_mode == AlphaMode::blend || glass || material.fade != 1 || material.blend_amount != 1;
}

Phase phase_of(int queue) { return queue <= scene::kGeometryLastQueue ? Phase::opaque : Phase::transparent; }

const scene::Group* group_inside(const scene::Group* parent, const scene::Instance& instance) {
  const scene::Group* inside = nullptr;
  for (const scene::Group* group = instance.keys.group.get(); group != parent; group = group->parent.get())
    inside = group;
  return inside;
}

std::vector<SortedDraw> draw_order(const View& view, const scene::CameraKeys& camera, bool soft_edges) {
  return Sorter(view, camera, sort_points(view), soft_edges).sort();
}

std::vector<SortedDraw> coplanar_order(const View& view) { return Sorter(view, {}, {}, false).sort(); }

}  // namespace sheer::geometry
