#include "formats/models/common/polygons.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <unordered_set>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/parallel.h"

namespace sheer::models {
namespace {

std::uint64_t scrambled(std::uint64_t x) {
  x = (x ^ x >> 31) * 0x9E3779B97F4A7C15;
  return x ^ x >> 29;
}

/// For each triangle, a hash of the directed edges of its polygon. An edge and its reverse cancel, so it does not
/// depend on the triangulation, and the polygon's back has its negative.
std::vector<std::uint64_t> face_hashes(const ImportedPart& part) {
  const scene::Geometry& geometry = part.geometry;
  if (geometry.topology != scene::Topology::triangles) return {};
  std::vector<std::uint64_t> hashes(geometry.indices.size() / 3);
  parallel_for(hashes.size(), 1 << 16, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      std::array<std::uint64_t, 3> corners{};
      for (int k = 0; k < 3; ++k) {
        const glm::uvec3 bits = glm::floatBitsToUint(geometry.positions[geometry.indices[3 * i + k]] + 0.0F);
        corners[k] = scrambled(scrambled((std::uint64_t{bits.x} << 32 | bits.y) + 1) + bits.z);
      }
      for (int k = 0; k < 3; ++k)
        hashes[i] += corners[k] * (scrambled(corners[(k + 1) % 3]) - scrambled(corners[(k + 2) % 3]));
    }
  });
  const std::vector<bool>& continues = part.continues_face;
  for (std::size_t i = 1; i < continues.size(); ++i) hashes[i] += continues[i] ? hashes[i - 1] : 0;
  for (std::size_t i = continues.size(); i-- > 1;) hashes[i - 1] = continues[i] ? hashes[i] : hashes[i - 1];
  return hashes;
}

/// The hashes whose negative is there too.
std::unordered_set<std::uint64_t> paired(const std::vector<std::vector<std::uint64_t>>& parts) {
  std::size_t count = 0;
  for (const auto& hashes : parts) count += hashes.size();
  // A filter of bits first, since most files have no such face.
  std::vector<bool> seen(std::bit_ceil(16 * count + 1));
  const auto bit = [&](std::uint64_t hash) { return seen[hash >> 16 & (seen.size() - 1)]; };
  for (const auto& hashes : parts) {
    for (const std::uint64_t hash : hashes) bit(hash) = true;
  }
  std::vector<std::uint64_t> candidates;
  for (const auto& hashes : parts)
    std::ranges::copy_if(hashes, std::back_inserter(candidates),
                         [&](std::uint64_t hash) { return hash != 0 && bit(-hash); });
  std::ranges::sort(candidates);
  std::unordered_set<std::uint64_t> found;
  for (const std::uint64_t hash : candidates) {
    if (std::ranges::binary_search(candidates, -hash)) found.insert(hash);
  }
  return found;
}

}  // namespace

double Triangulator::turn(std::uint32_t a, std::uint32_t b, std::uint32_t c) const {
  const glm::dvec2 first = flat_[b] - flat_[a], second = flat_[c] - flat_[a];
  return first.x * second.y - first.y * second.x;
}

void Triangulator::spend(std::size_t steps) {
  constexpr std::uint64_t kMostSteps = 2'000'000'000;
  if ((steps_ += steps) > kMostSteps)
    fail("a concave polygon of {} corners is too large to cut into triangles", flat_.size());
}

/// From the hole's first corner, which is its rightmost, to the nearest corner of the outline that it can see.
void Triangulator::join_hole(std::vector<std::uint32_t> hole) {
  const std::uint32_t from = hole[0];
  const std::size_t count = ring_.size();
  std::vector<std::pair<double, std::size_t>> candidates;
  for (std::size_t i = 0; i < count; ++i) {
    if (flat_[ring_[i]].x >= flat_[from].x) candidates.emplace_back(glm::distance(flat_[ring_[i]], flat_[from]), i);
  }
  std::ranges::sort(candidates);
  spend(16 * count);
  const auto visible = std::ranges::find_if(candidates, [&](const auto& candidate) {
    const std::uint32_t before = ring_[(candidate.second + count - 1) % count], to = ring_[candidate.second],
                        after = ring_[(candidate.second + 1) % count];
    const bool left_of_in = turn(before, to, from) > 0, left_of_out = turn(to, after, from) > 0;
    if (turn(before, to, after) > 0 ? !(left_of_in && left_of_out) : !(left_of_in || left_of_out)) return false;
    spend(count);
    for (std::size_t i = 0; i < count; ++i) {
      const std::uint32_t a = ring_[i], b = ring_[(i + 1) % count];
      if (turn(from, to, a) * turn(from, to, b) < 0 && turn(a, b, from) * turn(a, b, to) < 0) return false;
    }
    return true;
  });
  if (visible == candidates.end()) return;  // it lies outside
  hole.insert(hole.end(), {from, ring_[visible->second]});
  ring_.insert(ring_.begin() + static_cast<std::ptrdiff_t>(visible->second) + 1, hole.begin(), hole.end());
}

