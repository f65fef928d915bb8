#include "llvmpipe.h"

#include <epoxy/egl.h>
#include <epoxy/gl.h>
#include <fmt/format.h>

#include <algorithm>
#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <map>
#include <stdexcept>

#include "base/encoded_bitmap.h"
#include "renderer/geometry/bounds.h"

namespace sheer::bench {
namespace {

constexpr const char* kVertexShader = R"(
uniform mat4 clip_from_view, view_from_object;
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec4 tangent;
layout(location = 3) in vec4 color;
layout(location = 4) in vec2 uv;
out vec3 v_position, v_normal;
out vec4 v_tangent, v_color;
out vec2 v_uv;
void main() {
  v_position = (view_from_object * vec4(position, 1)).xyz;
  v_normal = mat3(view_from_object) * normal, v_tangent = vec4(mat3(view_from_object) * tangent.xyz, tangent.w);
  v_color = color, v_uv = uv;
  gl_Position = clip_from_view * vec4(v_position, 1);
})";

constexpr const char* kFragmentShader = R"(
uniform sampler2D base_map, metal_map, normal_map, occlusion_map, emissive_map, albedo_table;
uniform samplerCube sky, irradiance;
uniform vec4 base_color;
uniform vec3 factors, emissive;  // the factors are roughness, metalness and the alpha cutoff
in vec3 v_position, v_normal;
in vec4 v_tangent, v_color;
in vec2 v_uv;
out vec4 result;
void main() {
  result = base_color * v_color;
  if (BASE_MAP) result *= texture(base_map, v_uv);
  if (CUT_OUT) result.a = clamp((result.a - factors.z) / max(fwidth(result.a), 1e-4) + 0.5, 0.0, 1.0);
  if (OPAQUE) result.a = 1.0;
  if (!LIT) return;
  vec3 n = normalize(HAS_NORMALS ? v_normal : cross(dFdx(v_position), dFdy(v_position))), v = normalize(-v_position);
  if (NORMAL_MAP) {
    vec3 t = normalize(v_tangent.xyz);
    n = normalize(mat3(t, cross(n, t) * v_tangent.w, n) * (2.0 * texture(normal_map, v_uv).xyz - 1.0));
  }
  if (!gl_FrontFacing) n = -n;
  vec2 finish = factors.xy * (METAL_MAP ? texture(metal_map, v_uv).gb : vec2(1));
  vec2 albedo = texture(albedo_table, vec2(dot(n, v), finish.x)).xy;
  vec3 specular = mix(vec3(0.04), result.rgb, finish.y) * albedo.x + albedo.y;
  vec3 light = specular * textureLod(sky, reflect(-v, n), 5.0 * finish.x).rgb +
               (1.0 - finish.y) * result.rgb * texture(irradiance, n).rgb;
  if (OCCLUSION_MAP) light *= texture(occlusion_map, v_uv).r;
  light += emissive * (EMISSIVE_MAP ? texture(emissive_map, v_uv).rgb : vec3(1));
  result.rgb = light / (1.0 + max(max(max(light.r, light.g), light.b) - 0.76, 0.0));
})";

constexpr std::array kSamplers{"base_map",     "metal_map",    "normal_map", "occlusion_map",
                               "emissive_map", "albedo_table", "sky",        "irradiance"};
constexpr int kMapCount = 5;

void require(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("the benchmark needs " + what);
}

