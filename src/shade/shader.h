#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "core/cache.h"
#include "light/view_lighting.h"
#include "material/binding.h"
#include "raster/fragments.h"
#include "sheer/image.h"
#include "sheer/render.h"
#include "world/view.h"

namespace sheer::shade {

/// Turns fragments into colours, for one frame of one view. The const methods are for any thread.
class Shader {
 public:
  /// Builds what is missing from `textures`, in parallel. Keeps references to `view` and `textures`.
  /// Under `Output::layer`, throws `Error` for a material whose passes do not fit that form.
  Shader(const world::View& view, const light::Lighting& lighting, material::Output output, Cache& textures);
  ~Shader();

  const material::Traits& traits(std::uint32_t instance) const;
  void shade(std::uint32_t instance, const raster::Fragments& fragments, material::Colors& colors) const;

  /// Until this is called, refracting glass is thin. After it, such glass takes what it transmits from `behind`,
  /// blurred and bent, into its own (r, g, b, a), and transmits nothing more there.
  /// `behind` holds what lies behind the nearest refracting surface, or the whole picture where there is none.
  void set_backdrop(const Image& behind);

  /// What the kernels work from, for another back end to read. Both types are in shade/program.h and shade/frame.h.
  const material::CompiledMaterial& compiled(std::uint32_t instance) const;
  const light::ViewLighting& lighting() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::shade
