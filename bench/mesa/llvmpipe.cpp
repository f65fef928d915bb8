#include <epoxy/egl.h>
#include <epoxy/gl.h>
#include <fmt/format.h>
#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <stdexcept>

#include "llvmpipe.h"

namespace sheer::bench {

namespace {

constexpr const char* kVertexShader = R"(
uniform mat4 clip_from_world;
layout(location = 0) in vec3 position;
layout(location = 1) in vec4 color;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec3 normal;
out vec3 v_position, v_normal;
out vec4 v_color;
out vec2 v_uv;
void main() {
  gl_Position = clip_from_world * vec4(position, 1);
  v_position = position, v_color = color, v_uv = uv, v_normal = normal;
})";

constexpr const char* kFragmentShader = R"(
uniform sampler2D image;
uniform vec3 eye;
in vec3 v_position, v_normal;
in vec4 v_color;
in vec2 v_uv;
out vec4 result;
void main() {
  result = v_color;
#if TEXTURED
  result *= texture(image, v_uv);
#endif
#if CUT_OUT
  result.a = clamp((result.a - 0.5) / max(fwidth(result.a), 1e-4) + 0.5, 0.0, 1.0);
#endif
#if LIT
  const vec3 light = vec3(0.48, 0.6, 0.64);
  const float a2 = 0.0625;
  vec3 n = normalize(gl_FrontFacing ? v_normal : -v_normal), v = normalize(eye - v_position), h = normalize(v + light);
  float nl = max(dot(n, light), 0.0), nv = max(dot(n, v), 1e-3), nh = dot(n, h), d = nh * nh * (a2 - 1.0) + 1.0;
  float masking = 0.5 / (nl * sqrt(nv * nv * (1.0 - a2) + a2) + nv * sqrt(nl * nl * (1.0 - a2) + a2));
  float fresnel = 0.04 + 0.96 * pow(1.0 - dot(v, h), 5.0);
  result.rgb = result.rgb * (0.3 + 0.1 * n.y + 0.6 * nl) + 0.6 * a2 / (d * d) * masking * fresnel * nl;
#endif
})";

void require(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("the benchmark needs " + what);
}

GLuint use_program(const Material& material) {
  const GLuint program = glCreateProgram();
  for (const auto& [kind, body] : {std::pair{GL_VERTEX_SHADER, kVertexShader}, {GL_FRAGMENT_SHADER, kFragmentShader}}) {
    const std::string text = fmt::format(
        "#version 300 es\n#define TEXTURED {:d}\n#define CUT_OUT {:d}\n#define LIT {:d}\nprecision highp float;{}",
        material.texture.has_value(), material.alpha_mode == AlphaMode::mask, !material.unlit, body);
    const char* source = text.c_str();
    const GLuint shader = glCreateShader(kind);
    glShaderSource(shader, 1, &source, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  glUseProgram(program);
  return program;
}

template <class T>
void upload(GLenum kind, const std::vector<T>& values) {
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(kind, buffer);
  glBufferData(kind, values.size() * sizeof(T), values.data(), GL_STATIC_DRAW);
}

template <class T>
void add_attribute(GLuint location, const std::vector<T>& values) {
  if (values.empty()) return;
  upload(GL_ARRAY_BUFFER, values);
  glEnableVertexAttribArray(location);
  glVertexAttribPointer(location, sizeof(T) / 4, GL_FLOAT, GL_FALSE, 0, nullptr);
}

GLuint make_target(Size size, int samples) {
  GLuint target = 0;
  glGenFramebuffers(1, &target);
  glBindFramebuffer(GL_FRAMEBUFFER, target);
  for (const auto& [format, place] :
       {std::pair{GL_RGBA8, GL_COLOR_ATTACHMENT0}, {GL_DEPTH_COMPONENT24, GL_DEPTH_ATTACHMENT}}) {
    GLuint buffer = 0;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, size.width, size.height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, place, GL_RENDERBUFFER, buffer);
  }
  return target;
}

}  // namespace

Llvmpipe::Llvmpipe(const Mesh& mesh, const RenderOptions& options)
    : size_(options.size.value()),
      index_count_(static_cast<int>(mesh.indices.size())),
      pixels_(std::size_t{4} * size_.width * size_.height) {
  setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
  display_ = eglGetPlatformDisplayEXT(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
  require(eglInitialize(display_, nullptr, nullptr) == EGL_TRUE, "Mesa's EGL");
  context_ = eglCreateContext(display_, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version);
  require(eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context_) == EGL_TRUE, "OpenGL ES 3");
  require(std::string_view(reinterpret_cast<const char*>(glGetString(GL_RENDERER))).starts_with("llvmpipe"),
          "llvmpipe");

  const Material& material = mesh.material;
  const GLuint program = use_program(material);
  const CameraOptions& camera = options.camera;
  const glm::vec3 eye = glm::make_vec3(camera.position.value().data());
  const glm::mat4 clip_from_world =
      glm::perspective(glm::radians(camera.fov_degrees.value()), 1.0F * size_.width / size_.height, 0.1F, 100.0F) *
      glm::lookAt(eye, glm::make_vec3(camera.target.value().data()), glm::vec3(0, 1, 0));
  glUniformMatrix4fv(glGetUniformLocation(program, "clip_from_world"), 1, GL_FALSE, glm::value_ptr(clip_from_world));
  glUniform3fv(glGetUniformLocation(program, "eye"), 1, glm::value_ptr(eye));
  upload(GL_ELEMENT_ARRAY_BUFFER, mesh.indices);
  add_attribute(0, mesh.positions);
  add_attribute(1, mesh.colors);
  add_attribute(2, mesh.uvs);
  add_attribute(3, mesh.normals);
  if (material.texture) {
    const Pixels texels = to_pixels(*material.texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, texels.width, texels.height, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 std::get<0>(texels.samples).data());
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
  }
  resolved_ = make_target(size_, 0);
  multisampled_ = make_target(size_, 4);
  glViewport(0, 0, size_.width, size_.height);
  glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  glEnable(material.alpha_mode == AlphaMode::blend ? GL_BLEND : GL_DEPTH_TEST);
  if (material.alpha_mode == AlphaMode::mask) glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
  if (!material.double_sided) glEnable(GL_CULL_FACE);
  draw();
  require(glGetError() == GL_NO_ERROR, "OpenGL ES to take its shaders and targets");
}

Llvmpipe::~Llvmpipe() {
  eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  eglDestroyContext(display_, context_);
}

const std::vector<std::uint8_t>& Llvmpipe::draw() {
  glBindFramebuffer(GL_FRAMEBUFFER, multisampled_);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  glDrawElements(GL_TRIANGLES, index_count_, GL_UNSIGNED_INT, nullptr);
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved_);
  glBlitFramebuffer(0, 0, size_.width, size_.height, 0, 0, size_.width, size_.height, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  glBindFramebuffer(GL_READ_FRAMEBUFFER, resolved_);
  glReadPixels(0, 0, size_.width, size_.height, GL_RGBA, GL_UNSIGNED_BYTE, pixels_.data());
  return pixels_;
}

}  // namespace sheer::bench
