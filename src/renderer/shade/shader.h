#pragma once

#include <cstdint>
#include <memory>

#include "base/cache.h"
#include "renderer/geometry/view.h"
#include "renderer/light/view_lighting.h"
#include "renderer/material/binding.h"
#include "renderer/raster/fragments.h"
#include "renderer/visibility/surface_buffer.h"
#include "sheer/image.h"

namespace sheer::shade {

/// Turns fragments into colours, for one frame of one view.
class Shader final : public visibility::OpacitySource {
 public:
  struct Needs {
    bool color = true;  // if not, only a sample's alpha and transmittance are right, and fewer images are decoded
    bool normals = false;
  };

  /// Builds what is missing from `cache`, in parallel. Keeps references to `view` and `cache`.
  /// Under `Output::layer`, throws `Error` for a material whose passes do not fit that form.
  /// If `view` has only some of the instances, the light is still balanced for the `whole`.
  Shader(const geometry::View& view, const light::Lighting& lighting, material::Output output, Cache& cache,
         const geometry::View* whole = nullptr, Needs needs = {true, false});
  ~Shader() override;

  const material::Traits& traits(std::uint32_t instance) const override;
  void shade(std::uint32_t instance, const raster::Fragments& fragments, material::Colors& colors) const override;

  /// Gives each point its `Colors::normal`. The shader must have been asked for normals.
  void shade_normals(std::uint32_t instance, const raster::Fragments& fragments, material::Colors& colors) const;

  /// Whether `shade` does that too.
  bool shades_normals_too(std::uint32_t instance) const;

  /// Until this is called, refracting glass is thin. After it, such glass takes what it transmits from `behind`,
  /// blurred and bent, into its own colour, and transmits nothing more there. `behind` holds what lies behind the
  /// nearest refracting surface, or the whole picture where there is none.
  void set_backdrop(const Image& behind);

  /// What the kernels work from, for another back end to read.
  const material::CompiledMaterial& compiled(std::uint32_t instance) const;
  const light::ViewLighting& lighting() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::shade
