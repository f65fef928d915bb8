#pragma once

#include <array>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sheer/color.h"
#include "sheer/image.h"
#include "sheer/limits.h"
#include "sheer/scene.h"

namespace sheer {

enum class Technique {
  exact,
  sorted,
  alpha_test,
  prepass,
  two_pass,
  zwrite,
  alpha_to_coverage,
  weighted,
  ssam,
  peel,
  linked_list,
  mlab,
  moments,
  hashed,
  dither
};
enum class AntiAliasing { none, edge, msaa4, ssaa16, ssaa256 };
enum class Backend { cpu, gl };
enum class ToneMap { neutral, aces, none };
/// `automatic` is that of the model's format: z for STL, 3MF, STEP and IGES, and else y.
enum class UpAxis { y, z, x, minus_y, automatic };

/// `fast` lights each surface by itself. `shadowed` adds soft shadows and some bounced light, with no rays and no
/// noise. `traced` follows rays, for shadows, reflections, bounced light and refraction.
enum class LightMode { fast, traced, shadowed };

/// `automatic` uses Open Image Denoise if it is there, and else takes more samples and filters their grain.
enum class Denoise { automatic, on, off };

/// The built-in lights. `flags` has dark panels, which outline glass and white things.
enum class Studio { standard, soft, contrast, flags };

/// How Gaussian splats are sorted: by their centres, as in training, or along each ray, which does not pop.
enum class SplatOrder { center, pixel };

/// What an ordered technique draws into. `unorm8` clamps and rounds at each draw, as most engines' targets do.
/// `srgb8` rounds colour on the sRGB curve, as their targets for linear light do.
enum class TargetFormat { float32, unorm8, srgb8 };
/// Which target to read out. All but `picture` need `Technique::ssam`.
enum class Target { picture, ssam_opaque, ssam_mask, ssam_foliage };
/// `rgb` and `alpha` read a target raw, as an opaque image: its colour not divided by its alpha, or its alpha as a
/// grey that a PNG holds as it is (0.25 as 64).
enum class Channels { rgba, rgb, alpha };

/// The names that the command line and scene files use: `alpha-test`, `msaa4`.
std::string_view to_string(Technique technique);
std::string_view to_string(AntiAliasing aa);
/// These take any letter case, and `_` for `-`. They throw `Error`, with the nearest valid name.
Technique parse_technique(std::string_view name);
AntiAliasing parse_anti_aliasing(std::string_view name);

struct Size {
  int width = 0, height = 0;
  bool operator==(const Size&) const = default;
};

/// A camera by its intrinsics and its pose.
struct PinholeCamera {
  /// Row by row, in OpenGL's convention: the camera looks down its -z, with +y up. For OpenCV's, negate columns 1
  /// and 2.
  Matrix4 world_from_camera{};
  /// Focal lengths in pixels; if orthographic, the pixels in one unit. If both are 0, the line of sight meets the
  /// middle of the picture, and the lens is that of `CameraOptions`: its field of view, or its `pixels_per_unit`.
  double fx = 0, fy = 0;
  double cx = 0, cy = 0;  ///< In pixels from the picture's top left corner, so the first pixel's centre is at 0.5.
  /// Of the picture that those four are for, and by default of the render. If 0, they are for any size.
  Size size{};
  bool orthographic = false;
  std::optional<std::array<double, 2>> clip{};  ///< The nearest and farthest depths that show; by default all.
  bool operator==(const PinholeCamera&) const = default;
};

/// Where a fitted model goes in the room that is left over.
enum class Align { center, top, bottom, left, right };

/// Where to look from. With nothing set: a scene file's own cameras, or else a three-quarter view that fits the model.
/// With both `position` and `target`, nothing is fitted.
struct CameraOptions {
  // Where it stands.
  std::optional<int> index{};              ///< The file's camera, with the image's aspect ratio.
  std::optional<PinholeCamera> pinhole{};  ///< In place of a fit.
  std::optional<float> azimuth_degrees{}, elevation_degrees{};
  std::optional<Vec3> position{}, target{};

