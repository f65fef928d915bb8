#include "realtime/engine/gl/store.h"
#include "base/fail.h"
#include "realtime/engine/gl/pass_state.h"

namespace sheer::engine::gl {
namespace {

constexpr std::int64_t kNodeBytes = 20;

}  // namespace

void Stores::check_support(const Composite& step, int samples) const {
  const auto lacks = [&](std::string_view what) {
    fail("the OpenGL driver ({}) {}; use the cpu back end", capabilities_.renderer, what);
  };
  if (samples > 1)
    fail(
        "the gl back end keeps layers for each pixel, not for each sample of msaa4; use `aa=none`, or the cpu back "
        "end");
  if (!capabilities_.float_blend) lacks("cannot blend into float32 targets (EXT_float_blend)");
  if (step.method == Composite::Method::linked_list && capabilities_.max_storage_bytes == 0)
    lacks("has no storage buffers in fragment shaders (ES 3.1), which linked-list needs");
  if (step.method != Composite::Method::mlab) return;
  if (!capabilities_.framebuffer_fetch)
    lacks("cannot read a target as it draws (EXT_shader_framebuffer_fetch), which mlab needs");
  if (const int most = capabilities_.draw_buffers * 4 / 5; step.layers > most)
    lacks(fmt::format("has {} draw buffers, which hold {} layers of mlab", capabilities_.draw_buffers, most));
}

const Texture& Stores::sized(std::optional<Texture>& texture, GLenum format) const {
  if (texture) return *texture;
  bind_texture(0, texture.emplace());
  glTexStorage2D(GL_TEXTURE_2D, 1, format, width_, height_);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  check_errors("making a render target");
  return *texture;
}

void Stores::attach(const std::vector<int>& outputs) {
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_.name());
  std::vector<GLenum> attachments;
  for (int i = 0; i < capabilities_.draw_buffers; ++i) {
    const bool used = i < std::ssize(outputs);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0 + i, GL_TEXTURE_2D,
                           used ? scratch(outputs[i]).name() : 0, 0);
    if (used) attachments.push_back(GL_COLOR_ATTACHMENT0 + i);
  }
  glDrawBuffers(static_cast<GLsizei>(attachments.size()), attachments.data());
  glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, 0);
}

/// Two depth buffers take turns: one is drawn to, and the other holds the layer before.
void Stores::start_layer(int layer, const Targets& targets) {
  const Texture& before = sized(depths_[(layer + 1) % 2], GL_DEPTH_COMPONENT32F);
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D,
                         sized(depths_[layer % 2], GL_DEPTH_COMPONENT32F).name(), 0);
  targets.bind(0);
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, framebuffer_.name());
  glBlitFramebuffer(0, 0, width_, height_, 0, 0, width_, height_, GL_DEPTH_BUFFER_BIT, GL_NEAREST);
  bind_texture(capabilities_.texture_units - 1, before);
}

/// Returns the size of the pool.
int Stores::start_lists(int layers) {
  const std::vector<std::uint32_t> zeros(std::size_t{1} + static_cast<std::size_t>(width_) * height_);
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, heads_.name());
  glBufferData(GL_SHADER_STORAGE_BUFFER, std::ssize(zeros) * 4, zeros.data(), GL_DYNAMIC_COPY);
  const std::int64_t size =
      std::min(std::int64_t{layers} * width_ * height_, capabilities_.max_storage_bytes / kNodeBytes);
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, pool_.name());
  glBufferData(GL_SHADER_STORAGE_BUFFER, size * kNodeBytes, nullptr, GL_DYNAMIC_COPY);
  check_errors("making the pool of fragments");
  return static_cast<int>(size);
}

/// A pool smaller than was asked for does no harm, unless it ran out.
void Stores::check_pool(int layers, int pool_size) const {
  if (pool_size == std::int64_t{layers} * width_ * height_) return;
  glBindBuffer(GL_SHADER_STORAGE_BUFFER, heads_.name());
  const auto* mapped =
      static_cast<const std::uint32_t*>(glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 4, GL_MAP_READ_BIT));
  check_errors("reading the pool of fragments");
  const std::uint32_t used = *mapped;
  glUnmapBuffer(GL_SHADER_STORAGE_BUFFER);
  if (std::cmp_greater(used, pool_size))
    fail("the OpenGL driver ({}) has room for {} fragments, and there are {}; use the cpu back end",
         capabilities_.renderer, pool_size, used);
}

void Stores::run(const Composite& step, std::span<const DrawPass> draws, const ShadedView& view, const Targets& targets,
                 Surfaces& surfaces) {
  check_support(step, targets.samples());
  if (width_ != view.view.width || height_ != view.view.height) {
    scratch_.clear();
    depths_ = {};
    width_ = view.view.width, height_ = view.view.height;
  }
  const int unit = capabilities_.texture_units - 1;
  int layer = 0, pool_size = 0;
  for (const StorePass& pass : store_passes(step)) {
    set_overlay_pass();
    for (const auto& [target, value] : pass.clears) {
      attach({target});
      glClearBufferfv(GL_COLOR, 0, std::array{value, value, value, value}.data());
    }
    pass.outputs[0] == StorePass::kPicture ? targets.bind(step.target) : attach(pass.outputs);
    if (pass.store == Store::none || pass.store == Store::moment_sum) {
      for (const int i : {0, 1}) bind_texture(unit - i, scratch(pass.inputs[i]));
    }
    if (pass.store == Store::none) {
      set_overlay_pass({pass.blend, pass.blend, {}});
      Program& program = combiners_.use({pass.combine});
      program.set("u_first", unit), program.set("u_second", unit - 1), program.set("u_width", width_);
      glBindVertexArray(no_attributes_.name());
      glDrawArrays(GL_TRIANGLES, 0, 3);
      continue;
    }
    pass.store == Store::peel ? start_layer(layer, targets) : targets.attach_depth();
    if (pass.store == Store::append) pool_size = start_lists(step.layers);
    surfaces.forget_bindings();
    for (const DrawPass& draw : draws) {
      surfaces.draw(view, with_state_of(pass, draw), pass.store, step.layers, [&](Program& program) {
        program.set("u_stored", unit), program.set("u_moments", unit - 1),
            program.set("u_is_first", layer == 0 ? 1 : 0);
        program.set("u_width", width_), program.set("u_pool_size", pool_size), program.set("u_warp", step.warp);
      });
      // So that the pool fills in the order of the draws.
      if (pass.store == Store::append) glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT | GL_BUFFER_UPDATE_BARRIER_BIT);
    }
    if (pass.store == Store::append) check_pool(step.layers, pool_size);
    ++layer;
  }
  surfaces.forget_bindings();
}

}  // namespace sheer::engine::gl
