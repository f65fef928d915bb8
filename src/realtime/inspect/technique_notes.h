#pragma once

#include <string_view>

#include "sheer/render.h"

namespace sheer::inspect {

/// What a technique does and where it fails, as whole sentences.
constexpr std::string_view note_on(Technique technique) {
  switch (technique) {
    case Technique::sorted:
      return "Blends objects from far to near, by their centres. Fails where they cross or overlap in a cycle, and "
             "where a mesh covers itself.";
    case Technique::alpha_test:
      return "Drops what is below the cutoff and draws the rest opaque. Edges are hard, and distant leaves vanish.";
    case Technique::prepass:
      return "Draws each object's depth first, and then blends only its nearest surface. Inner layers are gone, by "
             "intent.";
    case Technique::two_pass:
      return "Blends each object's back faces, and then its front faces. Fails where an object is not convex.";
    case Technique::zwrite:
      return "Blends in one pass that writes depth. The order of the triangles decides what shows.";
    case Technique::alpha_to_coverage:
      return "Lets alpha pick how many of four samples are written. There are few levels, and stacked layers share "
             "their samples.";
    case Technique::weighted:
      return "Averages the translucent layers, weighted by alpha and depth, with no sorting. Fails where layers "
             "are nearly opaque.";
    case Technique::ssam:
      return "Gives foliage soft edges through a screen-space mask, and sorts the rest. Not for glass or wide "
             "gradients.";
    case Technique::peel:
      return "Draws the translucent triangles once for each layer, from the front. Layers beyond the last are dropped.";
    case Technique::linked_list:
      return "Keeps every fragment in a list for its pixel, and sorts it. Once the pool is full, later draws are lost.";
    case Technique::mlab:
      return "Keeps a few sorted layers, and merges the rest into the last. Alpha is right; deep colours depend on the "
             "order of drawing.";
    case Technique::moments:
      return "Estimates each fragment's transmittance from four moments of depth. Alpha is right; layers close in "
             "depth mix.";
    case Technique::hashed:
      return "Tests alpha against noise that is fixed to the object. Right on average, and grainy in one frame.";
    case Technique::dither:
      return "Tests alpha against a pattern on the screen. Layers of equal alpha share their holes, so the nearest "
             "hides the rest.";
    case Technique::exact:
      break;
  }
  return "Composites every surface of every pixel in depth order.";
}

}  // namespace sheer::inspect
