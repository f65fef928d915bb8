#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sheer/color.h"
#include "sheer/image.h"
#include "sheer/limits.h"

namespace sheer {

using Vec2 = std::array<float, 2>;
using Vec3 = std::array<float, 3>;

enum class AlphaMode { opaque, mask, blend };

/// How a mesh from memory looks. The words are glTF's.
struct Material {
  StraightRgba color{1, 1, 1, 1};
  std::optional<Image> texture;  ///< Multiplies `color`.
  /// By default the mesh blends if its colour, a vertex colour or a texel has alpha below 1.
  std::optional<AlphaMode> alpha_mode;
  float alpha_cutoff = 0.5F;
  float metallic = 0;
  float roughness = 0.5F;
  bool unlit = false;
  bool double_sided = true;
};

/// Triangles from memory, on glTF's axes. Every array but `positions` may be empty.
struct Mesh {
  std::string name;
  std::vector<Vec3> positions;
  std::vector<std::uint32_t> indices;  ///< Three a triangle, counter-clockwise. If empty, the positions in order.
  std::vector<Vec3> normals;
  std::vector<Vec2> uvs;
  std::vector<StraightRgba> colors;
  Material material;
};

/// 3D Gaussians from memory. Every array but `harmonics` has one entry for each.
struct Splats {
  std::string name;
  std::vector<Vec3> positions;
  std::vector<Vec3> scales;                     ///< Standard deviations, not their logarithms.
  std::vector<std::array<float, 4>> rotations;  ///< Quaternions: x, y, z, w.
  std::vector<float> opacities;                 ///< From 0 to 1.
  std::vector<Vec3> colors;                     ///< sRGB: a half, plus 0.2821 of the harmonic of degree 0.
  std::vector<Vec3> harmonics;  ///< Those of higher degrees: 0, 3, 8 or 15 for each splat, as glTF orders them.
  bool antialiased = false;     ///< Whether they were trained so.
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
  Vec3 lower{}, upper{};  ///< The corners of the box around the vertices.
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

/// A model or a scene file, loaded once and rendered any number of times. A const `Scene` may be rendered from
/// several threads at once. Copies are cheap, and independent.
class Scene {
 public:
  Scene();

  /// Reads a model or a scene file. Never fetches a URL. Throws `Error`.
  static Scene load(const std::filesystem::path& path, const LoadOptions& options = {});

  /// The same from memory; it touches no disk. `name` gives the format by its extension, and stands in messages.
  /// `read_file` is called on this thread, once at most for each name, and what it throws is passed on.
  static Scene load_bytes(std::span<const std::uint8_t> bytes, const std::string& name,
                          const FileReader& read_file = {}, const LoadOptions& options = {});

  /// Adds a copy of `mesh`. Throws `Error` if its arrays do not fit together, and then the scene is as it was.
  void add(const Mesh& mesh);
  /// The same for its vertices alone, as a point cloud.
  void add_points(const Mesh& mesh);
  /// Splats with a number that is not finite, no size or a huge one are left out, with a warning.
  void add_splats(const Splats& splats);

  SceneInfo info() const;

  /// What was wrong with the file and could be worked around, one line each.
  const std::vector<std::string>& warnings() const;

 private:
  friend struct SceneAccess;
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace sheer
