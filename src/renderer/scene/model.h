#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <glm/gtc/quaternion.hpp>
#include <glm/mat4x4.hpp>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/model_formats.h"
#include "renderer/scene/instance.h"
#include "sheer/render.h"

namespace sheer::scene {

/// Offsets for each vertex. An array is empty, or as long as the geometry's positions.
struct MorphTarget {
  std::vector<glm::vec3> positions, normals, tangents;
  std::vector<std::vector<glm::vec2>> uvs;  // no more sets than the geometry has
  std::vector<glm::vec4> colors;
};

/// Four of the joints that move a vertex, as indices into the skin's.
struct Influences {
  std::array<std::uint16_t, 4> joints{};
  glm::vec4 weights{0};
};

struct Primitive {
  std::shared_ptr<const Geometry> geometry;
  std::shared_ptr<const Material> material;
  std::map<std::size_t, std::shared_ptr<const Material>> variant_materials;  // by index into `Model::variants`
  std::vector<MorphTarget> targets;
  std::vector<std::vector<Influences>> influence_sets;  // each as long as the positions
};

struct ModelMesh {
  std::string name;
  std::vector<Primitive> primitives;
  std::vector<float> weights;  // of the morph targets; those left out are 0
};

struct Joint {
  std::size_t node = 0;
  glm::dmat4 joint_from_mesh{1};
};

struct Skin {
  std::vector<Joint> joints;
};

/// Scales, then rotates, then translates.
struct Transform {
  glm::dvec3 translation{0};
  glm::dquat rotation{1, 0, 0, 0};
  glm::dvec3 scale{1};
};

struct Node {
  std::string name;
  std::vector<std::size_t> children;
  Transform transform;
  std::optional<glm::dmat4> matrix;  // replaces `transform`, unless an animation moves the node
  std::optional<std::size_t> mesh, skin, camera, light;
  std::vector<float> weights;         // if not empty, they replace the mesh's
  std::vector<glm::dmat4> instances;  // if not empty, the mesh is drawn once for each, in the node's space
  bool visible = true;                // if not, neither are the meshes and lights below it
};

/// One property of one node over time.
struct AnimationChannel {
  enum class Property { translation, rotation, scale, weights, visibility, pointer };
  enum class Interpolation { step, linear, cubic_spline };
  std::size_t node = 0;
  Property property = Property::translation;
  Interpolation interpolation = Interpolation::linear;
  std::size_t width = 3;      // numbers in one value; a rotation is x, y, z, w
  std::vector<float> times;   // in seconds; not empty, never falling
  std::vector<float> values;  // one for each time; for a spline three: tangent in, value, tangent out
  std::string pointer{};      // to a value of a material, a light or a camera, in place of the node
};

struct Animation {
  std::string name;
  std::vector<AnimationChannel> channels;
  double seconds = 0;  // the time of its last key
};

struct NamedCamera {
  std::string name;
  Camera camera;
};

/// A model file's content. Every index is in range, the nodes form trees, and every number is finite.
struct Model {
  std::vector<Node> nodes;
  std::vector<std::size_t> roots;  // of the trees that are drawn
  std::vector<ModelMesh> meshes;
  std::vector<Skin> skins;
  std::vector<NamedCamera> cameras;  // each in the space of its node, as are the lights
  std::vector<Light> lights;
  std::vector<Animation> animations;
  std::vector<std::string> variants;
  std::vector<std::string> extensions;  // that the file says it uses

  /// Makes anew the materials, lights and cameras that channels point to, with those values.
  using Values = std::map<std::string, std::vector<double>>;
  struct Changes {
    std::map<const Material*, std::shared_ptr<const Material>> materials;
    std::map<std::size_t, Light> lights;
    std::map<std::size_t, Camera> cameras;
  };
  using Animate = std::function<Changes(const Values&)>;
  Animate animate;

  ModelFormat format = ModelFormat::gltf;
  UpAxis up = UpAxis::y;
};

/// What a program has changed of one node of a model. It holds in place of the file's values and its animations.
struct NodeEdit {
  std::optional<glm::dmat4> parent_from_node{};
  std::optional<bool> visible{};
  std::shared_ptr<const ModelMesh> mesh{};
  bool is_removed = false;
};
using NodeEdits = std::map<std::size_t, NodeEdit>;  // by index into `Model::nodes`

/// Null if the node has no mesh.
const ModelMesh* mesh_of(const Model& model, const NodeEdits& edits, std::size_t node);

/// The node's own name, or else its mesh's, or else one with its number.
std::string name_of(const Model& model, std::size_t node);

glm::dmat4 to_matrix(const Transform& transform);

std::vector<std::size_t> parentless_nodes(const Model& model);

enum class Hidden { keep, skip };

/// `roots` and all the nodes below them, once each, depth first and in the file's order.
std::vector<std::size_t> depth_first(const Model& model, const std::vector<std::size_t>& roots,
                                     Hidden hidden = Hidden::keep);

}  // namespace sheer::scene
