// Resolves the pixels of groups that are faded as a whole.
#if defined(SHEER_VISIBILITY_GROUP_RESOLVE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SHEER_VISIBILITY_GROUP_RESOLVE_INL_H
#undef SHEER_VISIBILITY_GROUP_RESOLVE_INL_H
#else
#define SHEER_VISIBILITY_GROUP_RESOLVE_INL_H
#endif

#include <algorithm>
#include <vector>

#include "renderer/visibility/resolve/sample_order-inl.h"
#include "renderer/visibility/resolve/sample_sort.h"

HWY_BEFORE_NAMESPACE();
namespace sheer::visibility::HWY_NAMESPACE {
using namespace raster::HWY_NAMESPACE;

/// Divides the pixel into cells whose samples have met the same fragments, and keeps for each what `meet_surface`
/// needs. So its time grows with the number of groups, and not with that of their combinations.
class GroupResolve {
 public:
  GroupResolve(const TileInputs& inputs, Tile& tile) : inputs_(inputs), tile_(tile) {}

  /// Lists the faded groups of the fragments in `tile.order`, and returns whether there are any.
  bool find_groups() {
    numbers_.clear(), groups_.clear();
    for (const SortKey& place : tile_.order) place_of(group_of(tile_.in_pixel[place.fragment]));
    return !groups_.empty();
  }

  HWY_NOINLINE void run(int pixel) {
    cells_.assign(1, {to_mask(all_bits()), glm::vec3(1), 1});
    chances_.clear();
    for (const FadedGroup& group : groups_) chances_.emplace_back(group.opacity);

    SampleOrder<false> order(tile_, pixel);
    for (std::size_t at = 0; at < tile_.order.size(); ++at) {
      const Bits samples = order.front_samples(at);
      if (is_empty(samples)) continue;
      const Fragment& fragment = tile_.in_pixel[tile_.order[at].fragment];
      EdgeSample& sample = tile_.edge_samples[fragment.sample];
      sample.weight += pass(samples, place_of(group_of(fragment)), sample.absorbs);
    }
  }

 private:
  struct Cell {
    Mask samples;
    glm::vec3 through;
    float share;  // of the pixel
  };

  int group_of(const Fragment& fragment) const {
    return inputs_.view->instances[tile_.buffer.triangles[fragment.triangle].instance].group;
  }

  // The group's index among the pixel's groups. It is added to them if it is new.
  int place_of(int group) {
    if (group == FadedGroup::kNone) return group;
    const auto known = std::ranges::find(numbers_, group);
    if (known != numbers_.end()) return static_cast<int>(known - numbers_.begin());
    const int parent = place_of(inputs_.view->groups[group].parent);
    numbers_.push_back(group), groups_.push_back({inputs_.view->groups[group].opacity, parent});
    return static_cast<int>(groups_.size()) - 1;
  }

  // Returns the weight of a fragment that is next at those samples.
  HWY_INLINE glm::vec3 pass(const Bits& samples, int group, glm::vec3 absorbs) {
    glm::vec3 weight(0);
    for (std::size_t i = 0, cells = cells_.size(), stride = groups_.size(); i < cells; ++i) {
      const Bits own = load(cells_[i].samples), inside = own & samples;
      if (is_empty(inside)) continue;
      if (!is_empty(inside ^ own)) {
        const float share = static_cast<float>(count(inside)) / raster::kSamples;
        cells_.push_back({to_mask(inside ^ own), cells_[i].through, cells_[i].share - share});
        cells_[i].samples = to_mask(inside), cells_[i].share = share;
        chances_.resize(chances_.size() + stride);
        std::copy_n(chances_.begin() + i * stride, stride, chances_.end() - stride);
      }
      Cell& cell = cells_[i];
      const glm::vec3 reaching = cell.through * meet_surface(groups_, group, absorbs, chances_.data() + i * stride);
      weight += reaching * cell.share;
      cell.through -= reaching * absorbs;
    }
    return weight;
  }

  const TileInputs& inputs_;
  Tile& tile_;
  std::vector<int> numbers_;  // of the pixel's groups among the view's
  std::vector<FadedGroup> groups_;
  std::vector<Cell> cells_;
  std::vector<glm::vec3> chances_;  // of each group in each cell
};

}  // namespace sheer::visibility::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
