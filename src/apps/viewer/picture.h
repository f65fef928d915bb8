#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "apps/viewer/view_flags.h"
#include "sheer/inspect.h"

namespace sheer::viewer {

/// All that decides what the window shows.
struct Request {
  ViewFlags flags;  // with `--size`
  Technique technique = Technique::exact;
  bool split = false;
  int load = 0;  // counts the times that the file has been read
  bool operator==(const Request&) const = default;
};

/// Opaque sRGB bytes, four a pixel: the PNG of a render as it looks on a chequerboard.
using ScreenPixels = std::vector<std::uint8_t>;

struct Picture {
  Request request;
  Size size;  // less than the request's, for a draft
  Image image;
  ScreenPixels shown;
  ScreenPixels exact;  // for a split view; empty if `exact` cannot draw the scene
  std::string why_no_exact;
  std::optional<Difference> error;  // from `exact`, in a split view
  double milliseconds = 0;          // of the technique alone
  double all_milliseconds = 0;
};

/// Traced light is shown with few samples first.
struct Refinement {
  std::optional<int> samples;  // if unset, those of the request
  std::function<void(double)> progress;
};

/// Renders at `scale` times the request's size. Throws `Error`.
Picture take_picture(Renderer& renderer, const Scene& scene, const Request& request, double scale,
                     const Refinement& refinement = {});

/// The scale at which the next draft should come quickly enough to steer by, if one at `scale` took `milliseconds`.
double next_draft_scale(double scale, double milliseconds);

}  // namespace sheer::viewer