void Triangulator::clip_ears() {
  for (std::size_t at = 0, misses = 0; ring_.size() >= 3;) {
    const std::size_t count = ring_.size();
    at %= count;
    const std::uint32_t a = ring_[(at + count - 1) % count], b = ring_[at], c = ring_[(at + 1) % count];
    const auto is_inside = [&](std::uint32_t p) {
      return turn(c, a, p) >= 0 && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && flat_[p] != flat_[a] &&
             flat_[p] != flat_[b] && flat_[p] != flat_[c];
    };
    spend(count);
    // A polygon that crosses itself may have no ear.
    if (misses < count && !(turn(a, b, c) >= 0 && (turn(a, b, c) == 0 || std::ranges::none_of(ring_, is_inside)))) {
      ++at, ++misses;
      continue;
    }
    triangles_.insert(triangles_.end(), {a, b, c});
    ring_.erase(ring_.begin() + static_cast<std::ptrdiff_t>(at++));
    misses = 0;
  }
}

const std::vector<std::uint32_t>& Triangulator::run(std::span<const glm::dvec3> points,
                                                    std::span<const std::uint32_t> hole_starts) {
  triangles_.clear();
  const std::uint32_t count = hole_starts.empty() ? points.size() : hole_starts[0];
  if (count < 3) return triangles_;
  glm::dvec3 normal(0);
  for (std::uint32_t i = 2; i < count; ++i) normal += glm::cross(points[i - 1] - points[0], points[i] - points[0]);
  const glm::dvec3 size = glm::abs(normal);
  const int axis = size.x > size.y && size.x > size.z ? 0 : size.y > size.z ? 1 : 2;
  flat_.clear();
  for (const glm::dvec3& point : points) {
    const glm::dvec2 place(point[(axis + 1) % 3], normal[axis] < 0 ? -point[(axis + 2) % 3] : point[(axis + 2) % 3]);
    flat_.push_back(std::isfinite(place.x + place.y) ? place : glm::dvec2(0));
  }

  std::uint32_t reflex_count = 0, reflex = 0;
  for (std::uint32_t i = 0; i < count; ++i) {
    if (turn((i + count - 1) % count, i, (i + 1) % count) < 0) ++reflex_count, reflex = i;
  }
  if (hole_starts.empty() && reflex_count <= 1) {  // every corner can be seen from that one
    for (std::uint32_t i = 2; i < count; ++i)
      triangles_.insert(triangles_.end(), {reflex, (reflex + i - 1) % count, (reflex + i) % count});
    return triangles_;
  }

  ring_.resize(count);
  std::iota(ring_.begin(), ring_.end(), 0);
  std::multimap<double, std::vector<std::uint32_t>, std::greater<>> holes;  // from the right
  for (std::size_t h = 0; h < hole_starts.size(); ++h) {
    std::vector<std::uint32_t> hole((h + 1 < hole_starts.size() ? hole_starts[h + 1] : points.size()) - hole_starts[h]);
    if (hole.size() < 3) continue;
    std::iota(hole.begin(), hole.end(), hole_starts[h]);
    double area = 0;
    for (std::size_t i = 2; i < hole.size(); ++i) area += turn(hole[0], hole[i - 1], hole[i]);
    if (area > 0) std::ranges::reverse(hole);
    std::rotate(hole.begin(), std::ranges::max_element(hole, {}, [&](std::uint32_t i) { return flat_[i].x; }),
                hole.end());
    holes.emplace(flat_[hole[0]].x, hole);
  }
  for (auto& [right, hole] : holes) join_hole(std::move(hole));
  clip_ears();
  return triangles_;
}

void Triangulator::add_face(std::span<const std::uint32_t> vertices, ImportedPart& part) {
  std::vector<std::uint32_t>& indices = part.geometry.indices;
  if (vertices.size() == 3) {
    for (const std::uint32_t vertex : vertices) indices.push_back(vertex);
    return;
  }
  corners_.clear();
  for (const std::uint32_t vertex : vertices) corners_.emplace_back(part.geometry.positions[vertex]);
  if (run(corners_).empty()) return;
  part.continues_face.resize(indices.size() / 3 + 1, false);
  for (const std::uint32_t corner : triangles_) indices.push_back(vertices[corner]);
  part.continues_face.resize(indices.size() / 3, true);
}

void separate_back_to_back_faces(std::span<ImportedMesh* const> meshes) {
  std::vector<std::vector<std::uint64_t>> hashes;
  for (const ImportedMesh* mesh : meshes) {
    for (const ImportedPart& part : mesh->parts) hashes.push_back(face_hashes(part));
  }
  const std::unordered_set<std::uint64_t> two_sided = paired(hashes);
  if (two_sided.empty()) return;

  auto of_part = hashes.begin();
  for (ImportedMesh* mesh : meshes) {
    for (std::size_t p = 0, count = mesh->parts.size(); p < count; ++p, ++of_part) {
      std::array<std::vector<std::uint32_t>, 2> indices;  // of the other faces, and of those
      for (std::size_t i = 0; i < of_part->size(); ++i) {
        std::copy_n(&mesh->parts[p].geometry.indices[3 * i], 3,
                    std::back_inserter(indices[two_sided.count((*of_part)[i])]));
      }
      if (indices[1].empty()) continue;
      mesh->parts[p].continues_face.clear();
      if (!indices[0].empty()) {
        mesh->parts[p].geometry.indices = std::move(indices[0]);
        mesh->parts.push_back(mesh->parts[p]);
      }
      ImportedPart& fronts = mesh->parts[indices[1].size() < 3 * of_part->size() ? mesh->parts.size() - 1 : p];
      fronts.geometry.indices = std::move(indices[1]);
      fronts.single_sided = true;
    }
  }
}

}  // namespace sheer::models
