#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "realtime/engine/blend_math.h"
#include "realtime/engine/executor.h"
#include "realtime/engine/plan.h"
#include "support/pixel_view.h"

namespace sheer::test {

/// One `pixel_view`, on a clear background.
inline frame::Frame pixel_frame(Technique technique = Technique::sorted, int width = 8, int height = 8) {
  frame::Frame frame;
  frame.technique = technique;
  frame.views.push_back({pixel_view(width, height), {}});
  return frame;
}

/// A rectangle that faces the camera, from (box.x, box.y) to (box.z, box.w).
inline scene::Geometry pane(float distance, glm::vec4 box = {0, 0, 8, 8}) {
  return sheet(
      1, [&](float u, float v) { return glm::vec3(glm::mix(box.x, box.z, u), glm::mix(box.y, box.w, v), distance); });
}

/// To the frame's last view.
inline scene::Instance& add(frame::Frame& frame, scene::Geometry geometry, scene::Material material) {
  add(frame.views.back().view, std::move(geometry), std::move(material));
  return frame.views.back().view.instances.back();
}

inline scene::Material with_passes(glm::vec4 color, std::vector<scene::Pass> passes) {
  scene::Material material = paint(color);
  material.passes = std::move(passes);
  return material;
}

inline scene::Material leaf(glm::vec4 color) {
  scene::Material material = paint(color);
  material.alpha_mode = AlphaMode::mask;
  return material;
}

inline scene::Pass blending(scene::BlendEquation color, scene::BlendEquation alpha) {
  return {.blend = {color, alpha, {}}, .depth_write = false, .cull = scene::Cull::off};
}

inline engine::Plan plan_of(const frame::Frame& frame) {
  Cache textures;
  return engine::make_plan(frame, textures);
}

template <class Executor>
Image run_plan(Executor& executor, const frame::Frame& frame, const engine::Plan& plan) {
  Cache textures;
  Stopwatch stopwatch;
  Image image(frame.views[0].view.width, frame.views[0].view.height);
  executor.run(frame, plan, textures, image, stopwatch);
  return image;
}

inline Image draw(const frame::Frame& frame) {
  engine::Executor executor;
  return run_plan(executor, frame, plan_of(frame));
}

inline testing::AssertionResult is_near(PremulRgba got, PremulRgba wanted, float tolerance = 1e-5F) {
  const glm::vec4 error = glm::abs(engine::channels_of(got) - engine::channels_of(wanted));
  if (error.r <= tolerance && error.g <= tolerance && error.b <= tolerance && error.a <= tolerance) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "got " << got.r << ' ' << got.g << ' ' << got.b << ' ' << got.a << ", wanted "
                                     << wanted.r << ' ' << wanted.g << ' ' << wanted.b << ' ' << wanted.a;
}

inline testing::AssertionResult is_near(const Image& got, const Image& wanted, float tolerance) {
  for (int y = 0; y < got.height(); ++y) {
    for (int x = 0; x < got.width(); ++x) {
      if (auto result = is_near(got.at(x, y), wanted.at(x, y), tolerance); !result)
        return result << " at " << x << ',' << y;
    }
  }
  return testing::AssertionSuccess();
}

/// Seeded choices.
class Dice {
 public:
  explicit Dice(unsigned seed) : engine_(seed) {}
  int below(int count) { return static_cast<int>(engine_() % count); }
  float between(float low, float high) { return low + (high - low) * static_cast<float>(below(1 << 20)) / (1 << 20); }
  template <class Enum>
  Enum up_to(Enum last) {
    return static_cast<Enum>(below(static_cast<int>(last) + 1));
  }
  /// One that an 8-bit target can hold.
  glm::vec4 color() { return glm::vec4{below(256), below(256), below(256), below(256)} / 255.0F; }

  scene::BlendEquation equation() {
    const auto last = scene::BlendFactor::src_alpha_saturate;
    return {up_to(last), up_to(last), below(2) == 0 ? scene::BlendOp::add : up_to(scene::BlendOp::max)};
  }

  /// Each test is off half of the time, or little would ever be drawn.
  scene::Pass pass() {
    const glm::vec4 constant = color();
    scene::Pass pass{.blend = {equation(), equation(), {constant.r, constant.g, constant.b, constant.a}}};
    if (below(2) == 0) pass.alpha_test = up_to(scene::Compare::always);
    if (below(2) == 0) pass.depth_test = up_to(scene::Compare::always);
    if (below(2) == 0) pass.color_mask = {below(2) == 0, below(2) == 0, below(2) == 0, below(2) == 0};
    pass.depth_write = below(2) == 0;
    pass.cull = up_to(scene::Cull::off);
    pass.premultiplied_output = below(2) == 0;
    return pass;
  }

 private:
  std::mt19937 engine_;
};

}  // namespace sheer::test
