#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "scene/view.h"
#include "shade/fragments.h"
#include "sheer/image.h"
#include "sheer/render.h"
#include "texture/cache.h"

namespace sheer::shade {

class Environment;
struct Frame;
struct Program;

struct Lighting {
  std::shared_ptr<const Environment> environment;  // null: the built-in studio
  float exposure_stops = 0;
  ToneMap tone_map = ToneMap::neutral;
};

/// What a caller may assume of all of a draw's fragments.
struct Traits {
  bool opaque = false;                 // nothing shows through the part of a pixel that it covers; true of cut-outs too
  bool tinted = false;                 // transmittance is per channel, or not 1 - a
  bool refracts = false;               // rough or thick glass, which wants a backdrop
  bool flat = false;                   // all the fragments of one triangle are alike
  std::optional<PremulRgba> constant;  // the `Output::layer` of every fragment, if they are all alike and not tinted
};

/// Turns fragments into colours, for one frame of one view. The const methods are for any thread.
class Shader {
 public:
  /// Builds what is missing from `textures`, in parallel. Keeps references to `view` and `textures`.
  /// Under `Output::layer`, throws `Error` for a material whose passes do not fit that form.
  Shader(const scene::View& view, const Lighting& lighting, Output output, texture::Cache& textures);
  ~Shader();

  const Traits& traits(std::uint32_t draw) const;
  void shade(std::uint32_t draw, const Fragments& fragments, Colors& colors) const;

  /// Until this is called, refracting glass is thin. After it, such glass takes what it transmits from `behind`,
  /// blurred and bent, into its own (r, g, b, a), and transmits nothing more there.
  /// `behind` holds what lies behind the nearest refracting surface, or the whole picture where there is none.
  void set_backdrop(const Image& behind);

  /// What the kernels work from, for another back end to read. Both types are in shade/program.h and shade/frame.h.
  const Program& program(std::uint32_t draw) const;
  const Frame& frame() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::shade
