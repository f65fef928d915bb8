#pragma once

#include "formats/json/document.h"
#include "renderer/scene/pass.h"

/// Engines' state words, in any dialect and letter case.
namespace sheer::models {

/// The text of the keys `blend` and `blend_op`. They throw `Error` with the cause alone.
void parse_factors(std::string_view text, scene::BlendState& blend);
void parse_operations(std::string_view text, scene::BlendState& blend);

/// From the keys `blend` ("SrcAlpha OneMinusSrcAlpha, One OneMinusSrcAlpha"), `blend_op` ("Add, Max") and
/// `blend_color` of `object`, all optional. Its other keys are the caller's business.
scene::BlendState read_blend_state(const json::Value& object, ColorSpace space);

/// A pass, with what `value` does not say taken from `defaults`.
scene::Pass read_pass(const json::Value& value, ColorSpace space, const scene::Pass& defaults);

/// A number, a name, or both: `Transparent+1`.
int read_queue(const json::Value& value);

}  // namespace sheer::models
