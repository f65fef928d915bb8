#pragma once

#include <array>

namespace sheer {

/// The most floats in a vector on any target: in most kernels, and in those that define SHEER_WIDE_LANES.
inline constexpr int kMaxLanes = 8, kMaxWideLanes = 16;

/// Points are sampled and shaded this many at a time, with one array for each of their numbers.
inline constexpr int kBatchSize = 256;
template <class T>
using BatchArray = std::array<T, kBatchSize>;

}  // namespace sheer
