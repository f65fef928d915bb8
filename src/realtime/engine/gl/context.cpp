#include "realtime/engine/gl/context.h"

#include <dlfcn.h>
#include <epoxy/egl.h>
#include <epoxy/gl.h>

#include <algorithm>
#include <array>
#include <optional>

#include "base/fail.h"

namespace sheer::engine::gl {
namespace {

constexpr std::string_view kAdvice =
    "install a driver (on Debian: libegl1, libgles2 and libgl1-mesa-dri), or use the cpu back end";

// libepoxy aborts when it cannot open a library, so each is tried here first. They stay open, as libepoxy's do.
void require_library(const char* name) {
  if (dlopen(name, RTLD_LAZY | RTLD_LOCAL) == nullptr) fail("the gl back end cannot load {}; {}", name, kAdvice);
}

struct Driver {
  EGLDisplay display;
  EGLConfig config;
};

EGLContext create_context(const Driver& driver) {
  const EGLenum previous_api = eglQueryAPI();
  if (!eglBindAPI(EGL_OPENGL_ES_API)) return EGL_NO_CONTEXT;
  constexpr std::array<EGLint, 3> kVersion{EGL_CONTEXT_CLIENT_VERSION, 3, EGL_NONE};
  EGLContext context = eglCreateContext(driver.display, driver.config, EGL_NO_CONTEXT, kVersion.data());
  eglBindAPI(previous_api);
  return context;
}

std::optional<Driver> try_display(EGLDisplay display) {
  if (display == EGL_NO_DISPLAY || !eglInitialize(display, nullptr, nullptr)) return std::nullopt;
  if (!epoxy_has_egl_extension(display, "EGL_KHR_surfaceless_context")) return std::nullopt;
  constexpr std::array<EGLint, 5> kWanted{EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_SURFACE_TYPE, 0, EGL_NONE};
  Driver driver{display, nullptr};
  EGLint count = 0;
  if (!eglChooseConfig(display, kWanted.data(), &driver.config, 1, &count) || count == 0) return std::nullopt;
  return driver;
}

// Through EGL's own look-up, since libepoxy's would abort on an EGL that has no driver behind it.
template <class Function>
Function client_function(const char* extension, const char* name) {
  const char* extensions = eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS);
  if (extensions == nullptr || !epoxy_extension_in_string(extensions, extension)) return nullptr;
  return reinterpret_cast<Function>(eglGetProcAddress(name));
}

std::optional<Driver> try_surfaceless() {
  const auto display_of =
      client_function<PFNEGLGETPLATFORMDISPLAYEXTPROC>("EGL_MESA_platform_surfaceless", "eglGetPlatformDisplayEXT");
  if (display_of == nullptr) return std::nullopt;
  return try_display(display_of(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr));
}

std::optional<Driver> try_devices() {
  const auto display_of =
      client_function<PFNEGLGETPLATFORMDISPLAYEXTPROC>("EGL_EXT_platform_device", "eglGetPlatformDisplayEXT");
  const auto list = client_function<PFNEGLQUERYDEVICESEXTPROC>("EGL_EXT_platform_device", "eglQueryDevicesEXT");
  std::array<EGLDeviceEXT, 16> devices{};
  EGLint count = 0;
  if (display_of == nullptr || list == nullptr || !list(devices.size(), devices.data(), &count)) return std::nullopt;
  for (int i = 0; i < count; ++i) {
    if (const auto driver = try_display(display_of(EGL_PLATFORM_DEVICE_EXT, devices[i], nullptr))) return driver;
  }
  return std::nullopt;
}

Driver find_driver() {
  require_library("libEGL.so.1");
  require_library("libGLESv2.so.2");
  if (const auto driver = try_surfaceless()) return *driver;
  if (const auto driver = try_devices()) return *driver;
  if (const auto driver = try_display(eglGetDisplay(EGL_DEFAULT_DISPLAY))) return *driver;
  fail("the gl back end found no driver for OpenGL ES 3; {}", kAdvice);
}

// Never terminated: EGL does not count a display's users, and the program around us may be one.
const Driver& shared_driver() {
  static const Driver driver = find_driver();
  return driver;
}

int integer(GLenum name) {
  GLint value = 0;
  glGetIntegerv(name, &value);
  return value;
}

Capabilities query_capabilities() {
  return {
      .renderer = reinterpret_cast<const char*>(glGetString(GL_RENDERER)),
      .clip_control = epoxy_has_gl_extension("GL_EXT_clip_control"),
      .float_targets = epoxy_gl_version() >= 32 || epoxy_has_gl_extension("GL_EXT_color_buffer_float"),
      .float_blend = epoxy_has_gl_extension("GL_EXT_float_blend"),
      .multisample_textures = epoxy_gl_version() >= 31,
      .max_target_side = std::min(integer(GL_MAX_RENDERBUFFER_SIZE), integer(GL_MAX_TEXTURE_SIZE)),
      .max_texture_side = integer(GL_MAX_TEXTURE_SIZE),
      .texture_units = integer(GL_MAX_TEXTURE_IMAGE_UNITS),
      .max_uniform_block_bytes = integer(GL_MAX_UNIFORM_BLOCK_SIZE),
      .two_blend_sources = epoxy_has_gl_extension("GL_EXT_blend_func_extended"),
      .framebuffer_fetch = epoxy_has_gl_extension("GL_EXT_shader_framebuffer_fetch"),
      .draw_buffers = std::min(integer(GL_MAX_DRAW_BUFFERS), integer(GL_MAX_COLOR_ATTACHMENTS)),
      .max_storage_bytes = epoxy_gl_version() >= 31 && integer(GL_MAX_FRAGMENT_SHADER_STORAGE_BLOCKS) >= 2
                               ? integer(GL_MAX_SHADER_STORAGE_BLOCK_SIZE)
                               : 0,
  };
}

}  // namespace

Context::Context() : display_(shared_driver().display), context_(create_context(shared_driver())) {
  if (context_ == EGL_NO_CONTEXT) {
    fail("the gl back end's driver gives no OpenGL ES 3 context (EGL error {:#x}); {}", eglGetError(), kAdvice);
  }
  try {
    const Current current(*this);
    capabilities_ = query_capabilities();
  } catch (...) {
    eglDestroyContext(display_, context_);
    throw;
  }
}

Context::~Context() { eglDestroyContext(display_, context_); }

Context::Current::Current(const Context& context)
    : display_(context.display_),
      previous_api_(eglQueryAPI()),
      previous_display_(eglGetCurrentDisplay()),
      previous_draw_(eglGetCurrentSurface(EGL_DRAW)),
      previous_read_(eglGetCurrentSurface(EGL_READ)),
      previous_context_(eglGetCurrentContext()) {
  eglBindAPI(EGL_OPENGL_ES_API);
  if (eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context.context_)) return;
  const EGLint error = eglGetError();
  eglBindAPI(previous_api_);
  fail("the gl back end cannot use its context on this thread (EGL error {:#x}){}", error,
       error == EGL_BAD_ACCESS ? "; if the thread has a GLX context, render on another" : "");
}

Context::Current::~Current() {
  eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  eglBindAPI(previous_api_);
  if (previous_context_ != EGL_NO_CONTEXT) {
    eglMakeCurrent(previous_display_, previous_draw_, previous_read_, previous_context_);
  }
}

void check_errors(std::string_view doing) {
  const GLenum error = glGetError();
  if (error == GL_OUT_OF_MEMORY) fail("OpenGL ran out of memory while {}", doing);
  if (error != GL_NO_ERROR) fail("OpenGL failed while {} (error {:#x})", doing, error);
}

}  // namespace sheer::engine::gl
