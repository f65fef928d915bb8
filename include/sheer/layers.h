#pragma once

#include <array>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "sheer/color.h"
#include "sheer/image.h"
#include "sheer/limits.h"
#include "sheer/render.h"
#include "sheer/scene.h"

namespace sheer {

/// What a layer does to what has been drawn before it.
enum class LayerMode {
  normal,    ///< Lies behind it.
  add,       ///< Adds light from behind it, and hides nothing.
  erase,     ///< Removes as much of it as the layer's alpha says: a clip, or a fade.
  shadow,    ///< Paints on it, and not on what is drawn later.
  glow,      ///< Adds light to it, and not to what is drawn later.
  saturate,  ///< Fills the alpha that it has left. Polygons that share an edge show no seam.
  over,      ///< Lies in front of it.
};

std::string_view to_string(LayerMode mode);
/// Takes any letter case. Throws `Error`, with the nearest valid name.
LayerMode parse_layer_mode(std::string_view name);

/// The colours of a composition are numbers of the space in which it blends. This gives them for a colour in linear
/// light, such as `parse_color` returns.
StraightRgba in_color_space(StraightRgba linear, ColorSpace space);

/// A picture that is made ready once, and drawn any number of times from any threads. Copies share it.
class LayerImage {
 public:
  /// No picture.
  LayerImage() = default;
  /// Such as a rendered scene. Throws `Error` if it has no pixels.
  explicit LayerImage(Image image);
  /// With `premultiplied`, integer samples are premultiplied already, in the space in which they will be blended.
  /// Throws `Error` if there are no pixels, or the samples do not fit the size.
  explicit LayerImage(Pixels pixels, bool premultiplied = false);

  explicit operator bool() const { return state_ != nullptr; }
  Size size() const;

 private:
  friend struct LayerImageAccess;
  struct State;
  std::shared_ptr<const State> state_;
};

/// Blend state in an engine's words: Unity's, OpenGL's or Direct3D's.
struct LayerBlend {
  std::string factors;                ///< `SrcAlpha One`, or `SrcAlpha One, Zero One` to give alpha its own.
  std::string op = "Add";             ///< Likewise one operation, or two.
  StraightRgba constant{};            ///< For the factors that name it.
  bool premultiplied_output = false;  ///< Whether the source colour comes scaled by its alpha.
};

/// An image, a polygon or, with neither, a rectangle. Lengths are in pixels, from the top left.
struct Layer {
  std::string name{};  ///< For messages.
  LayerImage image{};
  std::optional<std::array<int, 4>> region{};  ///< The part of the image to draw: x, y, width, height.
  std::vector<Vec2> polygon{};                 ///< Filled by the non-zero rule.
  StraightRgba color{1, 1, 1, 1};              ///< The fill, or the image's tint, in the blending space.
  float opacity = 1;

  Vec2 at{0, 0};
  std::optional<Vec2> size{};  ///< Before `scale`. By default the image's own, or else the whole picture's.
  Vec2 scale{1, 1};            ///< A negative one mirrors the layer in place.
  float rotation_degrees = 0;  ///< Clockwise.
  /// The point of the layer's box, from (0, 0) to (1, 1), that lies at `at` and that it turns about. Without one,
  /// `at` places the top left (a polygon's origin), and the layer turns about its centre.
  std::optional<Vec2> anchor{};
  bool nearest = false;  ///< Do not filter the image.

  LayerMode mode = LayerMode::normal;
  std::optional<LayerBlend> blend{};  ///< Replaces `mode`.
};

/// Drawn into one clear target, in the order of the members. `before` and `after` are forward passes: they list the
/// back layer first, and in them `normal` and `add` draw on top.
struct Composition {
  Size size{};
  ColorSpace color_space = ColorSpace::srgb;  ///< In which to blend.
  std::vector<Layer> before{};
  std::vector<Layer> layers{};  ///< The front one first.
  StraightRgba background{};    ///< Behind `layers`, in the blending space.
  std::vector<Layer> after{};
};

struct LayerFile {
  Composition composition;
  std::vector<std::filesystem::path> files;        ///< Every file that was read, the layer file first.
  std::vector<std::filesystem::path> named_files;  ///< As in `SceneInfo`.
  std::vector<std::string> warnings;               ///< Of the scenes that it names.
};

/// Reads a layer file and its images, and renders its scenes. Throws `Error`, which names the layer.
LayerFile load_layers(const std::filesystem::path& path, const LoadOptions& options = {}, int threads = 0);

struct ComposeOptions {
  Backend backend = Backend::cpu;
  int threads = 0;  ///< 0 takes every core. The picture does not depend on it.
  Limits limits{};
};

/// The picture, in the composition's colour space. Throws `Error`, which names the layer.
Image compose(const Composition& composition, const ComposeOptions& options = {});

/// The same into `out`, whose memory is reused if it has the right size.
void compose(const Composition& composition, const ComposeOptions& options, Image& out);

}  // namespace sheer
