#pragma once

#include "formats/models/sandbox.h"
#include "sheer/layers.h"

namespace sheer::models {

/// What reading a layer file needs of the rooms that draw.
struct LayerImageMakers {
  /// Draws only that region, if there is one.
  using Region = std::optional<std::array<int, 4>>;
  using Render = std::function<LayerImage(const RenderOptions&, const Region&)>;

  std::function<LayerImage(Pixels, bool premultiplied)> from_pixels;
  std::function<Render(const std::filesystem::path&, const Sandbox&, std::vector<std::string>& warnings)> load_scene;

  /// If most of a layer of that many pixels lies outside the picture, makes it the part that shows, and returns that.
  std::function<Region(Layer&, Size whole, Size picture)> crop;
};

LayerFile load_layers(const std::filesystem::path& path, const LoadOptions& options, int threads,
                      const LayerImageMakers& make);

}  // namespace sheer::models
