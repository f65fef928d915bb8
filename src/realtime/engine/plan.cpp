#include "realtime/engine/plan.h"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <span>

#include "base/fail.h"
#include "realtime/engine/techniques.h"
#include "renderer/geometry/bounds.h"

namespace sheer::engine {
namespace {

constexpr int kPicture = 0;

AntiAliasing anti_aliasing_of(const frame::Frame& frame) {
  if (frame.technique != Technique::alpha_to_coverage) return frame.aa;
  if (frame.aa != AntiAliasing::none && frame.aa != AntiAliasing::msaa4) {
    fail("alpha-to-coverage needs the anti-aliasing msaa4, not {}", to_string(frame.aa));
  }
  return AntiAliasing::msaa4;
}

std::optional<Composite::Method> method_of(const frame::Frame& frame) {
  if (frame.in_depth_order) return Composite::Method::every;
  switch (frame.technique) {
    case Technique::peel:
      return Composite::Method::peel;
    case Technique::linked_list:
      return Composite::Method::linked_list;
    case Technique::mlab:
      return Composite::Method::mlab;
    case Technique::moments:
      return Composite::Method::moments;
    default:
      return std::nullopt;
  }
}

bool tints(const frame::Frame& frame) { return draws_tint(frame.technique) && !frame.lighting.grey_glass; }

/// A tint needs something behind it. Where the background is clear, that is white, as it is under `exact`.
bool needs_white_matte(const frame::Frame& frame) {
  if (frame.background.a >= 1 || frame.format != TargetFormat::float32 || frame.readout != Target::picture ||
      !tints(frame))
    return false;
  bool tinted = false;
  for (const frame::CameraView& camera : frame.views) {
    for (const scene::Instance& instance : camera.view.instances) {
      if (!instance.material->passes.empty()) return false;  // their blends would see the white
      tinted = tinted || has_tint(instance);
    }
  }
  return tinted;
}

/// Turns the draw order into steps. The state of each pass is the business of techniques.h.
class Planner {
 public:
  Planner(const frame::Frame& frame, Cache& cache) : frame_(frame), textures_(cache), method_(method_of(frame)) {}

  Plan make() {
    plan_.aa = anti_aliasing_of(frame_);
    target_named("picture", frame_.format);
    if (frame_.technique == Technique::hashed || frame_.technique == Technique::dither)
      plan_.frames = frame_.taa_frames;
    const bool matte = needs_white_matte(frame_);
    const float white = matte ? 1 - frame_.background.a : 0;
    background_ = {frame_.background.r + white, frame_.background.g + white, frame_.background.b + white,
                   frame_.background.a};
    std::vector<std::uint32_t> views(frame_.views.size());
    std::iota(views.begin(), views.end(), 0);
    std::ranges::stable_sort(views, {}, [&](std::uint32_t view) { return frame_.views[view].keys.depth; });
    for (const std::uint32_t view : views) add_view(view, view == views.front());
    if (frame_.readout != Target::picture) stop_at_readout();
    if (matte) {
      plan_.result = cleared("without white", frame_.format, {});
      plan_.steps.emplace_back(Combine{Combine::Kind::unmatte, plan_.result, {kPicture, kPicture}});
    }
    return std::move(plan_);
  }

 private:
  /// The picture or a group, while it is being drawn.
  struct Level {
    const scene::Group* group = nullptr;
    int nesting = 0;
    int target = kPicture;
  };
  using Draws = std::vector<std::uint32_t>;

  void add_view(std::uint32_t index, bool first) {
    const frame::CameraView& camera = frame_.views[index];
    const scene::CameraClear clear = first ? scene::CameraClear::color_and_depth : camera.keys.clear;
    if (clear == scene::CameraClear::color_and_depth) plan_.steps.emplace_back(ClearColor{kPicture, background_});
    if (clear != scene::CameraClear::nothing) plan_.steps.emplace_back(ClearDepth{});

    std::vector<geometry::SortedDraw> order =
        geometry::draw_order(camera.view, camera.keys, plan_.aa == AntiAliasing::edge);
    for (geometry::SortedDraw& place : order) place.view = index;
    if (!order.empty() && !plan_.order.empty()) {
      const bool tied = frame_.views[plan_.order.back().view].keys.depth == camera.keys.depth;
      order.front().decided_by = tied ? geometry::OrderKey::listing : geometry::OrderKey::camera_depth;
    }
    plan_.order.insert(plan_.order.end(), order.begin(), order.end());
    view_ = index;
    foliage_color_.reset();
    add_level(order, {});
  }

