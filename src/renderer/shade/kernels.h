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

/// The fast path for particles and sprites: large triangles that face the camera, unlit or lit at their vertices, with
/// a texture that needs only one tap. Returns false, with `colors` spoilt, if the batch holds anything else.
bool shade_sprites(const material::Binding& binding, const raster::Fragments& fragments, material::Colors& colors);

/// The same for a sprite whose texture has only alpha, such as a puff of smoke, fused with compositing it under the
/// tile's `colors`. Returns false, and changes nothing, for any other.
bool shade_particle_under(const material::Binding& binding, const raster::TileTriangle& triangle,
                          const raster::Mask& pixels, material::Colors& colors);

}  // namespace sheer::shade
