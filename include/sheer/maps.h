// Data maps, and the cameras that go with them.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sheer/render.h"

namespace sheer {

enum class Map {
  depth,   ///< Along the camera's axis; 0 where there is nothing.
  normal,  ///< With normal maps applied, on the side that is seen.
  position,
  albedo,  ///< The base colour, composited as colour is: linear, premultiplied, and with alpha.
  object,  ///< A whole number from 1; 0 where there is nothing.
  material,
  cryptomatte,  ///< Pairs of an object's number and its share of the pixel, the largest first.
  deep,         ///< Samples of R, G, B, A and depth, from front to back, which flatten to the picture.
  flow,         ///< How many pixels to the right and down a point is in the next frame; NaN if behind its camera.
  amodal,       ///< One channel for each object: the share of the pixel that it would cover if nothing hid it.
};

std::string_view to_string(Map map);

/// Which surface on the ray through a pixel's centre the depth, normal, position, object, material and flow describe.
enum class SurfaceRule {
  half,   ///< The first behind which no more than half the light gets through.
  first,  ///< The first with any alpha.
  solid,  ///< The first that passes nothing.
};

struct MapOptions {
  std::vector<Map> maps;
  SurfaceRule surface = SurfaceRule::half;
  bool camera_normals = false;  ///< With x to the right, y up and z towards the viewer, in place of the world's axes.
  /// The frame that `Map::flow` leads to. It is of `next_scene`, a changed copy of the scene, and is drawn with
  /// `next_options`. Whichever is not set stays as in this frame.
  std::optional<Scene> next_scene{};
  std::optional<RenderOptions> next_options{};
};

struct DataMap {
  Map kind = Map::depth;
  int width = 0, height = 0, channels = 1;
  std::vector<float> values{};                 ///< Top row first.
  std::vector<std::uint32_t> sample_counts{};  ///< Of a deep map's pixels.
  std::vector<std::string> names{};  ///< Of the objects or the materials, number 1 first. No two are the same.
};

enum class MapFormat { exr, png, npy };

struct MapSaveOptions {
  MapFormat format = MapFormat::exr;  ///< Cryptomatte and deep maps are always EXR, and an amodal one is no PNG.
  double png_scale =
      1000;  ///< A 16-bit PNG holds `depth * png_scale`, or `32768 + (position - png_origin) * png_scale`.
  Vec3 png_origin{};
};

/// The format in which that kind of map is written, when `wanted` is asked for.
MapFormat format_for(Map map, MapFormat wanted);

/// The bytes of its file. Throws `Error`, also for a value that a PNG cannot hold.
std::vector<std::uint8_t> encode_map(const DataMap& map, const MapSaveOptions& options = {});

/// Under `CameraOptions::normalize`, the model's point p is at `(p - center) * scale`.
struct Normalization {
  std::array<double, 3> center{};
  double scale = 1;
};

Normalization normalization_of(const Scene& scene);

/// A NeRF `transforms.json`.
struct CameraFile {
  struct Frame {
    std::string file_path;
    PinholeCamera camera;
  };
  std::vector<Frame> frames{};
  std::optional<Normalization> normalization{};  ///< Set if the cameras are in the normalised space.
  /// Which way is up in the cameras' space, if the file says so or its cameras show it. By default they are on the
  /// model's own axes.
  std::optional<UpAxis> up{};
  bool fixed_light = true;  ///< False only in a file that sheer wrote for a studio that followed the camera.
  std::vector<std::string> warnings{};  ///< From reading it.
};

/// `size` is for a file that gives only an angle of view. Throws `Error`.
CameraFile load_cameras(const std::filesystem::path& path, Size size = {1024, 1024});
std::string to_json(const CameraFile& file);

}  // namespace sheer
