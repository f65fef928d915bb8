#pragma once

#include "import/sandbox.h"
#include "sheer/layers.h"

namespace sheer::importing {

/// What reading a layer file needs of the rooms that draw.
struct LayerImageMakers {
  using Render = std::function<LayerImage(const RenderOptions&)>;

  std::function<LayerImage(Pixels, bool premultiplied)> from_pixels;
  std::function<Render(const std::filesystem::path&, const Sandbox&, std::vector<std::string>& warnings)> load_scene;
};

LayerFile load_layers(const std::filesystem::path& path, const LoadOptions& options, int threads,
                      const LayerImageMakers& make);

}  // namespace sheer::importing
