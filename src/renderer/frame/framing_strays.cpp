#include "renderer/frame/framing_strays.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <functional>
#include <map>

#include "renderer/geometry/bounds.h"

namespace sheer::frame {
namespace {

/// The body is the box that is left when this share of the model is cut off on each side.
constexpr double kTrimmedShare = 0.05;
/// A speck is less wide than this share of the picture: two and a half pixels of 512.
constexpr double kSpeck = 1.0 / 200;
/// A few hundred primitives are enough to find the body.
constexpr std::size_t kSamples = 256;

std::size_t corners_of_each(const scene::Geometry& geometry) {
  return geometry.topology == scene::Topology::triangles ? 3 : geometry.topology == scene::Topology::lines ? 2 : 1;
}

std::size_t primitive_count(const scene::Instance& instance) {
  return instance.geometry->indices.size() / corners_of_each(*instance.geometry);
}

/// A triangle, a line or a point, in world space. The last two repeat their last corner.
struct PlacedPrimitive {
  PlacedPrimitive(const scene::Instance& instance, std::size_t index) : count(corners_of_each(*instance.geometry)) {
    const scene::Geometry& geometry = *instance.geometry;
    for (std::size_t i = 0; i < 3; ++i) {
      corners[i] = i < count ? glm::dvec3(instance.world_from_object *
                                          glm::dvec4(geometry.positions[geometry.indices[count * index + i]], 1))
                             : corners[i - 1];
    }
  }

  double area() const { return glm::length(glm::cross(corners[1] - corners[0], corners[2] - corners[0])) / 2; }

  std::size_t count;
  std::array<glm::dvec3, 3> corners{};
  double stands_for = 1;  // in a sample, the number of primitives that are like it
};

/// They are spread by the golden ratio, which keeps them from falling in step with the rows of a grid.
std::vector<PlacedPrimitive> sample_primitives(std::span<const scene::Instance> instances, std::size_t total) {
  const std::size_t count = std::min(total, kSamples);
  std::vector<PlacedPrimitive> samples;
  auto instance = instances.begin();
  for (std::size_t i = 0, passed = 0; i < count; ++i) {
    const std::size_t first = i * total / count, span = (i + 1) * total / count - first;
    const std::size_t index = first + static_cast<std::size_t>(std::fmod(i * 0.6180339887, 1) * span);
    while (index >= passed + primitive_count(*instance)) passed += primitive_count(*instance++);
    samples.emplace_back(*instance, index - passed).stands_for = static_cast<double>(span);
  }
  std::erase_if(samples, [](const PlacedPrimitive& sample) { return !std::isfinite(sample.area()); });
  return samples;
}

enum class Weight { area, count };

geometry::Box body_of(std::span<const PlacedPrimitive> samples, Weight weight) {
  geometry::Box body{glm::dvec3(0), glm::dvec3(0)};
  std::vector<std::pair<double, double>> places;  // each with its weight
  for (int axis = 0; axis < 3; ++axis) {
    places.clear();
    double total = 0;
    for (const PlacedPrimitive& sample : samples) {
      const double own = weight == Weight::area ? sample.area() * sample.stands_for : 1;
      for (const glm::dvec3& corner : sample.corners) places.emplace_back(corner[axis], own);
      total += 3 * own;
    }
    std::ranges::sort(places);
    for (double before = 0; const auto& [place, own] : places) {
      if (before <= kTrimmedShare * total) body.lower[axis] = place;
      if (before < (1 - kTrimmedShare) * total) body.upper[axis] = place;
      before += own;
    }
  }
  return body;
}

/// Sorts what lies far from a body into cubic cells, and adds up the area in each.
class Outskirts {
 public:
  Outskirts(const geometry::Box& body, std::size_t primitives)
      : centre_(body.center()),
        size_(glm::distance(body.lower, body.upper)),
        near_{body.lower - size_, body.upper + size_},
        area_of_point_(size_ * size_ / static_cast<double>(primitives)) {}

  bool is_near(const glm::dvec3& point) const { return glm::clamp(point, near_.lower, near_.upper) == point; }

