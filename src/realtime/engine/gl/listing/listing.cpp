#include "realtime/engine/gl/listing/listing.h"

#include <algorithm>
#include <deque>
#include <map>
#include <span>

#include "base/fail.h"
#include "realtime/engine/gl/listing/wording.h"
#include "realtime/engine/gl/shader_source.h"
#include "renderer/scene/state_words.h"

namespace sheer::engine::gl {
namespace {

/// A name from a file, fit for the inside of a one-line comment.
std::string in_quotes(std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char letter) { return letter < ' ' || letter == 127; }, ' ');
  return '"' + name + '"';
}

std::string times(float factor) { return factor == 1 ? "" : " * " + literal(factor); }

/// What the pixel shader does last, in words that GLSL and HLSL share. `c` is the surface's straight colour.
Lines shader_ending(const DrawPass& step) {
  Lines lines;
  if (step.threshold != Threshold::fixed) {
    lines.emplace_back("if (c.a <= threshold) discard;");
    lines.emplace_back(step.threshold == Threshold::hashed
                           ? "where threshold is a hash of the position on the object, in cells of about a pixel"
                           : "where threshold is that of the pixel in Bayer's 16x16 pattern");
  } else if (step.pass.alpha_test != scene::Compare::always) {
    const std::string test = alpha_test_expression(step.pass.alpha_test, "c.a", literal(step.pass.alpha_reference));
    lines.push_back(fmt::format("if (!({})) discard;", test));
  }
  std::string rgb = "c.rgb", alpha = "c.a" + times(step.alpha_scale);
  if (is_premultiplied(step.source)) rgb += " * c.a";
  if (step.source == Source::solid) alpha = literal(step.alpha_scale);
  rgb = step.source == Source::alpha ? alpha : rgb + times(step.color_scale);
  lines.push_back(fmt::format("result.rgb = {}; result.a = {};", rgb, alpha));
  if (step.source == Source::weighted) {
    lines.emplace_back("result *= clamp(10.0 / (1e-5 + pow(z / 5.0, 2.0) + pow(z / 200.0, 6.0)), 0.01, 3000.0);");
    lines.emplace_back("where z is the distance from the camera's plane");
  }
  if (step.source == Source::tinted) lines.emplace_back("second_result.rgb = the transmittance of each channel;");
  if (step.alpha_to_coverage) lines.emplace_back("c.a picks the samples; if the target's alpha is unused, return c");
  if (step.at_far_plane) lines.emplace_back("at the far plane: the vertex shader sets position.z = position.w");
  return lines;
}

Lines shader_ending(const Combine& step, const std::string& first, const std::string& second) {
  switch (step.kind) {
    case Combine::Kind::group:
      return {fmt::format("result = {}{};", first, times(step.amount))};
    case Combine::Kind::weighted:
      return {
          fmt::format("result.a = 1.0 - {1}.a; result.rgb = {0}.rgb / max({0}.a, 1e-5) * result.a;", first, second)};
    case Combine::Kind::ssam:
      return {fmt::format("m = lerp(min({0}.r, 1.0), min({0}.a, 1.0), {1});", second, literal(step.amount)),
              fmt::format("result.a = m * m; result.rgb = {}.rgb * result.a;", first)};
    case Combine::Kind::alpha:
      return {fmt::format("result.rgb = {}.a; result.a = 1.0;", first)};
    case Combine::Kind::unmatte:
      return {fmt::format("result.rgb = max({0}.rgb + {0}.a - 1.0, 0.0); result.a = {0}.a;", first)};
    case Combine::Kind::saturate:
      break;
  }
  return {fmt::format("result = min({}, 1.0);", first)};
}

/// The passes that one object runs in a row.
using Run = std::span<const Step>;

const DrawPass& pass_of(const Step& step) { return std::get<DrawPass>(step); }

Run run_at(std::span<const Step> steps) {
  const auto end = std::ranges::find_if(steps, [&](const Step& step) {
    const auto* pass = std::get_if<DrawPass>(&step);
    return pass == nullptr || pass->view != pass_of(steps[0]).view || pass->instance != pass_of(steps[0]).instance;
  });
  return {steps.begin(), end};
}

class Lister {
 public:
  Lister(const frame::Frame& frame, const Plan& plan, Cache& textures, Dialect dialect)
      : frame_(frame), plan_(plan), wording_(wording_of(dialect)) {
    for (const frame::CameraView& camera : frame.views) {
      shaders_.emplace_back(camera.view, frame.lighting, material::Output::straight, textures);
    }
    for (const geometry::SortedDraw& place : plan.order) queues_[{place.view, place.instance}] = place.queue;
  }

