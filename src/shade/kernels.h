#pragma once

#include "scene/geometry.h"
#include "shade/fragments.h"
#include "shade/frame.h"
#include "shade/program.h"
#include "texture/sample.h"

namespace sheer::shade {

static_assert(kBatchSize == texture::kMostSamples);

/// One draw, ready to shade.
struct Job {
  const Frame* frame = nullptr;
  const Program* program = nullptr;
  const scene::Geometry* geometry = nullptr;
  const Placement* placement = nullptr;  // null if unlit
  bool flat_colors = false;              // each triangle has one vertex colour, or there are none
  bool refracts = false;
};

/// Where a batch's fragments lie on their triangles.
struct alignas(64) Points {
  Lane<float> w1, w2;                          // the weights of vertices 1 and 2
  Lane<float> dw1_dx, dw2_dx, dw1_dy, dw2_dy;  // their change across the fragment's square
  std::array<Lane<std::uint32_t>, 3> vertices;
  int count;
};

void locate(const Fragments& fragments, Points& points);
void find_footprints(const scene::Geometry& geometry, const scene::TextureUse& use, const Points& points,
                     texture::Footprints& footprints);

// Each writes what the program's `Finish` asks for.
void shade_unlit(const Job& job, const Fragments& fragments, Colors& colors);
void shade_lit(const Job& job, const Fragments& fragments, Colors& colors);

/// The fast path for particles and sprites: large unlit triangles that face the camera, with a texture that needs only
/// one tap. Returns false, with `colors` spoilt, if the batch holds anything else.
bool shade_sprites(const Job& job, const Fragments& fragments, Colors& colors);

}  // namespace sheer::shade