  void add_level(std::span<const geometry::SortedDraw> order, const Level& level) {
    if (frame_.in_depth_order) return add_every_fragment(order, level);
    const Draws foliage = foliage_among(order, level);
    const auto transparent = std::ranges::find_if(order, [&](const geometry::SortedDraw& place) {
      const scene::Group* group = geometry::group_inside(level.group, instance_at(place.instance));
      return (group != nullptr ? geometry::phase_of(group->queue) : place.phase) == geometry::Phase::transparent;
    });
    if (frame_.technique != Technique::ssam) return add_in_order(order, level);

    add_in_order({order.begin(), transparent}, level);
    const bool wanted_for_readout = frame_.readout != Target::picture && level.group == nullptr && !ssam_combine_;
    if (!foliage.empty() || wanted_for_readout) add_ssam(foliage, level);
    add_in_order({transparent, order.end()}, level);
  }

  Draws foliage_among(std::span<const geometry::SortedDraw> order, const Level& level) const {
    Draws foliage;
    for (const geometry::SortedDraw& place : order) {
      const scene::Instance& instance = instance_at(place.instance);
      if (instance.keys.group.get() == level.group && is_foliage(instance)) foliage.push_back(place.instance);
    }
    return foliage;
  }

  void add_in_order(std::span<const geometry::SortedDraw> order, const Level& level) {
    const auto group_of = [&](const geometry::SortedDraw& place) {
      return geometry::group_inside(level.group, instance_at(place.instance));
    };
    const auto unsorted = [&](const geometry::SortedDraw& place) {
      return (frame_.technique == Technique::weighted || method_) && group_of(place) == nullptr &&
             is_order_independent(instance_at(place.instance));
    };
    for (auto next = order.begin(); next != order.end();) {
      const auto first = next;
      if (const scene::Group* group = group_of(*first)) {
        next = std::find_if(first, order.end(),
                            [&](const geometry::SortedDraw& place) { return group_of(place) != group; });
        add_group({first, next}, *group, level);
      } else if (unsorted(*first)) {
        next = std::find_if_not(first, order.end(), unsorted);
        method_ ? add_stored({first, next}, level) : add_weighted({first, next}, level);
      } else {
        add_draw(next++->instance, level);
      }
    }
  }

  void add_draw(std::uint32_t index, const Level& level) {
    const scene::Instance& instance = instance_at(index);
    if (frame_.technique == Technique::ssam && is_foliage(instance)) return;
    for (const DrawPass& step : passes(instance)) add_pass(step, index, level.target);
  }

  std::vector<DrawPass> passes(const scene::Instance& instance) const {
    std::vector<DrawPass> steps = passes_of(instance, frame_.technique);
    if (!tints(frame_) || !has_tint(instance)) return steps;
    for (DrawPass& step : steps) {
      if (step.source == Source::premultiplied && step.pass.blend.color == kOver) step.source = Source::tinted;
    }
    return steps;
  }

  void add_stored(std::span<const geometry::SortedDraw> draws, const Level& level) {
    for (const geometry::SortedDraw& place : draws) {
      for (DrawPass step : passes(instance_at(place.instance))) {
        step.stored = true;
        step.pass.depth_write = false;
        step.pass.depth_test = scene::Compare::less_equal;
        add_pass(step, place.instance, level.target);
      }
    }
    Composite composite{method_.value_or(Composite::Method::every), level.target, view_, frame_.layers};
    if (composite.method == Composite::Method::moments) composite.warp = warp_for(draws);
    plan_.steps.emplace_back(composite);
  }

  /// What hides all behind it is drawn as usual, and everything else is stored. Faded groups come last.
  void add_every_fragment(std::span<const geometry::SortedDraw> order, const Level& level) {
    std::vector<geometry::SortedDraw> stored, grouped;
    for (const geometry::SortedDraw& place : order) {
      const scene::Instance& instance = instance_at(place.instance);
      if (geometry::group_inside(level.group, instance) != nullptr) {
        grouped.push_back(place);
      } else if (const DrawPass first = passes(instance).front();
                 first.at_far_plane || (instance.material->passes.empty() && first.pass.depth_write)) {
        add_draw(place.instance, level);
      } else {
        stored.push_back(place);
      }
    }
    add_stored(stored, level);
    add_in_order(grouped, level);
  }

  /// The tighter the range of depths, the better four moments tell layers apart.
  glm::vec3 warp_for(std::span<const geometry::SortedDraw> draws) const {
    const scene::Camera& camera = frame_.views[view_].view.camera;
    double near = HUGE_VAL, far = camera.near;
    for (const geometry::SortedDraw& place : draws) {
      const scene::Instance& instance = instance_at(place.instance);
      const auto box = geometry::bounds_of(instance.geometry, textures_);
      for (int i = 0; i < 8; ++i) {
        const double distance =
            -(camera.view_from_world * instance.world_from_object * glm::dvec4(box->corner(i), 1)).z;
        near = std::min(near, distance), far = std::max(far, distance);
      }
    }
    near = std::clamp(near, camera.near, far);
    const double offset = camera.orthographic ? std::max(far - near, camera.half_height) - near : 0;
    const double least = std::log(near + offset) - 0.01, most = std::log(far + offset) + 0.01;
    return {offset, 2 / (most - least), -(most + least) / (most - least)};
  }

