#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "renderer/scene/pass.h"

namespace sheer::scene {

/// `OneMinusSrcAlpha`, `GL_ONE_MINUS_SRC_ALPHA` or `D3DBLEND_INVSRCALPHA`.
enum class Dialect { unity, gl, d3d };

// `State` is one of BlendFactor, BlendOp, Compare and Cull.

/// Reads a word of any dialect in any letter case, with or without its prefix; Direct3D 11 and 12 and Vulkan too.
template <class State>
std::optional<State> parse_state(std::string_view word);

/// As that dialect writes it. `Cull::off` is `GL_NONE`, though OpenGL says it with `glDisable`.
template <class State>
std::string_view state_word(State state, Dialect dialect = Dialect::unity);

/// The words of every dialect, Unity's first, from which an error can suggest the nearest.
template <class State>
std::vector<std::string_view> state_words();

/// Reads a whole number, a queue's name, or a name and an offset such as `Transparent+1`.
std::optional<int> parse_queue(std::string_view text);

/// By the nearest name: `Transparent+1`.
std::string queue_word(int queue);
std::vector<std::string_view> queue_words();

/// Reads any of the letters of `RGBA`, or `0`, `None` or `Off` for no channel.
std::optional<std::array<bool, 4>> parse_color_mask(std::string_view text);
std::string color_mask_word(const std::array<bool, 4>& mask);

}  // namespace sheer::scene
