#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "sheer/error.h"

namespace sheer::engine::gl {

/// What the driver offers beyond OpenGL ES 3.0.
struct Capabilities {
  std::string renderer;
  bool clip_control = false;  // depth may run from 0 to 1, which a float buffer needs to be precise
  bool float_targets = false;
  bool float_blend = false;  // blending into 32-bit floats
  bool multisample_textures = false;
  int max_target_side = 0;
  int max_texture_side = 0;
  int texture_units = 0;
  int max_uniform_block_bytes = 0;
  bool two_blend_sources = false, framebuffer_fetch = false;
  int draw_buffers = 0;
  std::int64_t max_storage_bytes = 0;  // of a buffer that a fragment shader writes to
};

/// An OpenGL ES 3 context with no window. It is current only inside a `Current`, so it may move between threads.
class Context {
 public:
  /// Loads the GL libraries. Throws `Error`, naming what to install, if they or a driver are missing.
  Context();
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  const Capabilities& capabilities() const { return capabilities_; }

  /// Makes the context current on this thread, and afterwards puts back the one that the program had there.
  class Current {
   public:
    explicit Current(const Context& context);
    Current(const Current&) = delete;
    Current& operator=(const Current&) = delete;
    ~Current();

   private:
    void* display_;
    unsigned previous_api_;
    void *previous_display_, *previous_draw_, *previous_read_, *previous_context_;
  };

 private:
  // EGL's handles, kept opaque so that its headers stay out of this one.
  void* display_ = nullptr;
  void* context_ = nullptr;
  Capabilities capabilities_;
};

/// A context with the `Objects` that live in it, which are made, used and deleted only while it is current.
template <class Objects>
class Resident {
 public:
  Resident() {
    const Context::Current current(context_);
    objects_ = std::make_unique<Objects>(context_.capabilities());
  }
  Resident(const Resident&) = delete;
  Resident& operator=(const Resident&) = delete;
  ~Resident() {
    try {
      const Context::Current current(context_);
      objects_.reset();
    } catch (const Error&) {
      // Deleting them now would delete the objects of those names in whatever context is current.
      std::ignore = objects_.release();
    }
  }

  /// Calls `work(objects)`.
  template <class Work>
  void use(const Work& work) {
    const Context::Current current(context_);
    work(*objects_);
  }

 private:
  Context context_;
  std::unique_ptr<Objects> objects_;
};

/// Throws `Error` if a GL call has failed since the last check. `doing` completes "OpenGL failed while ...".
void check_errors(std::string_view doing);

}  // namespace sheer::engine::gl
