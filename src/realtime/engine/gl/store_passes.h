#pragma once

#include <string_view>
#include "realtime/engine/plan.h"

namespace sheer::engine::gl {

/// Where a stored pass's shader puts its fragments; see store.glsl.
enum class Store { none, peel, append, mlab, moments, moment_sum };

/// One of the passes in which a GPU runs a `Composite`. It draws into float targets of its own, which have numbers.
struct StorePass {
  static constexpr int kPicture = -1;

  std::string what;                           // for people
  std::vector<int> outputs;                   // or `kPicture`: the `Composite`'s target
  std::vector<std::pair<int, float>> clears;  // before it, to that value in every channel
  scene::BlendEquation blend;
  Store store = Store::none;   // the stored passes are drawn, or if `none`, the whole target
  std::string_view combine{};  // the shader for that
  std::array<int, 2> inputs{};
};

std::vector<StorePass> store_passes(const Composite& step);

/// A stored pass with the state that it has in `pass`.
DrawPass with_state_of(const StorePass& pass, DrawPass step);

}  // namespace sheer::engine::gl
