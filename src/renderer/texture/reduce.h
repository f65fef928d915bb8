#pragma once

#include <cstdint>

#include "renderer/texture/mipmap.h"

namespace sheer::texture {

/// One level of a mipmap that is being built.
struct LevelStore {
  Mipmap::Level level;
  std::uint16_t* texels;  // from the border's top left
  int channels;           // 4, or 1 for the fourth alone
  float color_range;
};

// Each fills `to` in parallel, with the border that clamping gives: the source's outermost lines, reduced along their
// length only. `to` is of the source's size, or the next smaller one.
void fill_level(const Source& from, const Recipe& recipe, const LevelStore& to);
void fill_level(const LevelStore& from, const LevelStore& to);

}  // namespace sheer::texture
