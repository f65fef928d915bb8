#include "realtime/engine/gl/targets.h"

#include <algorithm>
#include <array>

#include "base/fail.h"
#include "realtime/engine/gl/pass_state.h"
#include "realtime/engine/gl/shader_source.h"

namespace sheer::engine::gl {
namespace {

using Format = TargetFormat;

GLenum internal_format(Format format) {
  if (format == Format::float32) return GL_RGBA32F;
  return format == Format::unorm8 ? GL_RGBA8 : GL_SRGB8_ALPHA8;
}

GLenum texture_kind(int samples) { return samples > 1 ? GL_TEXTURE_2D_MULTISAMPLE : GL_TEXTURE_2D; }

int most_samples(GLenum format) {
  GLint most = 0;
  glGetInternalformativ(GL_TEXTURE_2D_MULTISAMPLE, format, GL_SAMPLES, 1, &most);
  return most;
}

void turn_upside_down(Image& image) {
  for (int top = 0, bottom = image.height() - 1; top < bottom; ++top, --bottom) {
    std::swap_ranges(&image.at(0, top), &image.at(0, top) + image.width(), &image.at(0, bottom));
  }
}

}  // namespace

void Targets::check_support(const TargetLayout& layout) const {
  const auto lacks = [&](std::string_view what) { fail("the OpenGL driver ({}) {}", capabilities_.renderer, what); };
  if (std::max(layout.width, layout.height) > capabilities_.max_target_side) {
    lacks(fmt::format("draws at most {} pixels a side, not {}x{}", capabilities_.max_target_side, layout.width,
                      layout.height));
  }
  if (!capabilities_.float_targets) lacks("cannot draw to float targets (EXT_color_buffer_float)");
  if (layout.samples > 1 && !capabilities_.multisample_textures) lacks("is older than ES 3.1, which msaa4 needs");
  for (const Format format : layout.formats) {
    if (format == Format::float32 && !capabilities_.float_blend) {
      lacks("cannot blend into float32 targets (EXT_float_blend); try an 8-bit target format");
    }
    if (layout.samples > 1 && most_samples(internal_format(format)) < layout.samples) {
      lacks("has no msaa4 for this target format");
    }
  }
}

Targets::Color Targets::make_color(GLenum format, int samples, const Renderbuffer* depth) const {
  Color color;
  const GLenum kind = texture_kind(samples);
  bind_texture(0, color.texture, kind);
  if (samples > 1) {
    glTexStorage2DMultisample(kind, samples, format, layout_.width, layout_.height, GL_TRUE);
  } else {
    glTexStorage2D(kind, 1, format, layout_.width, layout_.height);
    glTexParameteri(kind, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(kind, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  }
  check_errors("making a render target");
  for (const int output : {0, 1}) {
    std::array<GLenum, 2> attachments{GL_NONE, GL_NONE};
    attachments[output] = GL_COLOR_ATTACHMENT0 + output;
    glBindFramebuffer(GL_FRAMEBUFFER, (output == 0 ? color.plain : color.with_coverage).name());
    glFramebufferTexture2D(GL_FRAMEBUFFER, attachments[output], kind, color.texture.name(), 0);
    if (depth != nullptr)
      glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth->name());
    glDrawBuffers(output + 1, attachments.data());
    if (glCheckFramebufferStatus(GL_FRAMEBUFFER) != GL_FRAMEBUFFER_COMPLETE) {
      fail("the OpenGL driver ({}) refuses a {}x{} render target", capabilities_.renderer, layout_.width,
           layout_.height);
    }
  }
  return color;
}

void Targets::prepare(const TargetLayout& layout) {
  if (layout == layout_ && colors_.size() == layout.formats.size()) return;
  check_support(layout);
  colors_.clear();
  resolved_.reset();
  depth_.reset();
  layout_ = layout;
  if (layout.has_depth) {
    glBindRenderbuffer(GL_RENDERBUFFER, depth_.emplace().name());
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, layout.samples > 1 ? layout.samples : 0, GL_DEPTH_COMPONENT32F,
                                     layout.width, layout.height);
  }
  for (const Format format : layout.formats) {
    colors_.push_back(make_color(internal_format(format), layout.samples, depth_ ? &*depth_ : nullptr));
  }
  glViewport(0, 0, layout.width, layout.height);
  glDisable(GL_DITHER);
}

void Targets::bind(int target, bool alpha_to_coverage) const {
  const Color& color = colors_[target];
  glBindFramebuffer(GL_FRAMEBUFFER, (alpha_to_coverage ? color.with_coverage : color.plain).name());
  set_enabled(GL_SAMPLE_ALPHA_TO_COVERAGE, alpha_to_coverage);
}

void Targets::clear_color(int target, PremulRgba color) const {
  bind(target);
  set_overlay_pass();
  const std::array<float, 4> channels{color.r, color.g, color.b, color.a};
  glClearBufferfv(GL_COLOR, 0, channels.data());
}

void Targets::clear_depth() const {
  bind(0);
  glDepthMask(GL_TRUE);
  constexpr float kFar = 0;
  glClearBufferfv(GL_DEPTH, 0, &kFar);
}

Program& Targets::use_combiner(std::string_view kind, const std::array<int, 2>& sources) {
  Program& program = combiners_.use({kind, layout_.samples});
  for (const int unit : {0, 1}) bind_texture(unit, colors_[sources[unit]].texture, texture_kind(layout_.samples));
  program.set("u_first", 0);
  program.set("u_second", 1);
  glBindVertexArray(no_attributes_.name());
  return program;
}

void Targets::combine(const Combine& step) {
  bind(step.target);
  set_overlay_pass(kCombineBlend);
  Program& program = use_combiner(combine_name(step.kind), step.sources);
  program.set("u_amount", step.amount);
  if (layout_.samples == 1) return glDrawArrays(GL_TRIANGLES, 0, 3);

  // A draw for each sample, since a shader that runs per sample needs ES 3.2.
  glEnable(GL_SAMPLE_MASK);
  for (int sample = 0; sample < layout_.samples; ++sample) {
    glSampleMaski(0, 1U << sample);
    program.set("u_sample", sample);
    glDrawArrays(GL_TRIANGLES, 0, 3);
  }
  glDisable(GL_SAMPLE_MASK);
}

void Targets::read(int target, Image& out) {
  if (layout_.samples == 1 && layout_.formats[target] == Format::float32) {
    bind(target);
  } else {
    if (!resolved_) resolved_ = make_color(GL_RGBA32F, 1, nullptr);
    glBindFramebuffer(GL_FRAMEBUFFER, resolved_->plain.name());
    set_overlay_pass();
    use_combiner("resolve", {target, target});
    glDrawArrays(GL_TRIANGLES, 0, 3);
  }
  glReadPixels(0, 0, layout_.width, layout_.height, GL_RGBA, GL_FLOAT, out.pixels().data());
  check_errors("reading the picture back");
  turn_upside_down(out);
}

}  // namespace sheer::engine::gl
