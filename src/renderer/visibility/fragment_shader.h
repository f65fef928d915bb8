#pragma once

#include "renderer/material/colors.h"
#include "renderer/raster/fragments.h"
#include "sheer/image.h"

namespace sheer::visibility {

/// What the A-buffer asks of shading, for one view. The const methods are called on any thread.
class FragmentShader {
 public:
  virtual ~FragmentShader() = default;

  virtual const material::Traits& traits(std::uint32_t instance) const = 0;
  virtual void shade(std::uint32_t instance, const raster::Fragments& fragments, material::Colors& colors) const = 0;
  /// As `shade`, but only alpha and transmittance need be right.
  virtual void shade_opacity(std::uint32_t instance, const raster::Fragments& fragments,
                             material::Colors& colors) const = 0;
  /// Composites those pixels of one triangle under `colors`, if there is a quicker way than `shade`; else fails.
  virtual bool shade_under(const raster::TileTriangle& triangle, const raster::Mask& pixels,
                           material::Colors& colors) const = 0;
  /// Until this is called, refracting glass is thin. After it, such glass takes what it transmits from `behind`,
  /// blurred and bent, into its own (r, g, b, a), and transmits nothing more there.
  /// `behind` holds what lies behind the nearest refracting surface, or the whole picture where there is none.
  virtual void set_backdrop(const Image& behind) = 0;
};

}  // namespace sheer::visibility
