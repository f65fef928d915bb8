#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "base/cache.h"
#include "renderer/frame/frame.h"
#include "renderer/geometry/draw_order.h"
#include "renderer/scene/pass.h"

namespace sheer::engine {

/// A colour buffer of the frame's size. All targets share one depth buffer, and have as many samples as it has.
struct RenderTarget {
  std::string name;
  TargetFormat format = TargetFormat::float32;
};

struct ClearColor {
  int target = 0;
  PremulRgba color;
};

/// To the far plane.
struct ClearDepth {};

/// What a fragment hands to the blend. (c, a) is its `material::Output::straight`, which the alpha test sees;
/// k is `color_scale` and m is `alpha_scale`.
enum class Source {
  straight,       // (c * k, a * m)
  premultiplied,  // (c * a * k, a * m)
  solid,          // (c * k, m)
  alpha,          // a * m in all four channels
  // `premultiplied` times clamp(10 / (1e-5 + (z / 5)^2 + (z / 200)^6), 0.01, 3000), where z is the distance from the
  // camera's plane: McGuire and Bavoil's equation 7.
  weighted,
  // Tinted glass: `premultiplied`, with a second source that multiplies the target's colour, channel by channel.
  tinted,
};

inline bool is_premultiplied(Source source) {
  return source == Source::premultiplied || source == Source::weighted || source == Source::tinted;
}

/// What the alpha test compares with. For all but `fixed`, the pass sees an alpha of 1 above it, and else 0.
enum class Threshold { fixed, hashed, dither };

/// One pass over one of a view's draws.
struct DrawPass {
  std::uint32_t view = 0, instance = 0;
  int target = 0;
  scene::Pass pass;  // `source` stands for its `premultiplied_output`
  Source source = Source::straight;
  float color_scale = 1, alpha_scale = 1;  // the material's `fade` and `blend_amount` are folded into these
  bool alpha_to_coverage = false;          // `a` picks the samples, and the source's alpha is left as it is
  bool at_far_plane = false;               // every fragment has the depth of a cleared buffer
  Threshold threshold = Threshold::fixed;
  bool stored = false;  // its fragments are not blended, but wait for the next `Composite`
  bool operator==(const DrawPass&) const = default;
};

/// Makes a premultiplied colour from the same sample of other targets, and blends it into `target` with
/// One, OneMinusSrcAlpha. With p and q for `sources`, the colour is:
struct Combine {
  enum class Kind {
    group,     // p * amount
    weighted,  // (p.rgb / max(p.a, 1e-5), 1) * (1 - q.a): p is the weighted sum, q what is revealed
    ssam,      // (p.rgb, 1) * m * m, where m = lerp(min(q.r, 1), min(q.a, 1), amount): p is foliage, q the mask
    alpha,     // (p.a, p.a, p.a, 1)
    saturate,  // (min(p.rgb, 1), min(p.a, 1))
    unmatte,   // (max(p.rgb - (1 - p.a), 0), p.a): p was drawn over white
  };
  Kind kind = Kind::group;
  int target = 0;
  std::array<int, 2> sources{};  // never `target`; both the same if there is only p
  float amount = 1;
};

/// Lays the fragments of the stored passes before it over `target`. A GPU may have to run those passes several times.
struct Composite {
  enum class Method {
    peel,         // Everitt 2001: the nearest `layers` depths
    linked_list,  // Yang and others 2010: all that fit a pool of `layers` for each sample
    mlab,         // Salvi and Vaidyanathan 2014: `layers`, of which the last takes in the overflow
    moments,      // Münstermann and others 2018: four power moments of the absorbance
    every,        // each with its own blend, from back to front; a reference, for the CPU alone
  };
  Method method = Method::peel;
  int target = 0;
  std::uint32_t view = 0;
  int layers = 4;
  glm::vec3 warp{0};  // for `moments`, ln(distance + x) * y + z runs from -1 to 1
};

/// How often a GPU runs the stored passes.
inline int geometry_passes(const Composite& step) {
  return step.method == Composite::Method::peel ? step.layers : step.method == Composite::Method::moments ? 2 : 1;
}

using Step = std::variant<ClearColor, ClearDepth, DrawPass, Combine, Composite>;

/// A frame as plain steps, for any executor. Each target, and depth, is cleared before it is used.
struct Plan {
  AntiAliasing aa = AntiAliasing::none;  // the frame's, or what its technique implies
  int frames = 1;                        // that are averaged, each with its thresholds shifted further
  std::vector<RenderTarget> targets;
  std::vector<Step> steps;
  int result = 0;                           // the target whose samples are averaged into the picture
  std::vector<geometry::SortedDraw> order;  // every draw of every view, for explanations
};

/// Throws `Error` if the frame's technique rules out its anti-aliasing or its readout.
/// `cache` serves to find the foliage's mean colour.
Plan make_plan(const frame::Frame& frame, Cache& cache);

}  // namespace sheer::engine
