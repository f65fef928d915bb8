// The formulas are those of "Computing transformation matrices" in the manual of Autodesk's FBX SDK.
#include "formats/assimp_helper/fbx/transforms.h"

#include <algorithm>

namespace sheer::assimp_helper::fbx {
namespace {

/// The values of `InheritType`, which the SDK calls RrSs, RSrs and Rrs.
enum InheritType { kScaleAlongOwnAxes, kUsual, kWithoutParentsScale };

int inherit_type(const ModelNode& node) {
  const int type = node.model->properties.choice("InheritType", kUsual);
  return node.parent != nullptr && (type == kScaleAlongOwnAxes || type == kWithoutParentsScale) ? type : kUsual;
}

glm::dvec3 value_at(const ModelNode& node, std::string_view property, const Take& take, double time,
                    double fallback = 0) {
  return take.value({node.model, property}, time, node.model->properties.vector(property, glm::dvec3(fallback)));
}

glm::dvec3 whole_scale(const ModelNode& node, const Take& take, double time);

/// The scale that a node takes from above along its own axes.
glm::dvec3 inherited_scale(const ModelNode& node, const Take& take, double time) {
  const int type = inherit_type(node);
  if (type == kUsual) return glm::dvec3(1);
  return type == kScaleAlongOwnAxes ? whole_scale(*node.parent, take, time) : inherited_scale(*node.parent, take, time);
}

glm::dvec3 whole_scale(const ModelNode& node, const Take& take, double time) {
  return inherited_scale(node, take, time) * value_at(node, "Lcl Scaling", take, time, 1);
}

}  // namespace

bool ModelNode::inherits_as_usual() const { return inherit_type(*this) == kUsual; }

scene::Transform ModelNode::transform(const Take& take, double time) const {
  const Properties& properties = model->properties;
  const glm::dvec3 scale = value_at(*this, "Lcl Scaling", take, time, 1);
  const auto turned = [&](int order) {
    return take.rotation({model, "Lcl Rotation"}, time, properties.vector("Lcl Rotation"), order);
  };
  scene::Transform result;
  const bool has_own_space =
      properties.number("RotationActive", 1) != 0 && properties.number("RotationSpaceForLimitOnly") == 0;
  result.rotation = !has_own_space
                        ? turned(0)
                        : from_euler(properties.vector("PreRotation")) * turned(properties.choice("RotationOrder")) *
                              glm::inverse(from_euler(properties.vector("PostRotation")));
  const glm::dvec3 rotation_pivot = properties.vector("RotationPivot"),
                   scaling_pivot = properties.vector("ScalingPivot");
  const glm::dvec3 scaled_origin = properties.vector("ScalingOffset") + scaling_pivot - scale * scaling_pivot;
  result.translation = value_at(*this, "Lcl Translation", take, time) + properties.vector("RotationOffset") +
                       rotation_pivot + result.rotation * (scaled_origin - rotation_pivot);
  result.scale = scale * inherited_scale(*this, take, time);
  if (!inherits_as_usual()) result.translation *= whole_scale(*parent, take, time);
  return result;
}

std::vector<Take::Target> ModelNode::transform_inputs() const {
  std::vector<Take::Target> inputs{{model, "Lcl Translation"}, {model, "Lcl Rotation"}, {model, "Lcl Scaling"}};
  for (const ModelNode* node = this; !node->inherits_as_usual(); node = node->parent)
    inputs.push_back({node->parent->model, "Lcl Scaling"});
  return inputs;
}

scene::Transform ModelNode::geometric_transform() const {
  const Properties& properties = model->properties;
  return {properties.vector("GeometricTranslation"), from_euler(properties.vector("GeometricRotation")),
          properties.vector("GeometricScaling", glm::dvec3(1))};
}

glm::dmat4 gltf_axes_from_own(const Document& document) {
  glm::dmat3 matrix(0);
  int row = 0;
  for (const std::string name : {"CoordAxis", "UpAxis", "FrontAxis"}) {
    const int axis = std::clamp(document.settings.choice(name, row), 0, 2);
    matrix[axis][row++] = document.settings.number(name + "Sign", 1) < 0 ? -1 : 1;
  }
  return glm::determinant(matrix) != 0 ? glm::dmat4(matrix) : glm::dmat4(1);
}

}  // namespace sheer::assimp_helper::fbx
