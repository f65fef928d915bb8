#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "formats/json/document.h"
#include "sheer/layers.h"

namespace sheer::models {

/// What a layer file says, before any file that it names has been read.
struct LayerDocument {
  /// A layer whose `image` is still to be filled in.
  struct Reference {
    std::vector<Layer> Composition::*pass;
    std::size_t index;
    json::Value file;  // the file's name, which knows its place for messages
    bool premultiplied = false;
    std::optional<RenderOptions> scene;  // with its size; if not set, the file is an image
  };

  json::Document json;
  Composition composition;
  std::vector<Reference> references;

  Layer& layer_of(const Reference& reference) { return (composition.*reference.pass)[reference.index]; }
};

/// Throws `Error` with the place and the cause; the caller knows the file.
LayerDocument read_layer_file(std::span<const std::uint8_t> bytes, const Limits& limits);

}  // namespace sheer::models