  // Its lens.
  std::optional<float> fov_degrees{};  ///< Vertical.
  float zoom = 1;
  bool orthographic = false;
  std::optional<float> pixels_per_unit{};  ///< An orthographic view at that scale.
  std::optional<double> near{}, far{};     ///< The least and the greatest depth that shows; by default all does.
  bool uncropped = false;                  ///< Widen a file's camera until all of its own frame shows.

  // The model's space.
  UpAxis up = UpAxis::automatic;
  /// What `automatic` means for the models of a format, by its extension: `{"stl", UpAxis::z}`.
  std::map<std::string, UpAxis> up_by_format{};
  /// Cameras and data maps are in a space where the rest pose just fits the cube from -0.5 to 0.5.
  bool normalize = false;

  // The fit. To hold it steady over the frames of a movie, give every frame the same values of the last five.
  std::optional<float> margin{};  ///< The share of the picture that a fit leaves empty on each side; 0.04.
  Align align = Align::center;
  std::vector<double> fit_times_seconds{};    ///< Fit the poses at all these times, in place of the frame's own.
  std::vector<std::string> fit_animations{};  ///< The animation of each of those times; by default the frame's own.
  bool fit_all_azimuths = false;              ///< Leave room for a full turn about the up axis.
  std::optional<Vec3> pivot{};      ///< A point on the axis of that turn; by default `target`, or the model's middle.
  bool fit_all_directions = false;  ///< Stay at one distance from the model's middle, with room from every side.

  bool operator==(const CameraOptions&) const = default;
};

/// The constants of the screen-space alpha mask.
struct SsamOptions {
  std::optional<float> alpha_reference;       ///< Foliage with less alpha draws no colour; 96/255.
  std::optional<float> sum_weight;            ///< The mask is `lerp(greatest alpha, sum of alphas, this)`; 0.85.
  std::optional<StraightRgba> foliage_color;  ///< Where no foliage colour was drawn; the foliage's mean.
};

/// An unseen floor under the model, which shows only its shadow.
struct Ground {
  float opacity = 0.8F;    ///< Of a full shadow, from 0 to 1.
  float softness = 0.25F;  ///< From 0 to 1.
};

/// Lines along a model's creases, borders and silhouettes.
struct Edges {
  std::optional<float> width{};                ///< In pixels; 1.5 in a picture of 1024, and at least 1.
  StraightRgba color{0.01F, 0.01F, 0.01F, 1};  ///< Its alpha is ignored.
  float crease_degrees = 30;                   ///< Faces that meet at a larger angle make a crease.
};

/// What is not set comes from the scene file, or else is the default given here.
struct RenderOptions {
  // The picture.
  std::optional<Size> size{};                ///< 1024x1024.
  std::optional<StraightRgba> background{};  ///< Clear.
  /// A photograph in place of that colour, scaled to cover the picture. If no size is set, the picture has its size.
  std::filesystem::path background_file{};
  std::shared_ptr<const Pixels> background_pixels{};  ///< The same from memory.
  CameraOptions camera{};

  // How transparency is resolved.
  std::optional<Technique> technique{};  ///< `exact`; `sorted` with passes, an `aa` or a `target_format`.
  std::optional<AntiAliasing> aa{};      ///< For the techniques other than `exact`; `none`.
  /// For each pixel, the layers that `peel` and `mlab` keep (4), or the fragments in the pool of `linked_list` (8).
  std::optional<int> layers{};
  std::optional<int> taa_frames{};  ///< How many frames of `hashed` or `dither` to average; 1.
  Backend backend = Backend::cpu;
  std::optional<ColorSpace> color_space{};      ///< In which to blend; `linear`.
  std::optional<TargetFormat> target_format{};  ///< For the techniques other than `exact`; `float32`.
  SsamOptions ssam{};
  Target target = Target::picture;
  Channels channels = Channels::rgba;

