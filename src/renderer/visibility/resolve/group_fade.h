#pragma once

#include <glm/glm.hpp>
#include <span>

namespace sheer::visibility {

/// A group that is faded as a whole is there with a chance of its opacity, and a pixel is the mean over those chances.
struct FadedGroup {
  static constexpr int kNone = -1;
  float opacity;
  int parent;  // the next faded one that it is in
};

/// One step from front to back, at a surface in `group` that absorbs that much. `chances` holds, for each group, the
/// chance that it is there given that its parent is and that light has come this far, which Bayes's rule updates.
/// Returns the chance that the surface is there.
inline glm::vec3 meet_surface(std::span<const FadedGroup> groups, int group, glm::vec3 absorbs, glm::vec3* chances) {
  glm::vec3 present(1);
  for (; group != FadedGroup::kNone; group = groups[group].parent) {
    const glm::vec3 chance = chances[group];
    chances[group] = chance * (1.0F - absorbs) / (1.0F - chance * absorbs);
    present *= chance, absorbs *= chance;
  }
  return present;
}

}  // namespace sheer::visibility
