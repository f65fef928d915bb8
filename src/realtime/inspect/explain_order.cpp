#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <set>

#include "realtime/inspect/traced_pixel.h"
#include "renderer/scene/state_words.h"

namespace sheer::inspect {
namespace {

using geometry::OrderKey;
using geometry::SortedDraw;

/// Says, of any two draws, which key put the one after the other.
class OrderReader {
 public:
  OrderReader(const TracedPixel& pixel, const std::map<int, std::string>& sorting_layers)
      : pixel_(pixel), order_(pixel.plan.order), sorting_layers_(sorting_layers) {}

  /// `before` and `after` are places in the order. The strongest key of the steps between them is the one that parts
  /// them, but for the steps inside a group that is sorted as one against them.
  OrderKey key_between(std::size_t before, std::size_t after) const {
    const scene::Group* shared = shared_group(before, after);
    OrderKey key = OrderKey::listing;
    for (std::size_t i = before + 1; i <= after; ++i) {
      const bool inside_a_group = shared_group(i - 1, i) != shared;
      const bool inside_a_canvas = canvas_at(i) != nullptr && canvas_at(i - 1) == canvas_at(i) &&
                                   order_[i].decided_by == OrderKey::hierarchy && canvas_at(before) != canvas_at(after);
      if (!inside_a_group && !inside_a_canvas) key = std::min(key, order_[i].decided_by);
    }
    return key;
  }

  std::string sentence(std::size_t before, std::size_t after, OrderKey key) const {
    const scene::Group* shared = shared_group(before, after);
    const std::string other = name(before, shared);
    if (key == OrderKey::listing) return fmt::format("after \"{}\": all keys tie, and the scene lists it later", other);
    const std::string own = value(after, key, shared), others = value(before, key, shared);
    const std::string values = own.empty() || others.empty() ? "" : fmt::format(": {} after {}", own, others);
    const scene::Group* group = geometry::group_inside(shared, instance_at(after));
    return fmt::format("{}after \"{}\" by {}{}", group != nullptr ? fmt::format("with \"{}\", ", group->name) : "",
                       other, geometry::key_name(key), values);
  }

 private:
  const scene::Instance& instance_at(std::size_t place) const {
    return pixel_.draw(order_[place].view, order_[place].instance);
  }
  const scene::Canvas* canvas_at(std::size_t place) const { return instance_at(place).keys.canvas.get(); }

  /// The innermost group that holds both, if any.
  const scene::Group* shared_group(std::size_t a, std::size_t b) const {
    if (order_[a].view != order_[b].view) return nullptr;
    const scene::Group* shared = nullptr;
    while (const scene::Group* inner = geometry::group_inside(shared, instance_at(a))) {
      if (inner != geometry::group_inside(shared, instance_at(b))) break;
      shared = inner;
    }
    return shared;
  }

  std::string name(std::size_t place, const scene::Group* shared) const {
    const scene::Group* group = geometry::group_inside(shared, instance_at(place));
    return group != nullptr ? group->name : instance_at(place).name;
  }

  /// Empty for the distance of a group, which the order does not keep.
  std::string value(std::size_t place, OrderKey key, const scene::Group* shared) const {
    constexpr std::string_view kPhases[] = {"opaque", "skybox", "transparent"};
    SortedDraw keys = order_[place];
    const scene::Group* group = geometry::group_inside(shared, instance_at(place));
    if (group != nullptr) {
      keys = {keys.view,    keys.instance, geometry::phase_of(group->queue), group->sorting_layer,
              group->order, group->queue};
    }
    switch (key) {
      case OrderKey::camera_depth:
        return fmt::format("{}", pixel_.frame.views[keys.view].keys.depth);
      case OrderKey::phase:
        return std::string(kPhases[static_cast<int>(keys.phase)]);
      case OrderKey::sorting_layer:
        return sorting_layers_.at(keys.sorting_layer);
      case OrderKey::order:
        return std::to_string(keys.order);
      case OrderKey::queue:
        return scene::queue_word(keys.queue);
      case OrderKey::distance:
        return group != nullptr ? "" : fmt::format("{:.6g}", keys.distance);
      default:
        return std::to_string(instance_at(place).keys.hierarchy_index);
    }
  }

  const TracedPixel& pixel_;
  const std::vector<SortedDraw>& order_;
  const std::map<int, std::string>& sorting_layers_;
};

}  // namespace

void explain_order(const TracedPixel& pixel, const std::map<int, std::string>& sorting_layers,
                   std::vector<ExplainedFragment>& fragments) {
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::size_t> place_of;
  for (const SortedDraw& place : pixel.plan.order)
    place_of.emplace(std::pair(place.view, place.instance), place_of.size());

  const OrderReader reader(pixel, sorting_layers);
  std::set<std::size_t> seen;
  std::optional<std::size_t> last;
  for (std::size_t i = 0; i < fragments.size(); ++i) {
    const std::size_t place = place_of.at({pixel.trace.fragments[i].view, pixel.trace.fragments[i].instance});
    if (!seen.insert(place).second) continue;
    ExplainedFragment& fragment = fragments[i];
    if (last && *last > place) {
      fragment.order_key = "technique";
      fragment.order = "after the opaque queues, where SSAM draws all foliage";
    } else if (place == 0) {
      fragment.order_key = geometry::key_name(OrderKey::first);
      fragment.order = "the first draw of the frame";
    } else {
      // With nothing before it in this pixel, compare it with the draw before it in the frame.
      const std::size_t before = last.value_or(place - 1);
      const OrderKey key = reader.key_between(before, place);
      fragment.order_key = geometry::key_name(key);
      fragment.order = reader.sentence(before, place, key);
    }
    last = place;
  }
}

}  // namespace sheer::inspect
