#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "renderer/scene/instance.h"
#include "renderer/scene/model.h"
#include "sheer/render.h"

namespace sheer::scene {

/// A bit for each of a stage's cameras.
using CameraMask = std::uint64_t;
inline constexpr std::size_t kMostCameras = 64;
inline constexpr CameraMask kAllCameras = ~CameraMask{0};

/// A material, with what it says of the draw order.
struct MaterialChoice {
  std::shared_ptr<const Material> material;
  std::optional<int> queue;
  std::optional<bool> foliage;
};

/// Gives `instance` the material, and the material's queue if it has none of its own.
void assign_material(Instance& instance, const MaterialChoice& choice);

/// A place in the stage's tree. It may hold a light, and one object.
struct StageNode {
  std::uint64_t id = 0;
  std::string name;
  NodeId parent;  // none, another node, or a node of a model; the parents form no cycle
  glm::dmat4 parent_from_node{1};
  bool visible = true;
  std::optional<Light> light{};  // in the node's space
};

/// A model, or else one instance. Its place and the centre among its keys are in the space of its node.
struct StageObject {
  Instance instance;  // of a model, only the name, place and keys, which hold for all its instances
  std::shared_ptr<const Model> model;
  std::map<const Material*, MaterialChoice> overrides;  // of the model's materials
  PoseOptions pose;                                     // where a frame's options are silent
  CameraMask cameras = kAllCameras;
  std::uint64_t node = 0;                    // with none, it stands in the world
  NodeEdits edits{};                         // of the model
  std::shared_ptr<const Geometry> welded{};  // the mesh as it was given, if it was taken apart to colour its faces
};

struct StageCamera {
  std::string name;
  Camera camera;
  CameraKeys keys;
  std::optional<bool> draws_skybox;  // by default, if it is the first to draw
};

/// In a canvas's pixels, from its top left.
struct Rect {
  double x = 0, y = 0, width = 0, height = 0;
};

struct CanvasElement {
  Instance instance;         // of a unit quad, not yet placed
  std::optional<Rect> rect;  // if unset, it fills the plane
};

struct StageCanvas {
  Canvas keys;
  std::optional<glm::dvec2> size;       // in its own pixels; if unset, they are the picture's
  std::size_t camera = 0;               // for `Mode::camera`, as is the next
  double distance = 1;                  // from that camera
  std::vector<CanvasElement> elements;  // in pre-order
};

/// What a scene file says of the options of a render. Colours are linear.
struct StageSettings {
  std::optional<Size> size;
  std::optional<StraightRgba> background;
  std::optional<ColorSpace> color_space;
  std::optional<Technique> technique;
  std::optional<AntiAliasing> aa;
  std::optional<TargetFormat> target_format;
  SsamOptions ssam;
  std::optional<int> layers, taa_frames;
  std::optional<LightMode> light;
  std::optional<int> samples;
  std::optional<Ground> ground;
  std::optional<Studio> studio;
};

/// All that a `Scene` holds. A lone model is a stage with one object.
struct Stage {
  StageSettings settings;
  std::vector<StageNode> nodes;      // by rising id
  std::vector<StageObject> objects;  // in the order of their nodes; the elements of world canvases are among them
  std::vector<StageCamera> cameras;
  std::vector<Light> lights;
  glm::vec3 ambient{0.2F};
  std::optional<Instance> skybox;                             // the inside of a sphere of radius 1
  std::vector<StageCanvas> canvases;                          // those that follow a camera or the screen
  std::map<int, std::string> sorting_layers{{0, "default"}};  // their names, by `SortKeys::sorting_layer`
};

/// Adds a canvas's elements to `instances`. The plane is centred on its origin, one unit high, and of `plane_size`
/// pixels. A canvas with a size of its own is scaled to that height, and centred.
void place_canvas(const StageCanvas& canvas, const glm::dmat4& world_from_plane, glm::dvec2 plane_size,
                  std::vector<Instance>& instances);

}  // namespace sheer::scene
