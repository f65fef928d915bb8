#include "renderer/visibility/resolve/sample_sort.h"

#include <algorithm>

#include "renderer/visibility/resolve/depth_overlap.h"

namespace sheer::visibility {
namespace {

struct Hit {
  float inverse_depth;
  std::uint32_t place;
  bool operator<(const Hit& other) const { return inverse_depth < other.inverse_depth; }
};

// Hands out the surfaces along one sample's ray, nearest first. It looks no further down the list than it has to.
class SampleRay {
 public:
  SampleRay(const Tile& tile, int pixel, std::span<const SortKey> order) : tile_(tile), pixel_(pixel), order_(order) {}

  void aim(int column, int row) {
    column_ = column, row_ = row;
    x_ = kPixels.left[pixel_] + raster::sample_x(column, row);
    y_ = kPixels.top[pixel_] + raster::sample_y(column, row);
    unseen_ = 0;
    heap_.clear();
  }

  /// The nearest surface left and those coplanar with it, from the top down; none at the end.
  std::span<const Hit> next() {
    coplanar_.clear();
    while (unseen_ < order_.size() &&
           (heap_.empty() || order_[unseen_].bound >= heap_[0].inverse_depth - tolerance(heap_[0]))) {
      look_at(unseen_++);
    }
    while (!heap_.empty() && (coplanar_.empty() || coplanar_[0].inverse_depth - heap_[0].inverse_depth <=
                                                       tolerance(coplanar_[0]) + tolerance(heap_[0]))) {
      coplanar_.push_back(heap_[0]);
      std::pop_heap(heap_.begin(), heap_.end());
      heap_.pop_back();
    }
    if (coplanar_.size() > 1) {
      std::ranges::sort(coplanar_, std::greater(),
                        [&](const Hit& hit) { return coplanar_rank(tile_, fragment(hit.place).triangle); });
    }
    return coplanar_;
  }

  const Fragment& fragment(std::uint32_t place) const { return tile_.in_pixel[order_[place].fragment]; }

 private:
  float tolerance(const Hit& hit) const { return tile_.depths[fragment(hit.place).triangle].tolerance; }

  void look_at(std::uint32_t place) {
    const Fragment& f = fragment(place);
    if (!has(f.samples, column_, row_)) return;
    heap_.push_back({std::min(std::max(tile_.depths[f.triangle].plane.at(x_, y_), f.farthest), f.nearest), place});
    std::push_heap(heap_.begin(), heap_.end());
  }

  const Tile& tile_;
  int pixel_;
  std::span<const SortKey> order_;
  int column_ = 0, row_ = 0;
  float x_ = 0, y_ = 0;
  std::uint32_t unseen_ = 0;
  std::vector<Hit> heap_, coplanar_;
};

}  // namespace

std::vector<glm::vec3> weigh_by_sample(const TileInputs& inputs, const Tile& tile, int pixel,
                                       std::span<const SortKey> order, SampleTransmittances& reaching) {
  std::vector<glm::vec3> weights(order.size(), glm::vec3(0));
  if (order.empty()) return weights;
  SampleRay ray(tile, pixel, order);
  std::vector<glm::vec3> chances(inputs.view->groups.size());
  for (int sample = 0; sample < raster::kSamples; ++sample) {
    std::ranges::transform(inputs.view->groups, chances.begin(),
                           [](FadedGroup group) { return glm::vec3(group.opacity); });
    ray.aim(sample % 16, sample / 16);
    glm::vec3& through = reaching[sample];
    while (through.r + through.g + through.b > 0) {
      const std::span<const Hit> hits = ray.next();
      if (hits.empty()) break;
      for (const Hit& hit : hits) {
        const Fragment& fragment = ray.fragment(hit.place);
        const int group = inputs.view->instances[tile.buffer.triangles[fragment.triangle].instance].group;
        const glm::vec3 transmits = transmittance(tile, fragment);
        const glm::vec3 present = meet_surface(inputs.view->groups, group, 1.0F - transmits, chances.data());
        weights[hit.place] += through * present * (1.0F / raster::kSamples);
        through *= 1.0F - present + present * transmits;
      }
      if (std::max({through.r, through.g, through.b}) < kLeastTransmittance) {
        weights[hits.back().place] += through * (1.0F / raster::kSamples);
        through = glm::vec3(0);
      }
    }
  }
  return weights;
}

}  // namespace sheer::visibility