GLuint make_program(const std::string& switches) {
  const GLuint program = glCreateProgram();
  for (const auto& [kind, body] : {std::pair{GL_VERTEX_SHADER, kVertexShader}, {GL_FRAGMENT_SHADER, kFragmentShader}}) {
    const std::string text = fmt::format("#version 300 es\n{}precision highp float;{}", switches, body);
    const char* source = text.c_str();
    const GLuint shader = glCreateShader(kind);
    glShaderSource(shader, 1, &source, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  }
  glLinkProgram(program);
  glUseProgram(program);
  for (int unit = 0; unit < std::ssize(kSamplers); ++unit)
    glUniform1i(glGetUniformLocation(program, kSamplers[unit]), unit);
  return program;
}

template <class T>
void upload(GLenum kind, const std::vector<T>& values) {
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(kind, buffer);
  glBufferData(kind, values.size() * sizeof(T), values.data(), GL_STATIC_DRAW);
}

/// Every map is read at the first set of coordinates, which costs the same as at any other.
GLuint make_mesh(const scene::Geometry& geometry) {
  GLuint mesh = 0, location = 0;
  glGenVertexArrays(1, &mesh);
  glBindVertexArray(mesh);
  upload(GL_ELEMENT_ARRAY_BUFFER, geometry.indices);
  const auto add = [&]<class T>(const std::vector<T>& values) {
    glVertexAttrib4f(location, 1, 1, 1, 1);
    if (!values.empty()) {
      upload(GL_ARRAY_BUFFER, values);
      glEnableVertexAttribArray(location);
      glVertexAttribPointer(location, T::length(), GL_FLOAT, GL_FALSE, 0, nullptr);
    }
    ++location;
  };
  add(geometry.positions), add(geometry.normals), add(geometry.tangents), add(geometry.colors), add(geometry.uv_set(0));
  return mesh;
}

/// Binds a new texture with mipmaps to the active unit.
GLuint make_texture(GLenum kind, int width, int height, const std::vector<std::uint8_t>& texels) {
  GLuint texture = 0;
  glGenTextures(1, &texture);
  glBindTexture(kind, texture);
  const bool is_cube = kind == GL_TEXTURE_CUBE_MAP;
  for (int face = 0; face < (is_cube ? 6 : 1); ++face) {
    glTexImage2D(is_cube ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + face : kind, 0, GL_RGBA8, width, height, 0, GL_RGBA,
                 GL_UNSIGNED_BYTE, texels.data());
  }
  glGenerateMipmap(kind);
  glTexParameteri(kind, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
  return texture;
}

GLuint make_texture(const std::shared_ptr<const Bitmap>& bitmap) {
  const Pixels& pixels = pixels_of(bitmap);
  const Pixels bytes = header_of(bitmap).bytes_per_sample == 1 ? pixels : to_pixels(to_image(pixels));
  return make_texture(GL_TEXTURE_2D, bytes.width, bytes.height, std::get<0>(bytes.samples));
}

/// Their values do not change the time, so they are grey.
void bind_light_textures() {
  int unit = kMapCount;
  for (const auto& [kind, side] :
       {std::pair{GL_TEXTURE_2D, 32}, {GL_TEXTURE_CUBE_MAP, 128}, {GL_TEXTURE_CUBE_MAP, 16}}) {
    glActiveTexture(GL_TEXTURE0 + unit++);
    make_texture(kind, side, side, std::vector<std::uint8_t>(std::size_t{4} * side * side, 128));
    if (side < 128) glTexParameteri(kind, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  }
  glActiveTexture(GL_TEXTURE0);
}

GLuint make_target(int width, int height, int samples) {
  GLuint target = 0;
  glGenFramebuffers(1, &target);
  glBindFramebuffer(GL_FRAMEBUFFER, target);
  for (const auto& [format, place] :
       {std::pair{GL_RGBA8, GL_COLOR_ATTACHMENT0}, {GL_DEPTH_COMPONENT24, GL_DEPTH_ATTACHMENT}}) {
    GLuint buffer = 0;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, place, GL_RENDERBUFFER, buffer);
  }
  return target;
}

glm::mat4 projection_of(const geometry::View& view) {
  const scene::Camera& camera = view.camera;
  require(!camera.orthographic, "a camera with perspective");
  const glm::dvec2 half = view.pixel_size() * glm::dvec2(view.width, view.height) / 2.0;
  const glm::dvec2 low = (camera.shift - half) * camera.near, high = (camera.shift + half) * camera.near;
  return glm::frustum(low.x, high.x, low.y, high.y, camera.near, std::min(camera.far, 1e5 * camera.near));
}

bool is_blended(const scene::Material& material) {
  return material.alpha_mode == AlphaMode::blend || material.transmission > 0;
}

void enable(GLenum state, bool is_on) { is_on ? glEnable(state) : glDisable(state); }

/// Makes each program, mesh and texture once.
class Resources {
 public:
  std::function<void()> draw_call(const scene::Instance& instance, const geometry::View& view) {
    const scene::Material& material = *instance.material;
    const std::array uses{&material.base_color_texture, &material.metallic_roughness_texture, &material.normal_texture,
                          &material.occlusion_texture, &material.emissive_texture};
    std::array<GLuint, kMapCount> maps{};
    for (int i = 0; i < kMapCount; ++i) {
      if (const Bitmap* image = uses[i]->bitmap.get())
        maps[i] = textures_[image] = textures_.contains(image) ? textures_[image] : make_texture(uses[i]->bitmap);
    }
    const bool blends = is_blended(material), cuts = material.alpha_mode == AlphaMode::mask;
    const std::string switches = fmt::format(
        "#define BASE_MAP {}\n#define METAL_MAP {}\n#define NORMAL_MAP {}\n#define OCCLUSION_MAP {}\n"
        "#define EMISSIVE_MAP {}\n#define CUT_OUT {}\n#define OPAQUE {}\n#define LIT {}\n#define HAS_NORMALS {}\n",
        maps[0] != 0, maps[1] != 0, maps[2] != 0, maps[3] != 0, maps[4] != 0, cuts, !blends && !cuts,
        material.shading != scene::Shading::unlit, !instance.geometry->normals.empty());
    GLuint &program = programs_[switches], &mesh = meshes_[instance.geometry.get()];
    if (program == 0) program = make_program(switches);
    if (mesh == 0) mesh = make_mesh(*instance.geometry);
    const glm::mat4 projection = projection_of(view);
    const glm::mat4 placement(view.camera.view_from_world * instance.world_from_object);
    const glm::vec4 color = material.base_color * glm::vec4(1, 1, 1, 1 - 0.65F * material.transmission);
    const auto count = static_cast<GLsizei>(instance.geometry->indices.size());
    return [=, &material] {
      const auto uniform = [&](const char* name) { return glGetUniformLocation(program, name); };
      glUseProgram(program);
      glUniformMatrix4fv(uniform("clip_from_view"), 1, GL_FALSE, glm::value_ptr(projection));
      glUniformMatrix4fv(uniform("view_from_object"), 1, GL_FALSE, glm::value_ptr(placement));
      glUniform4fv(uniform("base_color"), 1, glm::value_ptr(color));
      glUniform3fv(uniform("emissive"), 1, glm::value_ptr(material.emissive));
      glUniform3f(uniform("factors"), material.roughness, material.metallic, material.alpha_cutoff);
      for (int i = 0; i < kMapCount; ++i) glActiveTexture(GL_TEXTURE0 + i), glBindTexture(GL_TEXTURE_2D, maps[i]);
      enable(GL_BLEND, blends), enable(GL_SAMPLE_ALPHA_TO_COVERAGE, cuts), enable(GL_CULL_FACE, !material.double_sided);
      glDepthMask(blends ? GL_FALSE : GL_TRUE);
      glFrontFace(glm::determinant(placement) < 0 ? GL_CW : GL_CCW);
      glBindVertexArray(mesh);
      glDrawElements(GL_TRIANGLES, count, GL_UNSIGNED_INT, nullptr);
    };
  }

 private:
  std::map<std::string, GLuint> programs_;
  std::map<const scene::Geometry*, GLuint> meshes_;
  std::map<const Bitmap*, GLuint> textures_;
};

}  // namespace

Llvmpipe::Llvmpipe(const geometry::View& view)
    : width_(view.width), height_(view.height), pixels_(std::size_t{4} * width_ * height_) {
  setenv("LIBGL_ALWAYS_SOFTWARE", "1", 1);
  display_ = eglGetPlatformDisplayEXT(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
  require(eglInitialize(display_, nullptr, nullptr) == EGL_TRUE, "Mesa's EGL");
  context_ = eglCreateContext(display_, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, version);
  require(eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context_) == EGL_TRUE, "OpenGL ES 3");
  require(std::string_view(reinterpret_cast<const char*>(glGetString(GL_RENDERER))).starts_with("llvmpipe"),
          "llvmpipe");

  // Opaque meshes come first, from front to back, and then the blended ones from back to front.
  Cache cache;
  Resources resources;
  std::multimap<std::pair<bool, double>, std::function<void()>> sorted;
  for (const scene::Instance& instance : view.instances) {
    const glm::dvec4 centre(geometry::bounds_of(instance.geometry, cache)->center(), 1);
    const double z = (view.camera.view_from_world * instance.world_from_object * centre).z;
    const bool blends = is_blended(*instance.material);
    sorted.emplace(std::pair(blends, blends ? z : -z), resources.draw_call(instance, view));
  }
  for (auto& entry : sorted) draws_.push_back(std::move(entry.second));

  bind_light_textures();
  resolved_ = make_target(width_, height_, 0);
  multisampled_ = make_target(width_, height_, 4);
  glViewport(0, 0, width_, height_);
  glEnable(GL_DEPTH_TEST);
  glBlendFuncSeparate(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  draw();
  require(glGetError() == GL_NO_ERROR, "OpenGL ES to take its shaders and targets");
}

Llvmpipe::~Llvmpipe() {
  eglMakeCurrent(display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  eglDestroyContext(display_, context_);
}

const std::vector<std::uint8_t>& Llvmpipe::draw() {
  glBindFramebuffer(GL_FRAMEBUFFER, multisampled_);
  glDepthMask(GL_TRUE);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  for (const auto& draw_call : draws_) draw_call();
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved_);
  glBlitFramebuffer(0, 0, width_, height_, 0, 0, width_, height_, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  glBindFramebuffer(GL_READ_FRAMEBUFFER, resolved_);
  glReadPixels(0, 0, width_, height_, GL_RGBA, GL_UNSIGNED_BYTE, pixels_.data());
  return pixels_;
}

}  // namespace sheer::bench
