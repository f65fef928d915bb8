#pragma once

#include <array>

namespace sheer {

inline constexpr int kMaxLanes = 8;  // of the vectors in which points are sampled and shaded, on any target

/// Points are sampled and shaded this many at a time, with one array for each of their numbers.
inline constexpr int kBatchSize = 256;
template <class T>
using BatchArray = std::array<T, kBatchSize>;

}  // namespace sheer
