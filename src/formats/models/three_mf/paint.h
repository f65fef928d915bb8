#pragma once

#include <array>
#include <functional>
#include <glm/glm.hpp>
#include <string_view>

namespace sheer::models::three_mf {

/// A part of a triangle. Each of its corners is given by the weights of the triangle's corners.
using Piece = std::array<glm::vec3, 3>;
inline constexpr Piece kWholeTriangle{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/// Calls `take` for each piece of a triangle that was painted in PrusaSlicer, Bambu Studio or OrcaSlicer, with its
/// filament from 1, or 0 where it is not painted. False, perhaps after some calls, if `code` is no such painting.
bool for_each_painted_piece(std::string_view code, const std::function<void(const Piece&, unsigned filament)>& take);

}  // namespace sheer::models::three_mf
