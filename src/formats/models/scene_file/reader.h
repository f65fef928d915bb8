#pragma once

#include "formats/models/scene_file/assets.h"
#include "formats/models/scene_file/fields.h"
#include "formats/models/scene_file/geometries.h"
#include "formats/models/scene_file/materials.h"
#include "renderer/scene/stage.h"

namespace sheer::models::scene_file {

/// What objects and canvases are read with, and into. The stage has its cameras and sorting layers by then.
struct Reader {
  scene::Stage& stage;
  ColorSpace space;
  Assets& assets;
  Materials materials;
  Shapes shapes;

  /// A camera's name or number.
  std::size_t camera(const Value& value) const;
  /// The key `camera`, which may also be a list; `fallback` if it is missing.
  scene::CameraMask cameras(const Value& object, scene::CameraMask fallback) const;

  /// The keys `sorting_layer` and `order`, into the members of those names.
  template <class Keys>
  void read_layer_and_order(const Value& object, Keys& keys) const {
    if (const auto layer = object.find("sorting_layer")) keys.sorting_layer = sorting_layer(*layer);
    if (const auto order = object.find("order")) keys.order = order->integer();
  }
  int sorting_layer(const Value& value) const;
};

/// These add the items of the root's `objects` and `canvases` to the stage.
void read_objects(const Value& root, Reader& reader);
void read_canvases(const Value& root, Reader& reader);

scene::StageCamera read_camera(const Value& value, std::size_t index);
scene::Light read_light(const Value& value, ColorSpace space);
scene::Instance read_skybox(const Value& value, ColorSpace space, Assets& assets);

}  // namespace sheer::models::scene_file
