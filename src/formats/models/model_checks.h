#pragma once

#include <atomic>
#include <cstdint>

#include "formats/models/model_loading.h"
#include "renderer/scene/model.h"
#include "sheer/limits.h"

namespace sheer::models {

/// Throws unless the nodes form trees, no deeper than the limit. Their indices must be in range.
void check_hierarchy(const scene::Model& model, const Limits& limits);

/// Adds up what a file claims, before the memory is taken, and throws once that passes a limit. The counts are doubles
/// since products of a file's numbers overflow integers. Any thread may use it.
class Budget {
 public:
  explicit Budget(const Limits& limits) : limit_(limits.triangles) {}

  /// After instancing. A point or a line counts as the two triangles that it is drawn with.
  void add_triangles(double count);
  /// Primitives, after instancing.
  void add_draws(double count);
  /// Morph offsets, joints and keys: what a file can multiply without adding a triangle.
  void add_values(double count);

  /// For a reader that streams: throws if that many would pass the limit, and adds nothing.
  void check_triangles(double count) const {
    if (count > static_cast<double>(limit_)) Budget(*this).add_triangles(count);
  }
  void check_vertices(double count) const;

 private:
  Budget(const Budget& other) : limit_(other.limit_) {}

  std::uint64_t limit_;
  std::atomic<double> triangles_ = 0, instances_ = 0, values_ = 0;
};

/// How many triangles draw that many indices.
double triangles_drawn(scene::Topology topology, double index_count);

/// Makes every number finite and every normal usable. Returns how many primitives had to go, for a position that was
/// not finite.
std::size_t repair(scene::Geometry& geometry);

void warn_of_dropped(std::size_t primitives, Loading& loading);

/// Replaces what is not finite by 0.
void zero_if_not_finite(float* numbers, std::size_t count);

template <class Floats>
void zero_if_not_finite(std::vector<Floats>& values) {
  zero_if_not_finite(reinterpret_cast<float*>(values.data()), values.size() * (sizeof(Floats) / sizeof(std::uint32_t)));
}

}  // namespace sheer::models
