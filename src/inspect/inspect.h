#pragma once

#include <functional>

#include "light/environment.h"
#include "sheer/inspect.h"
#include "world/prepared_scene.h"

namespace sheer::inspect {

Difference difference(const Image& a, const Image& b);

/// Renders the scene whose settings are `file`.
using RenderFunction = std::function<void(const RenderOptions&, Image&)>;
std::vector<TechniqueResult> compare(const scene::StageSettings& file, const RenderOptions& options,
                                     const RenderFunction& render);

/// The HTML of `save_report`.
std::string report_page(const std::vector<TechniqueResult>& results, std::string_view title);

/// Fills in `explanation`, whose `x` and `y` are set.
void explain(const world::PreparedScene& prepared, const RenderOptions& options,
             const std::shared_ptr<const light::Environment>& environment, Explanation& explanation);

std::string_view fate_name(ExplainedFragment::Fate fate);
std::string as_text(const Explanation& explanation);

}  // namespace sheer::inspect
