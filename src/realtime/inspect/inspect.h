#pragma once

#include <functional>

#include "renderer/geometry/prepared_scene.h"
#include "renderer/light/environment.h"
#include "sheer/inspect.h"

namespace sheer::inspect {

Difference difference(const Image& a, const Image& b);

/// A scene, and what `compare` needs to draw it from any side.
struct Subject {
  const geometry::PreparedScene& prepared;
  CameraPose pose;
  std::shared_ptr<const light::Environment> environment;
  std::function<void(const RenderOptions&, Image&)> render;   // as a user's render would
  std::function<void(const std::function<void()>&)> work_on;  // runs other work on its threads, and names it in errors
};

std::vector<TechniqueResult> compare(const Subject& subject, const RenderOptions& options);

/// The HTML of `save_report`.
std::string report_page(const std::vector<TechniqueResult>& results, std::string_view title,
                        std::string_view explain_command);

/// Fills in `explanation`, whose `x` and `y` are set.
void explain(const geometry::PreparedScene& prepared, const RenderOptions& options,
             const std::shared_ptr<const light::Environment>& environment, Explanation& explanation);

std::string_view fate_name(ExplainedFragment::Fate fate);
std::string as_text(const Explanation& explanation);

}  // namespace sheer::inspect
