#pragma once

#include <algorithm>
#include <cstdint>
#include <glm/glm.hpp>
#include <vector>

namespace sheer::trace {

inline std::uint32_t hash(std::uint32_t x) {
  x = (x ^ x >> 16) * 0x21F0AAADU;
  x = (x ^ x >> 15) * 0x735A2D97U;
  return x ^ x >> 15;
}

inline float unit_float(std::uint32_t bits) {
  return static_cast<float>(static_cast<std::int32_t>(bits >> 8)) * 0x1p-24F;
}

inline std::uint32_t reverse_bits(std::uint32_t x) {
  x = __builtin_bswap32(x);
  x = (x & 0x0F0F0F0FU) << 4 | (x >> 4 & 0x0F0F0F0FU);
  x = (x & 0x33333333U) << 2 | (x >> 2 & 0x33333333U);
  return (x & 0x55555555U) << 1 | (x >> 1 & 0x55555555U);
}

/// The random numbers of one sample of one pixel. Each pair is a point of Sobol's first two dimensions, shuffled and
/// scrambled in its own way (Burley, "Practical Hash-based Owen Scrambling", 2020), so over any power of two of samples
/// it is evenly spread.
class Sequence {
 public:
  Sequence() = default;
  Sequence(std::uint32_t pixel, std::uint32_t sample) : seed_(hash(pixel)), reversed_(reverse_bits(sample)) {}

  glm::vec2 pair(std::uint32_t dimension) const {
    const std::uint32_t seed = hash(seed_ + dimension), index = reverse_bits(permuted(reversed_, seed));
    // The second dimension's matrix is Pascal's triangle.
    std::uint32_t second = index ^ index >> 16;
    second ^= (second & 0xFF00FF00U) >> 8;
    second ^= (second & 0xF0F0F0F0U) >> 4;
    second ^= (second & 0xCCCCCCCCU) >> 2;
    second ^= (second & 0xAAAAAAAAU) >> 1;
    return {unit_float(reverse_bits(permuted(index, seed * 0x9E3779B9U))),
            unit_float(reverse_bits(permuted(second, seed * 0x85EBCA6BU + 1)))};
  }

  /// Plain random bits, for choices that gain nothing from stratification.
  std::uint32_t bits(std::uint32_t dimension) const {
    return hash((seed_ + dimension * 0x9E3779B9U) ^ hash(reversed_));
  }

  std::uint32_t seed() const { return seed_; }
  std::uint32_t reversed_sample() const { return reversed_; }

 private:
  /// Laine and Karras's hash, in which each bit depends only on those below it.
  static std::uint32_t permuted(std::uint32_t x, std::uint32_t seed) {
    x ^= x * 0x3D20ADEAU;
    x = (x + seed) * (seed >> 16 | 1);
    x ^= x * 0x05526C56U;
    return x ^ x * 0x53A22864U;
  }

  std::uint32_t seed_ = 0, reversed_ = 0;
};

/// Chooses among items by their weights.
class Distribution {
 public:
  void add(double weight) { sums_.push_back(total() + weight); }
  void clear() { sums_.clear(); }
  double total() const { return sums_.empty() ? 0 : sums_.back(); }
  float chance(std::size_t i) const { return static_cast<float>((sums_[i] - (i > 0 ? sums_[i - 1] : 0)) / total()); }

  /// Leaves in `u` where it fell within the item, so that it can be used again. The total must be above 0.
  std::size_t choose(float& u) const {
    if (sums_.size() == 1) return 0;
    const double target = u * total();
    const std::size_t i = std::upper_bound(sums_.begin(), sums_.end() - 1, target) - sums_.begin();
    const double start = i > 0 ? sums_[i - 1] : 0;
    u = std::min(0.999999F, static_cast<float>((target - start) / (sums_[i] - start)));
    return i;
  }

 private:
  std::vector<double> sums_;
};

}  // namespace sheer::trace
