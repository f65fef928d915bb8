#include "renderer/raster/binner.h"

#include <cmath>
#include <glm/mat3x3.hpp>
#include <glm/matrix.hpp>
#include <numeric>

#include "base/parallel.h"

namespace sheer::raster {
namespace {

constexpr std::size_t kChunkSize = 8192;  // vertices or triangles
constexpr int kTileShift = kSubpixelBits + 4;
static_assert(kTileSide == 1 << 4);

// Calls `visit(instance, first, last)` for each instance's part of the items [begin, end) of all instances.
template <class Visit>
void for_each_part(const std::vector<std::size_t>& firsts, std::size_t begin, std::size_t end, const Visit& visit) {
  for (auto next = std::ranges::upper_bound(firsts, begin); begin < end; begin = *next++) {
    const std::size_t first = next[-1];
    visit(static_cast<std::uint32_t>(next - firsts.begin() - 1), begin - first, std::min(end, *next) - first);
  }
}

// The columns of tiles that a triangle reaches within one row of them.
std::pair<int, int> reach_in_row(const std::array<const ScreenVertex*, 3>& corners, int row) {
  const double top = std::ldexp(row, kTileShift), bottom = top + (1 << kTileShift);
  double left = 0x1p30, right = -0x1p30;
  for (int i = 0; i < 3; ++i) {
    const ScreenVertex &a = *corners[i], &b = *corners[(i + 1) % 3];
    const double from = std::max<double>(top, std::min(a.y, b.y)), to = std::min<double>(bottom, std::max(a.y, b.y));
    if (a.y == b.y || from > to) continue;
    const double slope = static_cast<double>(b.x - a.x) / (b.y - a.y);
    for (const double y : {from, to}) {
      const double x = a.x + (y - a.y) * slope;
      left = std::min(left, x), right = std::max(right, x);
    }
  }
  return {static_cast<int>(left - 2) >> kTileShift, static_cast<int>(right + 2) >> kTileShift};
}

}  // namespace

void Binner::bin(const geometry::View& view, std::span<const scene::Cull> culls, Cache& cache) {
  place(view, culls, cache);
  Region whole{all_tiles(view), std::vector<std::uint32_t>(view.instances.size())};
  std::iota(whole.instances.begin(), whole.instances.end(), 0);
  bin(whole);
}

void Binner::place(const geometry::View& view, std::span<const scene::Cull> culls, Cache& cache) {
  view_ = &view;
  projection_ = Projection(view);
  tiles_across_ = all_tiles(view).right;
  rows_.resize(all_tiles(view).bottom);
  skipped_triangles_ = 0;
  place_instances(culls, cache);
}

void Binner::bin(const Region& region) {
  region_ = region.tiles;
  pieces_.clear();
  make_room(region.instances);
  project_vertices();

  const std::size_t triangles = first_triangles_.back();
  shapes_.resize(triangles);
  chunks_.resize((triangles + kChunkSize - 1) / kChunkSize);
  unsorted_spans_.resize(worker_count());
  parallel_for(triangles, kChunkSize, [&](std::size_t begin, std::size_t end) {
    // Moved out while it grows, since its neighbour in memory is another worker's.
    Stack<Span> scratch = std::move(unsorted_spans_[worker_index()]);
    fill_chunk(begin, end, scratch, chunks_[begin / kChunkSize]);
    unsorted_spans_[worker_index()] = std::move(scratch);
  });
  parallel_for(rows_.size(), 1, [&](std::size_t row, std::size_t) { fill_row(row); });
}

std::pair<std::uint32_t, std::uint32_t> Binner::beyond(const Transform& transform, const geometry::Box& box) const {
  std::array<glm::vec3, 8> corners;
  std::array<ScreenVertex, 8> projected;
  for (int i = 0; i < 8; ++i) corners[i] = box.corner(i);
  projection_.project(transform, corners.data(), corners.size(), projected.data());
  std::uint32_t all = kOutOfView, any = 0;
  for (const ScreenVertex& corner : projected) all &= corner.beyond, any |= corner.beyond;
  return {(any & kNotFinite) != 0 ? 0 : all, any & kOutOfView};
}

void Binner::place_instances(std::span<const scene::Cull> culls, Cache& cache) {
  instances_.resize(view_->instances.size());
  parallel_for(instances_.size(), 1024, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const scene::Instance& instance = view_->instances[i];
      const scene::Geometry& geometry = *instance.geometry;
      PlacedInstance& placed = instances_[i] = {geometry.indices.data(), nullptr, projection_.transform(instance),
                                                culls[i], glm::determinant(glm::dmat3(instance.world_from_object)) < 0};
      // A small mesh is projected as soon as its bounds are looked up.
      if (geometry.indices.size() < 3 * geometry::Clusters::kTriangles) continue;
      const auto [all, any] = beyond(placed.transform, *geometry::bounds_of(instance.geometry, cache));
      placed.out_of_view = all != 0;
      if (all != 0) skipped_triangles_ += geometry.indices.size() / 3;
      if (all == 0 && any != 0)
        placed.clusters =
            cache.get<geometry::Clusters>(instance.geometry, 0, [&] { return geometry::Clusters(geometry); });
    }
  });
}

