#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sheer/color.h"
#include "sheer/image.h"
#include "sheer/render.h"
#include "sheer/scene.h"

namespace sheer {

/// The technique that `render` would use.
Technique technique_of(const Scene& scene, const RenderOptions& options = {});

/// Where a render looks from.
struct CameraPose {
  Vec3 position{};
  Vec3 target{};  ///< On the line of sight, as deep as the middle of the scene.
  bool orthographic = false;
  float fov_degrees = 0;  ///< Vertical. If orthographic, the angle that is as high as the view at `target`.
  UpAxis up = UpAxis::y;  ///< Never `automatic`.
};

/// The camera that `render` would use; of several, the one drawn first. Throws `Error`.
CameraPose camera_pose(const Scene& scene, const RenderOptions& options = {});

/// How far one picture is from another, over the four channels of linear premultiplied colour, in 255ths.
struct Difference {
  double rms = 0;
  double max = 0;
  double wrong_share = 0;  ///< Of the pixels, from 0 to 1: those in which a channel is off by more than 2.
};

/// Throws `Error` if the sizes differ.
Difference difference(const Image& a, const Image& b);

struct TechniqueResult {
  Technique technique = Technique::exact;
  std::optional<AntiAliasing> aa;  ///< Not set for `exact`, unless supersampling had to stand in for it.
  Image image;
  Difference error;         ///< From `exact`.
  double milliseconds = 0;  ///< Of one frame, once the textures are prepared.

  /// The causes of an error, each as an RMS in 255ths. They need not add up to it, since one may hide another.
  struct Causes {
    double order = 0;     ///< Layers that are out of order, merged or dropped.
    double edges = 0;     ///< Too few samples on the edges of triangles.
    double coverage = 0;  ///< Alpha that was turned into all or nothing.
    double glass = 0;     ///< Refraction, which none has, and the tint where the technique has no room for one.
  };
  Causes causes{};
  Causes all_sides{};  ///< Over this view and those a quarter, a half and three quarters of a turn from it.
  double popping = 0;  ///< The largest jump of the error that was found between two views a quarter of a degree apart.
  std::array<int, 2> worst_pixel{};

  /// What an engine would pay for a frame.
  struct Cost {
    int passes = 0;           ///< Over the translucent triangles or the whole screen.
    int bytes_per_pixel = 0;  ///< Beyond the picture and its depth, with colours in half floats.
    std::uint64_t fragments_shaded = 0;
  };
  Cost cost{};
  int rank = 0;  ///< From 1, by `all_sides` and `popping`. Techniques that give the same pictures have the same.
  std::string recommendation{};  ///< Why to choose it; empty for all but one.
};

/// Renders `exact` and then every other technique, by default all with `msaa4`; or only `options.technique` if that is
/// set. The other options hold wherever they apply. Where `exact` cannot draw a blend, the first result has each
/// fragment blended in depth order, under `ssaa16`. Throws `Error`.
std::vector<TechniqueResult> compare(const Scene& scene, const RenderOptions& options = {});

/// What the rank goes by, in 255ths: `all_sides` and `popping`, added as squares.
double score(const TechniqueResult& result);

/// The command that explains a pixel under that technique, but for its `--pixel`. `start` names the file, and has the
/// flags that all techniques share: `sheer explain tree.glb --zoom 2`.
std::string explain_command(const TechniqueResult& result, std::string_view start);

/// The results of `compare`, as `sheer compare` prints them. Throws `Error` if there are none.
std::string to_string(const std::vector<TechniqueResult>& results, std::string_view explain_start);

/// Writes the results of `compare` as one HTML page that needs no other file. `title` is plain text.
/// `explain_command` starts the command that the page offers for a pixel: `sheer explain tree.glb --zoom 2`.
/// Throws `Error`, and then a file that was there is as it was.
void save_report(const std::vector<TechniqueResult>& results, std::string_view title, const std::filesystem::path& path,
                 std::string_view explain_command);

/// One triangle's part in one pixel.
struct ExplainedFragment {
  enum class Fate {
    shown,
    hidden,             ///< Behind others or, under an ordered technique, drawn and then covered.
    failed_alpha_test,  ///< Or given no samples by `alpha-to-coverage`.
    failed_depth_test,
    no_color,  ///< Its pass writes only depth, or a mask.
  };
  std::string object, material, camera;
  std::uint32_t triangle = 0;
  bool back_facing = false;
  double depth = 0;      ///< From the camera's plane, in the scene's units. A skybox's is infinite.
  float coverage = 0;    ///< The part of the pixel that it covers, hidden or not.
  StraightRgba color;    ///< Its own. Additive light has a colour, and alpha 0.
  Vec3 transmittance{};  ///< How much of the red, green and blue behind it gets through, where it covers.
  float share = 0;       ///< How much of its colour is in the pixel.
  PremulRgba adds{};     ///< Under `exact`, its part of the pixel.
  Fate fate = Fate::shown;

  // Under an ordered technique only.
  int pass = 0;           ///< Which of its object's passes drew it, from 0.
  std::string target;     ///< What it was drawn into: `picture`, or a target that is combined later.
  PremulRgba after;       ///< That target's pixel once it was drawn.
  std::string order_key;  ///< The key that put its object where it is, such as `queue`; on its first fragment only.
  std::string order;      ///< The same as a sentence, with the object before it and the values of both.
};

/// `shown`, `failed depth test`, and so on.
std::string_view to_string(ExplainedFragment::Fate fate);

struct Explanation {
  int x = 0, y = 0;
  Technique technique = Technique::exact;
  ColorSpace space = ColorSpace::linear;  ///< Of every colour here.

  /// The right pixel, and its fragments from front to back. No colour if `exact` cannot draw the scene's blends.
  std::optional<PremulRgba> exact_color;
  std::vector<ExplainedFragment> exact_fragments;
  /// With what those fragments add, these two give `exact_color`: the background through them all, and what
  /// refraction, traced light and the ground change.
  PremulRgba background_adds{}, light_adds{};

  /// The technique's pixel, and its fragments in the order drawn. Empty under `exact`.
  std::optional<PremulRgba> color;
  std::vector<ExplainedFragment> fragments;

  /// Where and why the two differ, and any other trap that the pixel fell into. One sentence each.
  std::vector<std::string> findings;
};

/// Why the pixel `x` from the left and `y` from the top came out as it did. Always on the CPU. Throws `Error`.
Explanation explain(const Scene& scene, const RenderOptions& options, int x, int y);

/// As `sheer explain` prints it.
std::string to_string(const Explanation& explanation);

}  // namespace sheer