  void add_group(std::span<const geometry::SortedDraw> members, const scene::Group& group, const Level& outer) {
    const int nesting = outer.nesting + 1;
    const int target = cleared(fmt::format("group {}", nesting), frame_.format, {});
    add_level(members, {&group, nesting, target});
    plan_.steps.emplace_back(Combine{Combine::Kind::group, outer.target, {target, target}, group.opacity});
  }

  void add_weighted(std::span<const geometry::SortedDraw> instances, const Level& level) {
    const int sum = cleared("weighted sum", TargetFormat::float32, {});
    const int revealed = cleared("revealed", TargetFormat::float32, {1, 1, 1, 1});
    for (const geometry::SortedDraw& place : instances) {
      const WeightedPasses passes = weighted_passes(*instance_at(place.instance).material);
      add_pass(passes.sum, place.instance, sum);
      add_pass(passes.reveal, place.instance, revealed);
    }
    plan_.steps.emplace_back(Combine{Combine::Kind::weighted, level.target, {sum, revealed}});
    for (const geometry::SortedDraw& place : instances) {
      const WeightedPasses passes = weighted_passes(*instance_at(place.instance).material);
      if (passes.glow) add_pass(*passes.glow, place.instance, level.target);
    }
  }

  void add_ssam(const Draws& foliage, const Level& level) {
    const bool floats = frame_.format == TargetFormat::float32;
    const int mask = cleared("mask", floats ? TargetFormat::float32 : TargetFormat::unorm8, {});
    for (const std::uint32_t instance : foliage) add_pass(foliage_mask_pass(), instance, mask);
    const int color = cleared("foliage", frame_.format, foliage_color());
    for (const std::uint32_t instance : foliage) add_pass(foliage_color_pass(frame_.ssam), instance, color);
    if (level.group == nullptr) ssam_combine_ = plan_.steps.size();
    plan_.steps.emplace_back(Combine{Combine::Kind::ssam, level.target, {color, mask}, frame_.ssam.sum_share});
  }

  PremulRgba foliage_color() {
    if (const auto& given = frame_.ssam.foliage_color) return {given->r, given->g, given->b, 1};
    if (!foliage_color_) foliage_color_ = foliage_mean(frame_.views[view_].view, frame_.lighting, textures_);
    return *foliage_color_;
  }

  void stop_at_readout() {
    if (!ssam_combine_)
      fail("only ssam has the targets opaque, mask and foliage; {} has not", to_string(frame_.technique));
    const auto [foliage, mask] = std::get<Combine>(plan_.steps[*ssam_combine_]).sources;
    plan_.steps.resize(*ssam_combine_);
    if (frame_.readout == Target::ssam_foliage) plan_.result = foliage;
    if (frame_.readout == Target::ssam_mask) {
      plan_.result = cleared("saturated mask", plan_.targets[mask].format, {});
      plan_.steps.emplace_back(Combine{Combine::Kind::saturate, plan_.result, {mask, mask}});
    }
  }

  void add_pass(DrawPass step, std::uint32_t instance, int target) {
    step.view = view_;
    step.instance = instance;
    step.target = target;
    plan_.steps.emplace_back(step);
  }

  int target_named(const std::string& name, TargetFormat format) {
    auto found = std::ranges::find(plan_.targets, name, &RenderTarget::name);
    if (found == plan_.targets.end()) found = plan_.targets.insert(found, {name, format});
    return static_cast<int>(found - plan_.targets.begin());
  }

  int cleared(const std::string& name, TargetFormat format, PremulRgba color) {
    const int target = target_named(name, format);
    plan_.steps.emplace_back(ClearColor{target, color});
    return target;
  }

  const scene::Instance& instance_at(std::uint32_t index) const { return frame_.views[view_].view.instances[index]; }

  const frame::Frame& frame_;
  Cache& textures_;
  std::optional<Composite::Method> method_;
  PremulRgba background_;
  Plan plan_;
  std::uint32_t view_ = 0;                   // the one being planned
  std::optional<PremulRgba> foliage_color_;  // of that view
  std::optional<size_t> ssam_combine_;       // the last such step outside any group
};

}  // namespace

Plan make_plan(const frame::Frame& frame, Cache& cache) {
  assert(!frame.views.empty() && frame.technique != Technique::exact);
  return Planner(frame, cache).make();
}

}  // namespace sheer::engine
