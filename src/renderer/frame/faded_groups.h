#pragma once

#include <cstdint>
#include <map>
#include <vector>

#include "renderer/geometry/view.h"

namespace sheer::frame {

/// The right picture of a group with opacity `o` is `o` times the picture with the group, plus `1 - o` times the
/// picture without it. So that of a view is a weighted sum of pictures, one for each choice of groups. Groups that are
/// apart on screen come and go together, so the count doubles only with each one that overlaps others.
/// That keeps every fast path, and fades shadows and refraction too. Where more than two overlap it takes too many
/// pictures, and the groups are left to the A-buffer, whose `GroupResolve` finds the same sum in one.
class FadedGroups {
 public:
  /// Keeps a reference to `view`.
  explicit FadedGroups(const geometry::View& view);

  /// If 1, the view is its own picture.
  std::uint32_t choice_count() const { return std::uint32_t{1} << set_count_; }

  /// The view with only the instances of that choice, and where each of them is in the whole view.
  struct Choice {
    geometry::View view;
    std::vector<std::uint32_t> instances;
  };
  Choice choose(std::uint32_t choice) const;

  /// The weights of that choice's picture in a row of pixels. Over all choices they sum to 1.
  std::vector<float> weights(std::uint32_t choice, int y) const;

 private:
  struct Faded {
    float opacity = 1;
    int left = 0, top = 0, right = 0, bottom = 0;  // the pixels that it may touch; the last two are one past the end
    int set = 0;                                   // the bit of a choice that says whether it is drawn
  };
  void find_groups();
  void assign_sets();

  const geometry::View& view_;
  std::vector<Faded> groups_;
  std::map<const scene::Group*, std::size_t> index_of_;
  int set_count_ = 0;
};

}  // namespace sheer::frame
