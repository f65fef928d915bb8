#pragma once

#include <array>

#include "renderer/trace/surface.h"

namespace sheer::trace {

/// The volumes that a path is in. Where they overlap, as a liquid and its glass do, the last that it entered counts.
class Media {
 public:
  const Surface* current() const { return count_ > 0 ? inside_[count_ - 1] : nullptr; }
  void enter(const Surface& surface);
  void leave(const Surface& surface);

 private:
  std::array<const Surface*, 4> inside_{};
  int count_ = 0;
};

/// A normal of GGX's microfacets, as often as `view` sees it (Dupuy and Benyoub, 2023).
glm::vec3 sample_microfacet(glm::vec3 normal, glm::vec3 view, float alpha, glm::vec2 random);

/// Smith's masking: the share of light that leaves them at that cosine to the surface's normal.
float unmasked_share(float cosine, float alpha);

/// The share of unpolarised light that is reflected. `ratio` is the index before the surface over that behind it.
float fresnel_reflectance(float cosine, float ratio);

/// The index for a place in the spectrum, from 0 for red to 1 for blue. 1 for no surface.
float index_of_refraction(const Surface* surface, float hue);

/// What each channel takes of that place in the spectrum. Over all of them it comes to 1.
glm::vec3 color_of_hue(float hue);

}  // namespace sheer::trace
