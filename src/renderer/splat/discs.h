#pragma once

#include <atomic>
#include <cstdint>
#include <glm/glm.hpp>
#include <span>
#include <vector>

namespace sheer::splatting {

/// A round point on the screen, measured in samples.
struct Disc {
  glm::vec2 center;
  float radius;
  std::uint64_t key;  // of the discs that cover a sample, the one with the least key shows
};

/// A depth buffer for discs: the least key at each sample.
class DiscBuffer {
 public:
  static constexpr std::uint64_t kEmpty = UINT64_MAX;
  /// Discs with a larger radius should go to `draw_large`.
  static constexpr float kLargestSmallRadius = 8;

  DiscBuffer() = default;
  explicit DiscBuffer(glm::ivec2 size) : size_(size), keys_(static_cast<std::size_t>(size.x) * size.y, kEmpty) {}

  bool empty() const { return keys_.empty(); }
  std::uint64_t at(int x, int y) const { return keys_[static_cast<std::size_t>(y) * size_.x + x]; }

  /// Visits every sample under the disc. Several threads may call it at once.
  void draw(const Disc& disc);

  /// Gives the same result as drawing each, but skips what is hidden, so that the work does not grow with the discs'
  /// area. Returns how many times it tested a disc against a sample or a square of samples.
  std::uint64_t draw_large(std::span<const Disc> discs);

 private:
  std::uint64_t draw_in_square(std::span<const Disc> discs, glm::ivec2 corner, int side);

  glm::ivec2 size_{0};
  std::vector<std::uint64_t> keys_;
};

}  // namespace sheer::splatting