void Binner::make_room(std::span<const std::uint32_t> instances) {
  first_vertices_.assign(instances_.size() + 1, 0);
  first_triangles_.assign(instances_.size() + 1, 0);
  for (const std::uint32_t i : instances) {
    if (instances_[i].out_of_view) continue;
    first_vertices_[i + 1] = view_->instances[i].geometry->positions.size();
    first_triangles_[i + 1] = view_->instances[i].geometry->indices.size() / 3;
  }
  for (std::vector<std::size_t>* firsts : {&first_vertices_, &first_triangles_})
    std::partial_sum(firsts->begin(), firsts->end(), firsts->begin());
  vertices_.resize(first_vertices_.back());
  for (std::size_t i = 0; i < instances_.size(); ++i) instances_[i].vertices = vertices_.data() + first_vertices_[i];
}

void Binner::project_vertices() {
  parallel_for(vertices_.size(), kChunkSize, [&](std::size_t begin, std::size_t end) {
    for_each_part(first_vertices_, begin, end, [&](std::uint32_t instance, std::size_t first, std::size_t last) {
      projection_.project(instances_[instance].transform, view_->instances[instance].geometry->positions.data() + first,
                          last - first, vertices_.data() + first_vertices_[instance] + first);
    });
  });
}

[[gnu::always_inline]] inline Shape Binner::shape_of(const PlacedInstance& instance, const Corners& c) const {
  const std::int64_t area = doubled_area(c);
  const int back = static_cast<int>(instance.is_back(area));
  const int culled_side = instance.cull == scene::Cull::back ? 1 : instance.cull == scene::Cull::front ? 0 : -1;
  int shows = static_cast<int>(area != 0) & static_cast<int>(back != culled_side);
  if (wanted_ == Wanted::at_centres) {
    // A triangle owns no centre on its right or its bottom, so one between two neighbouring centres covers none.
    const auto passes_centre = [](std::int32_t first, std::int32_t second, std::int32_t third) {
      constexpr int kBias = (1 << (kSubpixelBits - 1)) - 1;
      const int differing_bits = ((first + kBias) ^ (second + kBias)) | ((first + kBias) ^ (third + kBias));
      return static_cast<int>(differing_bits >> kSubpixelBits != 0);
    };
    shows &= passes_centre(c[0]->x, c[1]->x, c[2]->x) & passes_centre(c[0]->y, c[1]->y, c[2]->y);
  }
  static_assert(Shape::unseen == Shape{0} && Shape::back == Shape{static_cast<int>(Shape::front) + 1});
  return static_cast<Shape>(shows * (static_cast<int>(Shape::front) + back));
}

[[gnu::always_inline]] inline void Binner::add_spans(BinEntry entry, const Corners& c, Stack<Span>& spans) const {
  const int left = std::min(c[0]->x, std::min(c[1]->x, c[2]->x)), right = std::max(c[0]->x, std::max(c[1]->x, c[2]->x));
  const int top = std::min(c[0]->y, std::min(c[1]->y, c[2]->y)), bottom = std::max(c[0]->y, std::max(c[1]->y, c[2]->y));
  const int first_column = std::max(region_.left, left >> kTileShift);
  const int last_column = std::min(region_.right - 1, (right - 1) >> kTileShift);
  const int first_row = std::max(region_.top, top >> kTileShift);
  const int last_row = std::min(region_.bottom - 1, (bottom - 1) >> kTileShift);
  const bool bounds_are_loose = (last_column - first_column) * (last_row - first_row) > 1;
  const auto span_of = [&](int row, int first, int last) {
    return Span{entry, static_cast<std::uint16_t>(row), static_cast<std::uint16_t>(first),
                static_cast<std::uint16_t>(last)};
  };
  // Whether a small triangle reaches a second row is as good as random, so there is no branch on that.
  if (!bounds_are_loose && first_column <= last_column && static_cast<unsigned>(last_row - first_row) < 2) {
    spans.append() = span_of(first_row, first_column, last_column);
    spans.spare() = span_of(last_row, first_column, last_column);
    spans.keep_spare(last_row > first_row);
    return;
  }
  for (int row = first_row; row <= last_row; ++row) {
    int first = first_column, last = last_column;
    if (bounds_are_loose) {
      const auto [from, to] = reach_in_row(c, row);
      first = std::max(first, from), last = std::min(last, to);
    }
    if (first <= last) spans.append() = span_of(row, first, last);
  }
}

