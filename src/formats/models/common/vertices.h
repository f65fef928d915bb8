#pragma once

#include <cstdint>
#include <deque>
#include <glm/glm.hpp>
#include <span>
#include <utility>
#include <vector>

namespace sheer::models {

/// From where to count `positions` so that floats hold them: 0, unless most lie far from it for their size.
glm::dvec3 origin_for(std::span<const glm::dvec3> positions);

/// What stands for white in `colors`, which a file gives with no type: 1, 255 or 65535.
float white_of(std::span<const glm::vec4> colors);

/// From sRGB, and alpha, on that scale. An alpha that is 0 throughout was not used. A colour whose red is below 0
/// stays.
void decode_colors(std::span<glm::vec4> colors, float white, float opaque);

/// Files index each attribute of a corner by itself. This gives corners that are alike one vertex.
class CornerTable {
 public:
  /// The vertex of `part` that has that position and those other attributes. If it has none, `next` becomes it.
  std::uint32_t vertex(std::uint32_t position, std::uint32_t part, std::uint64_t attributes, std::uint32_t next) {
    // Only the latest few are searched, so that the hub of a large fan costs no more than other vertices.
    constexpr int kMostSearched = 8;
    if (position >= latest_.size()) latest_.resize(position + std::size_t{1}, kNone);
    std::uint32_t at = latest_[position];
    for (int i = 0; i < kMostSearched && at != kNone; ++i, at = entries_[at].earlier) {
      if (entries_[at].attributes == attributes && entries_[at].part == part) return entries_[at].vertex;
    }
    entries_.push_back({attributes, part, next, std::exchange(latest_[position], entries_.size())});
    return next;
  }

 private:
  static constexpr std::uint32_t kNone = UINT32_MAX;

  struct Entry {
    std::uint64_t attributes;
    std::uint32_t part, vertex, earlier;
  };

  std::vector<std::uint32_t> latest_;
  std::deque<Entry> entries_;
};

}  // namespace sheer::models
