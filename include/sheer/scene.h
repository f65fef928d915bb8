#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sheer/color.h"
#include "sheer/image.h"
#include "sheer/limits.h"

namespace sheer {

using Vec2 = std::array<float, 2>;
using Vec3 = std::array<float, 3>;

/// Row by row, for column vectors: a move is in the last column.
using Matrix4 = std::array<std::array<double, 4>, 4>;
inline constexpr Matrix4 kIdentity{{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};

/// The point that positions are measured from. Floats lose a shape that lies far from 0, such as a survey in map
/// coordinates; so give its middle here, and the positions from there.
using Origin = std::array<double, 3>;

enum class AlphaMode { opaque, mask, blend };

/// A picture that materials read. Copies share its pixels, and its mipmaps.
class Texture {
 public:
  /// Integers are sRGB where a material reads a colour, and plain numbers where it reads data. Each throws `Error` if
  /// there is no pixel, or one that is not finite.
  Texture(Pixels pixels);
  Texture(const Image& image);

  Wrap wrap_u = Wrap::repeat, wrap_v = Wrap::repeat;
  bool nearest = false;  ///< Show square texels when it is magnified.

 private:
  friend struct TextureAccess;
  struct State;
  std::shared_ptr<const State> state_;
};

/// How a mesh from memory looks. The words are glTF's, and each texture multiplies the numbers before it.
struct Material {
  StraightRgba color{1, 1, 1, 1};
  std::optional<Texture> color_texture{};
  std::optional<Image> texture{};  ///< In place of that: an image that is copied for each mesh.
  /// By default the mesh blends if its colour, a vertex colour or a texel has alpha below 1.
  std::optional<AlphaMode> alpha_mode{};
  float alpha_cutoff = 0.5F;

  float metallic = 0;
  float roughness = 0.5F;
  std::optional<Texture> metallic_roughness_texture{};  ///< Roughness is in green, and metalness in blue.
  float normal_scale = 1;
  std::optional<Texture> normal_texture{};
  std::optional<Texture> occlusion_texture{};  ///< In red.
  Vec3 emissive{};
  std::optional<Texture> emissive_texture{};

  float transmission = 0;  ///< 1 is clear glass, tinted by `color`.
  float ior = 1.5F;
  float thickness = 0;  ///< Of solid glass, in the mesh's units. A thin wall has 0, and bends no light.

  bool unlit = false;
  /// Shade it as pyrender and the first viewers of glTF do: rough metal is darker, and a vertex colour tints the
  /// highlights too. Traced light ignores this, and it does not go with `transmission`.
  bool classic = false;
  bool double_sided = true;
};

/// Triangles from memory, on glTF's axes. Every array but `positions` may be empty.
struct Mesh {
  std::string name{};
  Origin origin{};
  std::vector<Vec3> positions{};
  std::vector<std::uint32_t> indices{};  ///< Three a triangle, counter-clockwise. If empty, the positions in order.
  std::vector<Vec3> normals{};
  bool smooth = false;  ///< If there are no normals, make smooth ones. Otherwise each triangle is then flat.
  std::vector<Vec2> uvs{};
  std::vector<StraightRgba> colors{};
  std::vector<StraightRgba> face_colors{};  ///< One for each triangle, in place of `colors`.
  Material material{};
};

/// 3D Gaussians from memory. Every array but `harmonics` has one entry for each.
struct Splats {
  std::string name;
  Origin origin{};
  std::vector<Vec3> positions;
  std::vector<Vec3> scales;                     ///< Standard deviations, not their logarithms.
  std::vector<std::array<float, 4>> rotations;  ///< Quaternions: x, y, z, w.
  std::vector<float> opacities;                 ///< From 0 to 1.
  std::vector<Vec3> colors;                     ///< sRGB: a half, plus 0.2821 of the harmonic of degree 0.
  std::vector<Vec3> harmonics;  ///< Those of higher degrees: 0, 3, 8 or 15 for each splat, as glTF orders them.
  bool antialiased = false;     ///< Whether they were trained so.
};

/// A lamp at its node's origin, which shines down the node's -z. The units are those of glTF's KHR_lights_punctual.
struct Light {
  enum class Kind { directional, point, spot };
  std::string name{};
  Kind kind = Kind::directional;
  Vec3 color{1, 1, 1};
  float intensity = 1;  ///< In lux if it is directional, and else in candelas.
  float range = std::numeric_limits<float>::infinity();
  float inner_cone_degrees = 0, outer_cone_degrees = 45;  ///< From a spot's axis.
};

/// A node of a scene, and the same node in each later copy of that scene. The default is no node.
struct NodeId {
  std::uint64_t id = 0;
  std::size_t part = 0;  ///< From 1 for the nodes inside a model.
  explicit operator bool() const { return id != 0; }
  auto operator<=>(const NodeId&) const = default;  // NOLINT(modernize-use-nullptr): not a pointer
};

/// Where a new node goes.
struct Placement {
  Matrix4 pose = kIdentity;  ///< From the node's space to its parent's.
  NodeId parent{};           ///< With none, it stands in the world.
};

struct LoadOptions {
  /// The only folder under which files may be read. By default: the own folder of each file that names
  /// another, and in a package that folder's usual sisters, such as `textures`.
  std::optional<std::filesystem::path> root{};
  bool strict = false;  ///< A warning is an `Error`.
  /// How many pixels across a STEP or IGES model will be seen. Its curved surfaces are cut into triangles that are
  /// fine enough for that. 0 means 1024.
  int detail = 0;
  Limits limits{};
};

/// Gives the bytes of a file that a scene names, or nothing if there is no such file. The name is relative, with `/`
/// between its parts, and never leads upwards.
using FileReader = std::function<std::optional<std::vector<std::uint8_t>>(const std::string& name)>;

/// A name that a model or scene file holds, and the file that it led to. The paths are absolute.
struct FileLookup {
  std::filesystem::path named_by;  ///< The model or scene file, whose bounds apply.
  std::filesystem::path folder;    ///< Where the name starts from.
  std::string name;                ///< As it is written there.
  std::filesystem::path found{};   ///< With its links resolved. Empty if it led to no file that may be read.

  bool operator==(const FileLookup&) const = default;
};

/// `lookups` with the files that a load would find now. It reads no model. Give it all the lookups of one scene, since
/// a guess for one name depends on the others. Throws `Error` if `options.root` is no folder.
std::vector<FileLookup> look_up_again(std::vector<FileLookup> lookups, const LoadOptions& options = {});

struct SceneInfo {
  struct Animation {
    std::string name;
    double seconds = 0;
  };
  std::uint64_t triangles = 0;  ///< After instancing, as are `vertices` and `draws`.
  std::uint64_t vertices = 0;
  std::uint64_t splats = 0;
  std::uint64_t draws = 0;
  std::uint64_t opaque_materials = 0, mask_materials = 0, blend_materials = 0;
  std::uint64_t textures = 0;
  std::uint64_t lights = 0;
  Vec3 lower{}, upper{};           ///< The corners of the box around the vertices.
  std::vector<std::string> nodes;  ///< The names of those that draw something or hold nodes that do, once each.
  std::vector<std::string> cameras;
  std::vector<Animation> animations;
  std::vector<std::string> variants;
  std::vector<std::string> extensions;
  std::vector<std::filesystem::path> files;          ///< Every file that was read, the scene's own first.
  std::vector<std::filesystem::path> missing_files;  ///< Those that were looked for, and were not there.
  /// By their real paths: `files`, those that are named but not read, and the places of those that are missing.
  /// Writing to any of them would harm the scene. Like `lookups`, it is empty for a scene from memory.
  std::vector<std::filesystem::path> named_files;
  std::vector<FileLookup> lookups;
};

/// A tree of nodes, loaded or built once, and then changed and rendered any number of times. A change keeps all that
/// was derived from the meshes and textures that it leaves alone. A const `Scene` may be rendered from several threads
/// at once. Copies are cheap, and independent.
///
/// A member throws `Error` for arrays that do not fit together, a number that is not finite, or a node that is not in
/// the scene. The scene is then as it was.
class Scene {
 public:
  Scene();

  /// Reads a model or a scene file. Never fetches a URL. Throws `Error`.
  static Scene load(const std::filesystem::path& path, const LoadOptions& options = {});

  /// The same from memory; it touches no disk. `name` gives the format by its extension, and stands in messages.
  /// `read_file` is called on this thread, once at most for each name, and what it throws is passed on.
  static Scene load_bytes(std::span<const std::uint8_t> bytes, const std::string& name,
                          const FileReader& read_file = {}, const LoadOptions& options = {});

  /// Adds a node with a copy of `mesh`.
  NodeId add(const Mesh& mesh, const Placement& placement = {});
  /// The same with two indices for each line.
  NodeId add_lines(const Mesh& mesh, const Placement& placement = {});
  /// The same for its vertices alone, as a point cloud.
  NodeId add_points(const Mesh& mesh, const Placement& placement = {});
  /// Splats with a number that is not finite, no size or a huge one are left out, with a warning.
  NodeId add_splats(const Splats& splats, const Placement& placement = {});
  NodeId add_light(const Light& light, const Placement& placement = {});
  /// A node that only holds others.
  NodeId add_group(const std::string& name = {}, const Placement& placement = {});
  /// A group with a copy of the nodes and lights of `other`, which shares their meshes and textures. A scene file's
  /// settings, cameras, skybox and overlays stay behind.
  NodeId add_scene(const Scene& other, const std::string& name = {}, const Placement& placement = {});

  /// All of them, those of loaded models too, in the order in which they were added.
  std::vector<NodeId> nodes() const;
  /// By a node's own name, or by the one that it has in an object map, such as `robot/hand`.
  std::vector<NodeId> find_all(std::string_view name) const;
  /// The first of those. If there is none, it throws `Error` with the nearest name.
  NodeId find(std::string_view name) const;
  std::string name(NodeId node) const;

  NodeId parent(NodeId node) const;
  std::vector<NodeId> children(NodeId node) const;
  /// Keeps the node's `pose`, so it moves with its new parent. It refuses a cycle, and a node inside a model.
  void set_parent(NodeId node, NodeId parent);

  /// From the node's space to its parent's, and to the world, with animations at rest.
  Matrix4 pose(NodeId node) const;
  Matrix4 world_pose(NodeId node) const;
  /// From then on no animation moves the node. A skin follows a joint that is posed.
  void set_pose(NodeId node, const Matrix4& pose);

  /// A node that is not visible hides the nodes below it too, and turns off their lights.
  bool visible(NodeId node) const;
  void set_visible(NodeId node, bool visible);

  /// The arrays of the node's triangles, in its own space, with the default material: one `Mesh` for each material.
  std::vector<Mesh> meshes(NodeId node) const;
  /// The positions of all that the node itself draws, one mesh after another.
  std::vector<std::array<double, 3>> vertices(NodeId node) const;
  /// Replaces those, with as many others. Triangles that had normals and are given none get smooth ones.
  void set_vertices(NodeId node, std::span<const Vec3> positions, std::span<const Vec3> normals = {},
                    const Origin& origin = {});
  void set_material(NodeId node, const Material& material);

  /// Removes the node and all that lie below it.
  void remove(NodeId node);

  SceneInfo info() const;

  /// What was wrong with the file and could be worked around, one line each.
  const std::vector<std::string>& warnings() const;

 private:
  friend struct SceneAccess;
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace sheer