void Binner::add_clipped(BinEntry entry, Stack<Span>& spans) {
  const PlacedInstance& instance = instances_[entry.instance];
  const std::vector<glm::vec3>& positions = view_->instances[entry.instance].geometry->positions;
  const auto point = [&](int i) {
    return instance.transform(positions[instance.indices[std::size_t{3} * entry.triangle + i]]);
  };
  const ClippedPolygon polygon = clip(projection_, {point(0), point(1), point(2)});
  for (int i = 2; i < polygon.count; ++i) {
    const Piece next{{polygon.corners[0], polygon.corners[i - 1], polygon.corners[i]}, entry.triangle};
    std::unique_lock lock(pieces_mutex_);
    const auto place = static_cast<std::uint32_t>(pieces_.size());
    pieces_.push_back(next);
    lock.unlock();
    const Corners c{&next.corners[0].screen, &next.corners[1].screen, &next.corners[2].screen};
    if (shape_of(instance, c) != Shape::unseen) add_spans({entry.instance, kPieceBit | place}, c, spans);
  }
}

void Binner::add_triangles(std::uint32_t instance, std::size_t first, std::size_t last, Stack<Span>& spans) {
  Shape* shapes = shapes_.data() + first_triangles_[instance];
  const PlacedInstance placed = instances_[instance];
  const auto corners_of = [indices = placed.indices, vertices = placed.vertices](std::size_t triangle) {
    const std::uint32_t* index = indices + 3 * triangle;
    return Corners{vertices + index[0], vertices + index[1], vertices + index[2]};
  };
  // The triangles that show are first listed without a branch, since no processor can foresee which side each turns.
  std::array<std::uint32_t, 256> shown;
  for (; first < last; first += shown.size()) {
    std::size_t count = 0;
    for (std::size_t triangle = first; triangle < std::min(first + shown.size(), last); ++triangle) {
      const Corners c = corners_of(triangle);
      Shape shape = shape_of(placed, c);
      if (const std::uint32_t any = c[0]->beyond | c[1]->beyond | c[2]->beyond; any != 0) {
        if ((any & kNeedsClipping) != 0) shape = Shape::clipped;
        if ((c[0]->beyond & c[1]->beyond & c[2]->beyond & kOutOfView) != 0 || (any & kNotFinite) != 0)
          shape = Shape::unseen;
      }
      shapes[triangle] = shape;
      shown[count] = static_cast<std::uint32_t>(triangle);
      count += static_cast<std::size_t>(shape != Shape::unseen);
    }
    for (const std::uint32_t triangle : std::span(shown).first(count)) {
      shapes[triangle] == Shape::clipped ? add_clipped({instance, triangle}, spans)
                                         : add_spans({instance, triangle}, corners_of(triangle), spans);
    }
  }
}

void Binner::fill_chunk(std::size_t begin, std::size_t end, Stack<Span>& scratch, Chunk& chunk) {
  scratch.clear();
  for_each_part(first_triangles_, begin, end, [&](std::uint32_t instance, std::size_t first, std::size_t last) {
    const PlacedInstance& placed = instances_[instance];
    if (!placed.clusters) return add_triangles(instance, first, last, scratch);
    for (std::size_t next = first; first < last; first = next) {
      const std::size_t cluster = first / geometry::Clusters::kTriangles;
      next = std::min(last, (cluster + 1) * geometry::Clusters::kTriangles);
      if (beyond(placed.transform, placed.clusters->boxes[cluster]).first == 0) {
        add_triangles(instance, first, next, scratch);
      } else {
        std::fill_n(&shapes_[first_triangles_[instance] + first], next - first, Shape::unseen);
        skipped_triangles_ += next - first;
      }
    }
  });

  // A counting sort. Each row's count stands two places on, so that placing the spans leaves the starts.
  chunk.row_starts.assign(rows_.size() + 2, 0);
  for (const Span& span : scratch) ++chunk.row_starts[span.row + 2];
  std::partial_sum(chunk.row_starts.begin(), chunk.row_starts.end(), chunk.row_starts.begin());
  chunk.spans.resize(scratch.size());
  for (const Span& span : scratch) chunk.spans[chunk.row_starts[span.row + 1]++] = span;
}

void Binner::fill_row(std::size_t row) {
  const auto for_each_span = [&](const auto& visit) {
    for (const Chunk& chunk : chunks_) {
      for (std::uint32_t i = chunk.row_starts[row]; i < chunk.row_starts[row + 1]; ++i) visit(chunk.spans[i]);
    }
  };
  // This is a counting sort too. A span adds one where it starts and takes one away after its end, so a first running
  // sum gives the tiles' counts, and a second one their starts.
  auto& [listed, starts] = rows_[row];
  starts.assign(tiles_across_ + 3, 0);
  for_each_span([changes = starts.data()](const Span& span) { ++changes[span.first + 2], --changes[span.last + 3]; });
  for (int pass = 0; pass < 2; ++pass) std::partial_sum(starts.begin(), starts.end(), starts.begin());
  listed.resize(starts.back());
  for_each_span([next = starts.data() + 1, out = listed.data()](const Span span) {
    for (int column = span.first + 1; column < span.last; ++column) out[next[column]++] = span.entry;
    // Most spans have one tile or two. If it is one, the same entry is written twice, which takes no branch.
    const std::size_t first = next[span.first], last = next[span.last];
    out[first] = out[last] = span.entry;
    next[span.first] = first + 1, next[span.last] = last + 1;
  });
}

}  // namespace sheer::raster