  PassListing list() {
    listing_.technique = frame_.technique;
    write_head();
    for (std::span<const Step> rest = plan_.steps; !rest.empty();) {
      if (const auto* pass = std::get_if<DrawPass>(&rest[0]); pass != nullptr && pass->stored) {
        const auto end =
            std::ranges::find_if(rest, [](const Step& step) { return std::holds_alternative<Composite>(step); });
        write_composite(std::get<Composite>(*end), {rest.begin(), end});
        rest = {end + 1, rest.end()};
        continue;
      }
      if (std::holds_alternative<DrawPass>(rest[0])) {
        rest = rest.subspan(write_objects(rest));
        continue;
      }
      if (const auto* clear = std::get_if<ClearColor>(&rest[0])) {
        write({"", wording_.bind(target_name(clear->target))});
        write(wording_.clear_color(clear->color));
      } else if (const auto* combine = std::get_if<Combine>(&rest[0])) {
        write_combine(*combine);
      } else {
        write(wording_.clear_depth());
      }
      rest = rest.subspan(1);
    }
    if (plan_.frames > 1)
      write({"",
             fmt::format("// Average {0} frames. In frame i, add i / {0} to each threshold, modulo 1.", plan_.frames)});
    write({"", fmt::format("// The result is in {}.", target_name(plan_.result))});
    return std::move(listing_);
  }

 private:
  void write(const Lines& lines, std::string_view prefix = "") {
    for (const std::string& line : lines) listing_.text.append(prefix).append(line) += '\n';
  }

  std::string target_name(int target) const {
    std::string name = plan_.targets[target].name;
    std::ranges::replace(name, ' ', '_');
    return name;
  }

  int samples() const { return plan_.aa == AntiAliasing::msaa4 ? 4 : 1; }

  void write_head() {
    const bool linear = frame_.views.front().view.space == ColorSpace::linear;
    write({fmt::format("The technique {} for {}.", to_string(frame_.technique), wording_.engine),
           fmt::format("Colours blend as {}. In a shader, c is the surface's straight colour and alpha.",
                       linear ? "linear light" : "sRGB's encoded values"),
           fmt::format("Targets, with {} a pixel and one depth buffer:", samples() > 1 ? "4 samples" : "1 sample")},
          "// ");
    for (int target = 0; target < std::ssize(plan_.targets); ++target) {
      write({fmt::format("//   {}: {}", target_name(target), wording_.format(plan_.targets[target].format))});
    }
  }

  int queue_of(const DrawPass& pass) const { return queues_.at({pass.view, pass.instance}); }

  bool are_alike(Run first, Run second) const {
    return queue_of(pass_of(first[0])) == queue_of(pass_of(second[0])) &&
           std::ranges::equal(first, second, [](const Step& a, const Step& b) {
             DrawPass moved = pass_of(a);
             moved.instance = pass_of(b).instance;
             return moved == pass_of(b);
           });
  }

  /// Writes the first objects of `steps` that have the same passes, and returns how many steps that was.
  std::size_t write_objects(std::span<const Step> steps) {
    const Run first = run_at(steps);
    write({"", fmt::format("// Each of these in turn{}:", first.size() > 1 ? ", with all its passes" : "")});
    std::size_t done = 0;
    while (done < steps.size() && std::holds_alternative<DrawPass>(steps[done])) {
      const Run run = run_at(steps.subspan(done));
      if (!are_alike(first, run)) break;
      write_object(run);
      done += run.size();
    }
    if (wording_.is_shaderlab) {
      write({fmt::format(R"(Tags {{ "Queue" = "{}" }})", scene::queue_word(queue_of(pass_of(first[0]))))});
    }
    for (std::size_t i = 0; i < first.size(); ++i) {
      if (first.size() > 1) write({fmt::format("// Pass {} of {}", i + 1, first.size())});
      write_pass(pass_of(first[i]), shader_ending(pass_of(first[i])));
    }
    return done;
  }

  void write_object(Run run) {
    const std::uint32_t view = pass_of(run[0]).view;
    const scene::Instance& instance = frame_.views[view].view.instances[pass_of(run[0]).instance];
    std::string names;
    for (const Step& step : run) {
      const SurfaceVariant variant(instance, shaders_[view], pass_of(step), store_, frame_.layers);
      const auto [found, is_new] = surface_names_.try_emplace(variant);
      if (is_new) found->second = add_shader(fmt::format("surface-{}", surface_names_.size()), variant.source());
      names += (names.empty() ? "" : ", ") + found->second;
    }
    const std::string material =
        instance.material->name.empty() ? "" : ", material " + in_quotes(instance.material->name);
    write({fmt::format("//   {}{} (shader {})", in_quotes(instance.name), material, names)});
  }