  // Splats and point clouds.
  SplatOrder splat_order = SplatOrder::center;
  std::optional<float> point_size{};  ///< The width of a cloud's points, in pixels; by their spacing.

  // The pose.
  std::optional<double> time_seconds{};  ///< The rest pose.
  std::string animation{};               ///< A name or a number; the first one.
  std::string variant{};
  /// Names of nodes, in which `*` stands for any text and `?` for one byte. Each takes the nodes below it along.
  /// `only` leaves out all the others. A name that matches no node is an `Error`.
  std::vector<std::string> hide{}, only{};

  // The model's look.
  std::optional<StraightRgba> color{};  ///< Of the surfaces that have no material or colour of their own; a mid grey.
  std::optional<Edges> edges{};

  // Where the light comes from.
  std::filesystem::path environment{};                 ///< An equirectangular `.hdr` or `.exr`; the built-in studio.
  std::shared_ptr<const Pixels> environment_pixels{};  ///< The same from memory.
  /// In place of an environment or the studio: the same light from every side. A white surface shows in this colour.
  std::optional<Vec3> ambient{};
  std::optional<Studio> studio{};  ///< `standard`.
  bool fixed_light = false;        ///< Keep the studio still in the world, where it would follow the camera.
  float environment_degrees = 0;   ///< Turns the environment or the studio about the up axis.
  bool show_environment = false;   ///< As the background.
  bool lamps = true;               ///< Whether the file's own lights shine.

  // How it reaches the picture.
  std::optional<LightMode> light{};  ///< `shadowed` under `exact`, and else `fast`.
  std::optional<int> samples{};      ///< Paths for each pixel under `traced`; as many as its noise asks for.
  Denoise denoise = Denoise::automatic;
  std::optional<Ground> ground{};
  float exposure_stops = 0;
  ToneMap tone_map = ToneMap::neutral;

  // The work.
  int threads = 0;  ///< 0 takes every core. The picture does not depend on it.
  Limits limits{};
  /// Called now and then during a traced frame, on the thread that called `render`, with the share that is done.
  /// What it throws ends the frame, and is passed on.
  std::function<void(double)> progress{};
};

struct MapOptions;  // in sheer/maps.h
struct DataMap;

struct StageTime {
  std::string name;
  double milliseconds = 0;
};

/// Renders frame after frame, and keeps its working memory between them. One thread at a time may use it.
class Renderer {
 public:
  Renderer();
  Renderer(Renderer&&) noexcept;
  Renderer& operator=(Renderer&&) noexcept;
  ~Renderer();

  /// Draws into `out`, whose memory is reused if it has the right size. Throws `Error`.
  void render(const Scene& scene, const RenderOptions& options, Image& out);

  /// The same, with one data map for each that `wanted` lists.
  void render(const Scene& scene, const RenderOptions& options, Image& out, const MapOptions& wanted,
              std::vector<DataMap>& maps);

  /// The maps alone, which takes less time.
  void render_maps(const Scene& scene, const RenderOptions& options, const MapOptions& wanted,
                   std::vector<DataMap>& maps);

  /// The camera that `render` would draw with; of several, the first. Throws `Error`.
  PinholeCamera camera(const Scene& scene, const RenderOptions& options);

  /// What was odd about the last frame, such as that nothing showed in it: one line each. For a scene that was loaded
  /// as `strict`, `render` throws them.
  const std::vector<std::string>& warnings() const;

  /// If nothing showed in the last picture, the likely cause. Otherwise it is empty.
  const std::string& why_blank() const;

  /// How long each stage of the last frame took.
  const std::vector<StageTime>& stage_times() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// One picture. Throws `Error`.
Image render(const Scene& scene, const RenderOptions& options = {});

}  // namespace sheer
