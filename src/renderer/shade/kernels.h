#pragma once

#include "renderer/light/view_lighting.h"
#include "renderer/material/binding.h"
#include "renderer/raster/fragments.h"

namespace sheer::shade {

void locate(const raster::Fragments& fragments, material::SurfacePoints& points);

// Each writes what the program's `OutputRule` asks for.
void shade_unlit(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors);
void shade_lit(const light::ViewLighting& lighting, const material::Binding& binding,
               const raster::Fragments& fragments, material::Colors& colors);

/// Writes `Colors::normal` alone.
void shade_normals(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors);

}  // namespace sheer::shade
