#include "renderer/splat/discs.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "base/parallel.h"

namespace sheer::splatting {
namespace {

bool covers(const Disc& disc, glm::vec2 sample) {
  const glm::vec2 offset = sample + 0.5F - disc.center;
  return glm::dot(offset, offset) <= disc.radius * disc.radius;
}

}  // namespace

void DiscBuffer::draw(const Disc& disc) {
  const glm::vec2 size = size_, low = disc.center - disc.radius - 0.5F, high = disc.center + disc.radius - 0.5F;
  if (!(low.x < size.x && low.y < size.y && high.x >= 0 && high.y >= 0)) return;
  const glm::ivec2 first(glm::ceil(glm::max(low, 0.0F))), last(glm::min(high, size - 1.0F));
  for (int y = first.y; y <= last.y; ++y) {
    for (int x = first.x; x <= last.x; ++x) {
      if (!covers(disc, glm::vec2(x, y))) continue;
      const std::atomic_ref sample(keys_[static_cast<std::size_t>(y) * size_.x + x]);
      for (std::uint64_t held = sample.load(std::memory_order_relaxed);
           disc.key < held && !sample.compare_exchange_weak(held, disc.key, std::memory_order_relaxed);) {
      }
    }
  }
}

std::uint64_t DiscBuffer::draw_large(std::span<const Disc> discs) {
  if (discs.empty()) return 0;
  std::vector<Disc> sorted(discs.begin(), discs.end());
  std::ranges::sort(sorted, {}, &Disc::key);
  return draw_in_square(sorted, {0, 0},
                        static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::max(size_.x, size_.y)))));
}

/// Warnock's algorithm (1969): a square keeps the discs that touch it, from the front, up to the first that covers all
/// of it. Then it is divided, until one disc or a few samples are left.
std::uint64_t DiscBuffer::draw_in_square(std::span<const Disc> discs, glm::ivec2 corner, int side) {
  constexpr int kSmallestSide = 4, kLargestSerialSide = 128;
  if (corner.x >= size_.x || corner.y >= size_.y) return 0;
  const glm::ivec2 end = glm::min(corner + side, size_);
  const glm::vec2 first = corner, last = end - 1;
  std::uint64_t tests = 0;
  std::vector<Disc> kept;
  for (const Disc& disc : discs) {
    ++tests;
    const glm::vec2 middle = disc.center - 0.5F;
    if (!covers(disc, glm::clamp(glm::round(middle), first, last))) continue;
    kept.push_back(disc);
    if (covers(disc, glm::mix(first, last, glm::lessThan(middle + middle, first + last)))) break;
  }
  if (kept.empty()) return tests;

  if (kept.size() == 1 || side <= kSmallestSide) {
    for (int y = corner.y; y < end.y; ++y) {
      for (int x = corner.x; x < end.x; ++x) {
        const auto found =
            std::ranges::find_if(kept, [&](const Disc& disc) { return ++tests, covers(disc, glm::vec2(x, y)); });
        std::uint64_t& key = keys_[static_cast<std::size_t>(y) * size_.x + x];
        if (found != kept.end()) key = std::min(key, found->key);
      }
    }
    return tests;
  }
  std::array<std::uint64_t, 4> in_quarters{};
  const auto draw_quarters = [&](std::size_t from, std::size_t to) {
    for (std::size_t i = from; i < to; ++i)
      in_quarters[i] = draw_in_square(kept, corner + glm::ivec2(i % 2, i / 2) * (side / 2), side / 2);
  };
  side > kLargestSerialSide ? parallel_for(4, 1, draw_quarters) : draw_quarters(0, 4);
  return std::accumulate(in_quarters.begin(), in_quarters.end(), tests);
}

}  // namespace sheer::splatting
