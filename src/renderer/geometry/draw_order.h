#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "renderer/geometry/view.h"

namespace sheer::geometry {

enum class Phase { opaque, skybox, transparent };

/// The keys of the draw order, from the strongest.
enum class OrderKey {
  first,  // nothing is drawn before it
  camera_depth,
  phase,
  sorting_layer,
  order,
  queue,
  distance,
  hierarchy,
  listing,  // every key ties, so the scene's own order stands
};

/// The key's name as a user reads it, such as "sorting layer".
std::string_view key_name(OrderKey key);

/// A draw's place in the order, with its keys as they counted: defaults filled in, and a canvas's for its elements.
struct SortedDraw {
  std::uint32_t view = 0, instance = 0;
  Phase phase = Phase::opaque;
  int sorting_layer = 0, order = 0, queue = 0;
  double distance = 0;                    // of its centre, as the sort mode measures it
  OrderKey decided_by = OrderKey::first;  // the key that put it after the draw before it
};

/// Whether a material lets anything through where it is drawn, its own passes aside.
bool is_translucent(const scene::Material& material);

Phase phase_of(int queue);

/// Finds the group that holds the instance and lies directly inside `parent`. A null `parent` means the top level. The
/// result is null if there is no such group.
const scene::Group* group_inside(const scene::Group* parent, const scene::Instance& instance);

/// Unity's order of one camera's draws. Those of an off-screen group are together. `view` is 0 in each.
/// With `soft_edges` even opaque draws blend at their rims, so the skybox comes first and they go from far to near.
std::vector<SortedDraw> draw_order(const View& view, const scene::CameraKeys& camera, bool soft_edges = false);

/// The same without the distances, so that only queue, layer, order and hierarchy move a draw from its place in the
/// scene: the order in which `exact` should lay coplanar surfaces.
std::vector<SortedDraw> coplanar_order(const View& view);

}  // namespace sheer::geometry
