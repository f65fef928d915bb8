#pragma once

#include <cstdint>

namespace sheer {

/// What one input may ask for. Each limit is checked before the memory is taken; passing one is an `Error`.
struct Limits {
  std::uint64_t pixels = 16384ULL * 16384;   ///< In one picture, read or rendered.
  std::uint64_t texture_bytes = 4ULL << 30;  ///< All of a model's decoded images together.
  std::uint64_t triangles = 100'000'000;     ///< After instancing.
  std::uint64_t nesting = 512;               ///< Of JSON, of nodes, and of files that name files.
};

}  // namespace sheer
