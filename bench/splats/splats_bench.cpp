// Splats at 1920x1080, beside llvmpipe drawing sorted, instanced quads as web viewers do.
// The capture is the file that SHEER_SPLATS names, or else the public one in ../shared/data.
#include <benchmark/benchmark.h>
#include <epoxy/egl.h>
#include <epoxy/gl.h>

#include <chrono>
#include <cstdlib>
#include <glm/gtc/type_ptr.hpp>
#include <numeric>

#include "api/scene_state.h"
#include "renderer/scene/gaussians.h"
#include "sheer/inspect.h"

namespace sheer::bench {
namespace {

constexpr Size kSize{1920, 1080};

// It leaves out the harmonics, which is less work than sheer does.
constexpr const char* kVertexShader = R"(#version 300 es
layout(location = 0) in vec4 center;
layout(location = 1) in vec3 variances;
layout(location = 2) in vec3 covariances;
layout(location = 3) in vec3 color;
uniform mat4 view;
uniform vec3 lens;
out vec4 v_color;
out vec2 v_place;
void main() {
  vec3 seen = (view * vec4(center.xyz, 1)).xyz, v = variances, c = covariances;
  mat3 j = mat3(1, 0, 0, 0, 1, 0, -seen.xy / seen.z, 0) * mat3(view) * (lens.z / seen.z);
  mat3 s = j * mat3(v.x, c.x, c.y, c.x, v.y, c.z, c.y, c.z, v.z) * transpose(j);
  float middle = (s[0][0] + s[1][1]) / 2.0 + 0.3, radius = length(vec2((s[0][0] - s[1][1]) / 2.0, s[0][1]));
  vec2 major = normalize(vec2(s[0][1] + 1e-9, middle + radius - s[0][0] - 0.3));
  v_place = (vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2.0 - 1.0) * sqrt(8.0);
  vec2 offset = major * v_place.x * sqrt(middle + radius) + vec2(-major.y, major.x) * v_place.y * sqrt(middle - radius);
  gl_Position = vec4((seen.xy * lens.z / -seen.z + offset) * 2.0 / lens.xy, seen.z < 0.0 ? 0.0 : 2.0, 1);
  v_color = vec4(color, center.w);
})";
constexpr const char* kFragmentShader = R"(#version 300 es
precision highp float;
in vec4 v_color;
in vec2 v_place;
out vec4 color;
void main() {
  if (dot(v_place, v_place) > 8.0) discard;
  color = vec4(v_color.rgb, 1) * (v_color.a * exp(-0.5 * dot(v_place, v_place)));
})";

class QuadViewer {
 public:
  QuadViewer(const scene::Gaussians& splats, const PinholeCamera& camera)
      : splats_(splats.items),
        view_(glm::inverse(glm::transpose(glm::make_mat4(camera.world_from_camera[0].data())))),
        sorted_(splats_.size()) {
    setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
    EGLDisplay display = eglGetPlatformDisplayEXT(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
    const std::array<EGLint, 3> version{EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    eglInitialize(display, nullptr, nullptr);
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE,
                   eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version.data()));
    const GLuint program = glCreateProgram();
    for (const auto& [kind, text] :
         {std::pair{GL_VERTEX_SHADER, kVertexShader}, {GL_FRAGMENT_SHADER, kFragmentShader}}) {
      const GLuint shader = glCreateShader(kind);
      glShaderSource(shader, 1, &text, nullptr);
      glCompileShader(shader);
      glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glUseProgram(program);
    glUniformMatrix4fv(glGetUniformLocation(program, "view"), 1, GL_FALSE, glm::value_ptr(view_));
    glUniform3f(glGetUniformLocation(program, "lens"), kSize.width, kSize.height, static_cast<float>(camera.fx));
    GLuint name = 0;
    glGenRenderbuffers(1, &name);
    glBindRenderbuffer(GL_RENDERBUFFER, name);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, kSize.width, kSize.height);
    glBindFramebuffer(GL_FRAMEBUFFER, 1);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, name);
    glViewport(0, 0, kSize.width, kSize.height);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    for (std::uintptr_t i = 0; i < 4; ++i) {
      glEnableVertexAttribArray(i);
      glVertexAttribPointer(i, i == 0 ? 4 : 3, GL_FLOAT, GL_FALSE, sizeof(scene::Gaussian),
                            std::bit_cast<void*>(i == 0 ? 0 : 4 + 12 * i));
      glVertexAttribDivisor(i, 1);
    }
  }

  /// A counting sort on 16 bits of depth, and one draw.
  const Pixels& draw() {
    std::vector<float> depths(splats_.size());
    std::ranges::transform(splats_, depths.begin(),
                           [&](const scene::Gaussian& splat) { return (view_ * glm::vec4(splat.center, 1)).z; });
    const auto range = std::ranges::minmax(depths);
    const auto bucket = [&](float depth) {
      return static_cast<std::size_t>((depth - range.min) / (range.max - range.min) * 65535);
    };
    std::vector<std::uint32_t> starts(65536);
    for (const float depth : depths) ++starts[bucket(depth)];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (std::size_t i = 0; i < splats_.size(); ++i) sorted_[starts[bucket(depths[i])]++] = splats_[i];
    glBufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(std::span(sorted_).size_bytes()), sorted_.data(),
                 GL_STREAM_DRAW);
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, static_cast<GLsizei>(sorted_.size()));
    glReadPixels(0, 0, kSize.width, kSize.height, GL_RGBA, GL_UNSIGNED_BYTE, std::get<0>(pixels_.samples).data());
    return pixels_;
  }

 private:
  const std::vector<scene::Gaussian>& splats_;
  glm::mat4 view_;
  std::vector<scene::Gaussian> sorted_;
  Pixels pixels_{kSize.width, kSize.height, std::vector<std::uint8_t>(std::size_t{4} * kSize.width * kSize.height)};
};

double milliseconds_of(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count();
}

double mean_alpha(const Pixels& pixels) {
  const std::vector<std::uint8_t>& samples = std::get<0>(pixels.samples);
  double sum = 0;
  for (std::size_t i = 3; i < samples.size(); i += 4) sum += samples[i];
  return sum / (255.0 * pixels.width * pixels.height);
}

void beside_llvmpipe(benchmark::State& state) {
  const char* named = std::getenv("SHEER_SPLATS");
  const std::filesystem::path path = named != nullptr ? named : "../shared/data/splats/playbot-500k/meta.json";
  if (!std::filesystem::exists(path)) return state.SkipWithError("there is no capture; see SHEER_SPLATS");
  const Scene scene = Scene::load(path);
  RenderOptions options;
  options.size = kSize;
  Renderer renderer;
  Image image;
  QuadViewer viewer(*SceneAccess::data(scene).pose({})->instances.at(0).geometry->gaussians,
                    renderer.camera(scene, options));
  renderer.render(scene, options, image);
  // The two must have drawn the same thing.
  state.counters["coverage"] = mean_alpha(to_pixels(image)),
  state.counters["mesa_coverage"] = mean_alpha(viewer.draw());
  double ours = 0, theirs = 0;
  for ([[maybe_unused]] auto turn : state) {
    ours += milliseconds_of([&] { renderer.render(scene, options, image); });
    theirs += milliseconds_of([&] { viewer.draw(); });
  }
  state.counters["sheer_ms"] = {ours, benchmark::Counter::kAvgIterations},
  state.counters["mesa_ms"] = {theirs, benchmark::Counter::kAvgIterations};
  state.counters["times_as_fast"] = theirs / ours;
}

BENCHMARK(beside_llvmpipe)->Iterations(5)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace sheer::bench