  std::string add_shader(const std::string& name, const ProgramSource& source) {
    if (std::ranges::count(listing_.shaders, name, &PassListing::Shader::name) == 0) {
      listing_.shaders.push_back({name, source.vertex, source.fragment});
    }
    return name;
  }

  void write_combine(const Combine& step) {
    const CombineVariant variant{combine_name(step.kind), samples()};
    write({"", fmt::format("// Over the whole target{} (shader {}):", samples() > 1 ? ", for each sample" : "",
                           add_shader(fmt::format("combine-{}", variant.kind), variant.source()))});
    write_pass(overlay(step.target, kCombineBlend),
               shader_ending(step, target_name(step.sources[0]), target_name(step.sources[1])));
  }

  static DrawPass overlay(int target, const scene::BlendState& blend) {
    return {
        .target = target,
        .pass = {.blend = blend, .depth_test = scene::Compare::always, .depth_write = false, .cull = scene::Cull::off}};
  }

  void write_composite(const Composite& step, std::span<const Step> draws) {
    const auto name = [&](int target) {
      return target == StorePass::kPicture ? target_name(step.target) : fmt::format("store_{}", target);
    };
    write({"", fmt::format("// Each store_N is a target of {}.", wording_.format(TargetFormat::float32))});
    if (step.method == Composite::Method::moments)
      write({fmt::format("// The warped depth is log(distance + {}) * {} + {}.", literal(step.warp.x),
                         literal(step.warp.y), literal(step.warp.z))});
    is_composite_ = true;
    for (const StorePass& pass : store_passes(step)) {
      write({"", fmt::format("// {}.", pass.what)});
      for (const auto& [target, value] : pass.clears) {
        write({wording_.bind(name(target))});
        write(wording_.clear_color({value, value, value, value}));
      }
      write({wording_.bind(name(pass.outputs[0]))});
      for (std::size_t i = 1; i < pass.outputs.size(); ++i)
        write({fmt::format("// Output {} goes to {}.", i, name(pass.outputs[i]))});
      if (pass.store == Store::none) {
        const std::string shader =
            add_shader(fmt::format("combine-{}", pass.combine), CombineVariant{pass.combine}.source());
        const std::string inputs = pass.combine == "lists" ? "the lists"
                                   : pass.inputs[0] == pass.inputs[1]
                                       ? name(pass.inputs[0])
                                       : name(pass.inputs[0]) + " and " + name(pass.inputs[1]);
        write({fmt::format("// Over the whole target, from {} (shader {}):", inputs, shader)});
        write_pass(overlay(step.target, {pass.blend, pass.blend, {}}), {});
        continue;
      }
      std::vector<Step> steps;
      for (const Step& draw : draws) steps.emplace_back(with_state_of(pass, pass_of(draw)));
      store_ = pass.store;
      for (std::span<const Step> rest = steps; !rest.empty();) rest = rest.subspan(write_objects(rest));
      store_ = Store::none;
    }
    is_composite_ = false;
    if (plan_.targets.size() == 1) write({wording_.bind(target_name(step.target))});
  }

  void write_pass(const DrawPass& step, const Lines& ending) {
    if (plan_.targets.size() > 1 && !is_composite_)
      write({wording_.bind(target_name(step.target))}, wording_.is_shaderlab ? "// " : "");
    const std::string indent = wording_.is_shaderlab ? "    " : "";
    if (wording_.is_shaderlab) write({"Pass {"});
    write(wording_.state(step), indent);
    write(ending, indent + "// Shader: ");
    if (wording_.is_shaderlab) write({"}"});
  }

  const frame::Frame& frame_;
  const Plan& plan_;
  const Wording& wording_;
  std::deque<shade::Shader> shaders_;                              // one for each view
  std::map<std::pair<std::uint32_t, std::uint32_t>, int> queues_;  // by view and draw
  std::map<SurfaceVariant, std::string> surface_names_;
  PassListing listing_;
  bool is_composite_ = false;  // being written; its passes name their own targets
  Store store_ = Store::none;
};

}  // namespace

PassListing list_plan(const frame::Frame& frame, const Plan& plan, Cache& textures, Dialect dialect) {
  if (plan.aa != AntiAliasing::none && plan.aa != AntiAliasing::msaa4) {
    fail("the anti-aliasing {} is not a state that a GPU has; list the passes with none or msaa4", to_string(plan.aa));
  }
  return Lister(frame, plan, textures, dialect).list();
}

}  // namespace sheer::engine::gl
