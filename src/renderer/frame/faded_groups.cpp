#include "renderer/frame/faded_groups.h"

#include <algorithm>
#include <bit>
#include <glm/common.hpp>

#include "renderer/frame/framing.h"

namespace sheer::frame {
namespace {

constexpr int kMostSets = 2;

struct ScreenBox {
  glm::dvec2 lower{HUGE_VAL}, upper{-HUGE_VAL};  // in pixels
};

/// Around all of the instance that can show.
ScreenBox box_on_screen(const scene::Instance& instance, const geometry::View& view) {
  const scene::Camera& camera = view.camera;
  const geometry::Box box = bounds({&instance, 1});
  const glm::dvec2 size(view.width, view.height);
  ScreenBox screen;
  for (int corner = 0; corner < 8; ++corner) {
    const glm::dvec4 seen = camera.view_from_world * glm::dvec4(box.corner(corner), 1);
    if (!camera.orthographic && -seen.z < camera.near) return {{0, 0}, size};
    const glm::dvec2 pixel = view.principal_point() +
                             glm::dvec2(seen.x, -seen.y) / (view.pixel_size() * (camera.orthographic ? 1 : -seen.z));
    screen = {glm::min(screen.lower, pixel), glm::max(screen.upper, pixel)};
  }
  return screen;
}

int pixel_within(double place, int size) { return place > 0 ? static_cast<int>(std::min<double>(place, size)) : 0; }

}  // namespace

FadedGroups::FadedGroups(const geometry::View& view) : view_(view) {
  find_groups();
  assign_sets();
}

void FadedGroups::find_groups() {
  for (const scene::Instance& instance : view_.instances) {
    for (const scene::Group* group = instance.keys.group.get(); group != nullptr; group = group->parent.get()) {
      if (group->opacity >= 1) continue;
      const auto [entry, is_new] = index_of_.emplace(group, groups_.size());
      if (is_new) groups_.push_back({group->opacity, view_.width, view_.height});
      const ScreenBox box = box_on_screen(instance, view_);
      Faded& faded = groups_[entry->second];
      faded.left = std::min(faded.left, pixel_within(box.lower.x - 1, view_.width));
      faded.top = std::min(faded.top, pixel_within(box.lower.y - 1, view_.height));
      faded.right = std::max(faded.right, pixel_within(box.upper.x + 2, view_.width));
      faded.bottom = std::max(faded.bottom, pixel_within(box.upper.y + 2, view_.height));
    }
  }
}

void FadedGroups::assign_sets() {
  for (auto group = groups_.begin(); group != groups_.end(); ++group) {
    std::uint32_t taken = 0;
    for (auto other = groups_.begin(); other != group; ++other) {
      const bool overlaps = std::max(group->left, other->left) < std::min(group->right, other->right) &&
                            std::max(group->top, other->top) < std::min(group->bottom, other->bottom);
      if (overlaps) taken |= 1U << other->set;
    }
    group->set = std::countr_one(taken);
    if (group->set >= kMostSets) {
      set_count_ = 0;
      return index_of_.clear();
    }
    set_count_ = std::max(set_count_, group->set + 1);
  }
}

FadedGroups::Choice FadedGroups::choose(std::uint32_t choice) const {
  const auto is_drawn = [&](const scene::Instance& instance) {
    for (const scene::Group* group = instance.keys.group.get(); group != nullptr; group = group->parent.get()) {
      const auto found = index_of_.find(group);
      if (found != index_of_.end() && (choice >> groups_[found->second].set & 1) == 0) return false;
    }
    return true;
  };
  Choice chosen{view_.without_instances(), {}};
  for (std::uint32_t i = 0; i < view_.instances.size(); ++i) {
    if (!is_drawn(view_.instances[i])) continue;
    chosen.view.instances.push_back(view_.instances[i]);
    if (set_count_ > 0) chosen.view.instances.back().keys.group.reset();
    chosen.instances.push_back(i);
  }
  return chosen;
}

std::vector<float> FadedGroups::weights(std::uint32_t choice, int y) const {
  std::vector<float> weights(view_.width, 1), opacities(view_.width);
  for (int set = 0; set < set_count_; ++set) {
    std::ranges::fill(opacities, 1);
    for (const Faded& group : groups_) {
      if (group.set != set || y < group.top || y >= group.bottom) continue;
      for (int x = group.left; x < group.right; ++x) opacities[x] = group.opacity;
    }
    const bool is_drawn = (choice >> set & 1) != 0;
    for (int x = 0; x < view_.width; ++x) weights[x] *= is_drawn ? opacities[x] : 1 - opacities[x];
  }
  return weights;
}

}  // namespace sheer::frame