  bool is_near(const scene::Instance& instance, const geometry::Box& own) const {
    const glm::dmat4& matrix = instance.world_from_object;
    const glm::dvec3 middle = matrix * glm::dvec4(own.center(), 1), half = (own.upper - own.lower) / 2.0;
    glm::dvec3 reach(0);
    for (int axis = 0; axis < 3; ++axis) reach += glm::abs(glm::dvec3(matrix[axis])) * half[axis];
    return is_near(middle - reach) && is_near(middle + reach);
  }

  bool is_near(const PlacedPrimitive& primitive) const {
    return std::ranges::all_of(primitive.corners, [&](const glm::dvec3& corner) { return is_near(corner); });
  }

  /// Returns whether it lies far out.
  bool add(const PlacedPrimitive& primitive) {
    const std::optional<glm::dvec3> corner = farthest_corner(primitive);
    if (!corner) return false;
    // A line is drawn a pixel wide, however far it is, and a point stands for its share of the body's surface.
    const double line_width = (glm::distance(*corner, centre_) + size_) / 1024;
    cells_[cell_of(*corner)].area += primitive.count == 3 ? primitive.area()
                                     : primitive.count == 2
                                         ? glm::distance(primitive.corners[0], primitive.corners[1]) * line_width
                                         : area_of_point_;
    return true;
  }

  /// Returns whether there is any stray. A thing may straddle cells, so each counts its neighbours too.
  bool mark_strays() {
    bool has_strays = false;
    for (auto& [place, cell] : cells_) {
      double area = 0;
      for (int i = 0; i < 9; ++i) {
        const int x = i % 3 - 1, y = i / 3 - 1;
        const Place last{place[0] + x, place[1] + y, place[2] + 1};
        for (auto other = cells_.lower_bound({last[0], last[1], place[2] - 1});
             other != cells_.end() && other->first <= last; ++other)
          area += other->second.area;
      }
      // A ball's width is about half the root of its area.
      const double picture = size_ * (glm::length(glm::dvec3(place[0], place[1], place[2])) + 0.5);
      cell.is_stray = std::sqrt(area) / 2 < kSpeck * picture;
      has_strays = has_strays || cell.is_stray;
    }
    return has_strays;
  }

  bool is_stray(const PlacedPrimitive& primitive) const {
    const std::optional<glm::dvec3> corner = farthest_corner(primitive);
    return corner && cells_.at(cell_of(*corner)).is_stray;
  }

 private:
  using Place = std::array<double, 3>;  // whole numbers, which may be too large for an integer
  struct Cell {
    double area = 0;
    bool is_stray = false;
  };

  std::optional<glm::dvec3> farthest_corner(const PlacedPrimitive& primitive) const {
    if (is_near(primitive) || !std::isfinite(primitive.area())) return {};
    return std::ranges::max(primitive.corners, {},
                            [&](const glm::dvec3& corner) { return glm::distance(corner, centre_); });
  }

  Place cell_of(const glm::dvec3& point) const {
    const glm::dvec3 place = glm::round((point - centre_) / size_);
    return {place.x, place.y, place.z};
  }

