#include "realtime/engine/sampling.h"

namespace sheer::engine {
namespace {

/// A grid that is turned a little, so that no two samples share a row or a column.
std::vector<Round> supersampling(int across) {
  const float cell = 1 / static_cast<float>(across);
  std::vector<Round> rounds;
  for (int row = 0; row < across; ++row) {
    for (int column = 0; column < across; ++column) {
      const Offset point{(column + (row + 0.5F) * cell) * cell, (row + 1 - (column + 0.5F) * cell) * cell};
      rounds.push_back({.samples = {point}, .shaded = point, .side = cell});
    }
  }
  return rounds;
}

std::vector<Round> one_frame(AntiAliasing aa) {
  if (aa == AntiAliasing::ssaa16) return supersampling(4);
  if (aa == AntiAliasing::ssaa256) return supersampling(16);
  Round round;
  round.areas = aa == AntiAliasing::edge;
  // The standard pattern, whose y runs upwards in OpenGL.
  if (aa == AntiAliasing::msaa4)
    round.samples = {{0.375F, 0.875F}, {0.875F, 0.625F}, {0.125F, 0.375F}, {0.625F, 0.125F}};
  return {round};
}

}  // namespace

std::vector<Round> rounds_of(AntiAliasing aa, int frames) {
  std::vector<Round> rounds;
  for (int frame = 0; frame < frames; ++frame) {
    for (Round& round : one_frame(aa)) {
      round.threshold_shift = static_cast<float>(frame) / static_cast<float>(frames);
      rounds.push_back(std::move(round));
    }
  }
  return rounds;
}

}  // namespace sheer::engine
