#pragma once

#include <glm/vec3.hpp>
#include <memory>
#include <optional>
#include <string>

namespace sheer::scene {

inline constexpr int kBackgroundQueue = 1000;
inline constexpr int kGeometryQueue = 2000;
inline constexpr int kAlphaTestQueue = 2450;
inline constexpr int kGeometryLastQueue = 2500;  // the last opaque one
inline constexpr int kTransparentQueue = 3000;
inline constexpr int kOverlayQueue = 4000;

/// A plane of interface elements. They share one of these, and are sorted by its keys in place of their own.
struct Canvas {
  enum class Mode {
    overlay,  // by `order` alone; its draws belong in a view of their own, with `kOverlayCamera`
    camera,   // a plane in the scene, in front of a camera
    world,    // a plane in the scene
  };
  std::string name;
  Mode mode = Mode::overlay;
  int sorting_layer = 0;
  int order = 0;
  glm::dvec3 center{0};  // in world space
};

/// Draws that go into a clear off-screen target, against the scene's depth buffer, and are then laid over the picture
/// together. They share one of these. It is sorted as one object, centred among them; inside it their own keys count.
struct Group {
  std::string name;
  float opacity = 1;
  int queue = kTransparentQueue;
  int sorting_layer = 0;
  int order = 0;
  std::shared_ptr<const Group> parent;  // null at the top
};

/// Where an engine would put a draw.
struct SortKeys {
  enum class Kind {
    mesh,
    sprite,  // by default in the Transparent queue, blended, two-sided, and not written to depth; so is a canvas's
    skybox,  // after the opaque queues, and behind everything whatever its distance
  };
  Kind kind = Kind::mesh;
  std::optional<int> queue;  // by default from the kind and the material's alpha mode
  int sorting_layer = 0;     // the default layer is 0; layers listed before it are negative
  int order = 0;
  std::optional<glm::dvec3> center;  // in world space; by default the middle of the geometry's bounds
  std::optional<bool> foliage;       // for SSAM; by default, whether the material is a cut-out

  std::shared_ptr<const Canvas> canvas;  // null: not on a canvas
  int hierarchy_index = 0;               // its place in a pre-order traversal of the canvas
  std::shared_ptr<const Group> group;    // the innermost; null: drawn directly
};

/// What a camera wipes before it draws. The first camera starts on the background whatever it says.
enum class CameraClear { color_and_depth, depth, nothing };
enum class OpaqueSort { near_first, none };
/// What "far first" measures: from the camera's position, from its plane, or along an axis.
enum class TransparentSort { by_projection, perspective, orthographic, axis };

/// Where an engine would put a camera, and how that camera orders its draws.
struct CameraKeys {
  double depth = 0;  // the lowest draws first
  CameraClear clear = CameraClear::depth;
  OpaqueSort opaque_sort = OpaqueSort::near_first;
  TransparentSort transparent_sort = TransparentSort::by_projection;
  glm::dvec3 sort_axis{0, 0, -1};  // in world space; the farther along it, the earlier
};

/// The camera by which overlay canvases are drawn.
inline constexpr CameraKeys kOverlayCamera{.depth = 101};

}  // namespace sheer::scene
