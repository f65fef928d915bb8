#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>

#include "formats/models/scene_file/assets.h"
#include "formats/models/scene_file/fields.h"
#include "renderer/scene/stage.h"

namespace sheer::models::scene_file {

/// What an object brings to its material.
struct MaterialDefaults {
  std::string owner;       // the object's name, for a material that has none
  bool is_sprite = false;  // or on a canvas: by default unlit, blended and two-sided
  bool has_vertex_alpha = false;
  std::optional<Value> image;  // replaces the texture
  std::optional<Value> tint;   // multiplies the colour
};

/// Reads a file's materials. A description is an object, or the name of one under `materials`.
class Materials {
 public:
  /// Checks every named material, used or not. Keeps a reference to `assets`.
  Materials(const std::optional<Value>& named, ColorSpace space, bool lights_have_alpha, Assets& assets);

  /// With no description, the default material.
  scene::MaterialChoice choice(const std::optional<Value>& description, const MaterialDefaults& defaults);

  /// A model's material, with only the keys of `descriptions` changed, one after the other.
  scene::MaterialChoice changed(const scene::Material& material, const std::vector<Value>& descriptions,
                                const MaterialDefaults& defaults);

  /// Whether any material that was read has passes, used or not.
  bool has_passes() const { return has_passes_; }

 private:
  struct Draft;
  Value resolve(const Value& description) const;
  void apply(const Value& description, Draft& draft);
  void apply_texture(const Value& description, Draft& draft);
  void set_texture(const Value& file, Draft& draft);
  scene::MaterialChoice finish(Draft draft, const MaterialDefaults& defaults);

  std::map<std::string, Value> named_;
  ColorSpace space_;
  bool lights_have_alpha_;
  Assets& assets_;
  std::map<std::tuple<std::optional<std::string>, bool, bool>, scene::MaterialChoice> shared_;  // by name and surface
  bool has_passes_ = false;
};

}  // namespace sheer::models::scene_file