  glm::dvec3 centre_;
  double size_;
  geometry::Box near_;
  double area_of_point_;
  std::map<Place, Cell> cells_;
};

/// A sample may miss a few triangles that hold most of the area, as those of a plain box beside a finely divided
/// marker. This adds the largest of those that lie far from the body which the sample shows.
std::vector<PlacedPrimitive> with_large_triangles(std::vector<PlacedPrimitive> samples,
                                                  std::span<const scene::Instance> instances, std::size_t total,
                                                  Cache& cache) {
  if (total <= kSamples) return samples;
  double known_area = 0;
  for (const PlacedPrimitive& sample : samples) known_area += sample.area() * sample.stands_for;
  const Outskirts outskirts(body_of(samples, Weight::area), total);
  geometry::KnownBounds boxes(cache);
  std::vector<PlacedPrimitive> large;
  const auto keep_the_largest = [&] {
    if (large.size() <= kSamples) return;
    std::ranges::nth_element(large, large.begin() + kSamples, std::greater(), &PlacedPrimitive::area);
    large.erase(large.begin() + kSamples, large.end());
  };
  for (const scene::Instance& instance : instances) {
    if (outskirts.is_near(instance, boxes.of(instance.geometry))) continue;
    for (std::size_t i = 0; i < primitive_count(instance); ++i) {
      const PlacedPrimitive triangle(instance, i);
      if (outskirts.is_near(triangle)) continue;
      if (const double area = triangle.area(); std::isfinite(area) && area > known_area / kSamples)
        large.push_back(triangle);
      if (large.size() > 2 * kSamples) keep_the_largest();
    }
  }
  samples.insert(samples.end(), large.begin(), large.end());
  return samples;
}

scene::Instance without_strays(scene::Instance instance, const Outskirts& outskirts) {
  const scene::Geometry& whole = *instance.geometry;
  std::vector<std::uint32_t> indices;
  const std::size_t corners = corners_of_each(whole);
  for (std::size_t i = 0; i < primitive_count(instance); ++i) {
    if (!outskirts.is_stray({instance, i}))
      std::copy_n(&whole.indices[corners * i], corners, std::back_inserter(indices));
  }
  if (indices.size() == whole.indices.size()) return instance;
  auto kept = std::make_shared<scene::Geometry>(whole);
  kept->indices = std::move(indices);
  // Some bounds are taken of all the vertices, so those that are no longer used go to the place of one that is.
  std::vector<bool> is_used(whole.positions.size());
  for (const std::uint32_t index : kept->indices) is_used[index] = true;
  for (std::size_t i = 0; i < is_used.size() && !kept->indices.empty(); ++i) {
    if (!is_used[i]) kept->positions[i] = whole.positions[kept->indices[0]];
  }
  instance.geometry = std::move(kept);
  return instance;
}

std::optional<std::vector<scene::Instance>> without_strays_around(const geometry::Box& body,
                                                                  std::span<const scene::Instance> instances,
                                                                  std::size_t total, Cache& cache) {
  if (const double size = glm::distance(body.lower, body.upper); !(size > 0 && std::isfinite(size))) return {};
  Outskirts outskirts(body, total);
  geometry::KnownBounds boxes(cache);
  std::vector<std::size_t> reaching_out;
  for (std::size_t k = 0; k < instances.size(); ++k) {
    const scene::Instance& instance = instances[k];
    if (outskirts.is_near(instance, boxes.of(instance.geometry))) continue;
    bool reaches_out = false;
    for (std::size_t i = 0; i < primitive_count(instance); ++i)
      reaches_out = outskirts.add({instance, i}) || reaches_out;
    if (reaches_out) reaching_out.push_back(k);
  }
  if (!outskirts.mark_strays()) return {};
  std::vector<scene::Instance> kept(instances.begin(), instances.end());
  for (const std::size_t k : reaching_out) kept[k] = without_strays(instances[k], outskirts);
  std::erase_if(kept, [](const scene::Instance& instance) { return instance.geometry->indices.empty(); });
  return kept;
}

}  // namespace

std::optional<std::vector<scene::Instance>> without_strays(std::span<const scene::Instance> instances, Cache& cache) {
  std::size_t total = 0;
  bool are_all_triangles = true;
  for (const scene::Instance& instance : instances) {
    if (instance.geometry->gaussians) return {};  // their outline has no strays, and their count is not its count
    total += primitive_count(instance);
    are_all_triangles = are_all_triangles && instance.geometry->topology == scene::Topology::triangles;
  }
  const std::vector<PlacedPrimitive> samples = sample_primitives(instances, total);
  // The body is where nearly all the area is, or else nearly all the primitives: a sliver beside a plain box is many of
  // the primitives, and a spike that a damaged vertex draws out is much of the area.
  if (are_all_triangles) {
    const geometry::Box body = body_of(with_large_triangles(samples, instances, total, cache), Weight::area);
    if (auto kept = without_strays_around(body, instances, total, cache)) return kept;
  }
  return without_strays_around(body_of(samples, Weight::count), instances, total, cache);
}

}  // namespace sheer::frame
