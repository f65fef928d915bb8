#include "realtime/engine/gl/surfaces.h"

#include <algorithm>
#include <cmath>
#include <glm/exponential.hpp>

#include "base/fail.h"
#include "realtime/engine/gl/pass_state.h"

namespace sheer::engine::gl {
namespace {

enum Unit { kEnvironmentUnit, kAlbedoUnit, kFirstInputUnit };

/// `Light` of lights.glsl, in the layout std140.
struct LightBlock {
  glm::vec4 color, simple_color, position, towards_light;
};

void check_units(const material::CompiledMaterial& material, const Capabilities& capabilities) {
  const auto count = std::ranges::count_if(material.inputs, [](const auto& input) { return input.mipmap != nullptr; });
  constexpr int kTaken = kFirstInputUnit + 2;  // the last two are for stored passes
  if (kTaken + count <= capabilities.texture_units) return;
  fail("it has {} textures, and the OpenGL driver ({}) leaves room for {}", count, capabilities.renderer,
       capabilities.texture_units - kTaken);
}

void set_factors(Program& program, const material::CompiledMaterial& shading) {
  const scene::Material& material = shading.material;
  program.set("u_base_factor", shading.base_color);
  const material::AlphaRule& rule = shading.alpha_rule;
  program.set("u_alpha_rule", glm::vec3(rule.product, rule.of_texel, rule.of_vertex));
  if (material.shading != scene::Shading::pbr) return;
  for (const auto& [name, value] : {std::pair{"u_metallic", material.metallic},
                                    {"u_roughness", material.roughness},
                                    {"u_glossiness", material.glossiness},
                                    {"u_normal_scale", material.normal_scale},
                                    {"u_occlusion_strength", material.occlusion_strength},
                                    {"u_specular", material.specular},
                                    {"u_transmission", material.transmission},
                                    {"u_clearcoat", material.clearcoat},
                                    {"u_clearcoat_roughness", material.clearcoat_roughness},
                                    {"u_clearcoat_normal_scale", material.clearcoat_normal_scale},
                                    {"u_anisotropy", material.anisotropy},
                                    {"u_anisotropy_radians", material.anisotropy_radians},
                                    {"u_iridescence", material.iridescence},
                                    {"u_iridescence_ior", material.iridescence_ior},
                                    {"u_sheen_roughness", material.sheen_roughness},
                                    {"u_diffuse_transmission", material.diffuse_transmission}}) {
    program.set(name, value);
  }
  const float amplitude = material.specular_glossiness ? 1 : (material.ior - 1) / (material.ior + 1);
  program.set("u_reflectance", material.specular_color * amplitude * amplitude);
  program.set("u_iridescence_nanometres", material.iridescence_nanometres);
  program.set("u_emissive", material.emissive);
  program.set("u_sheen_color", material.sheen_color);
  program.set("u_diffuse_transmission_color", material.diffuse_transmission_color);
  const glm::vec3 logarithm = glm::log(glm::clamp(material.attenuation_color, 1e-30F, 1.0F));
  program.set("u_attenuation_rate",
              material.attenuation_distance > 0 ? logarithm / material.attenuation_distance : glm::vec3(0));
}

void set_placement(Program& program, const ShadedView& shaded, const scene::Instance& instance) {
  const glm::dmat4 view_from_object = shaded.view.camera.view_from_world * instance.world_from_object;
  const material::ShadingTransform placement(shaded.view.camera, instance.world_from_object);
  program.set("u_clip_from_object", glm::mat4(shaded.lens.clip_from_view * view_from_object));
  program.set("u_view_from_object", glm::mat4(view_from_object));
  program.set("u_turn_normal", placement.turn_normal);
  program.set("u_turn_tangent", placement.turn_tangent);
  program.set("u_handedness", placement.handedness);
  program.set("u_thickness", instance.material->thickness * placement.scale);
  glFrontFace((placement.handedness < 0) != shaded.lens.flips ? GL_CW : GL_CCW);
}

}  // namespace

void Surfaces::drop_expired() {
  meshes_.drop_expired();
  textures_.drop_expired();
  environments_.drop_expired();
  forget_bindings();
}

void Surfaces::load(const ShadedView& shaded) {
  const light::ViewLighting& frame = shaded.shader.lighting();
  if (frame.environment) {
    environments_.add(frame.environment, [&] { return upload(*frame.environment, capabilities_); });
    if (!albedo_table_) albedo_table_ = upload_albedo_table(capabilities_);
  }
  const std::size_t most_lights = capabilities_.max_uniform_block_bytes / sizeof(LightBlock);
  if (frame.lights.size() > most_lights) {
    fail("there are {} lights, and the OpenGL driver ({}) leaves room for {}", frame.lights.size(),
         capabilities_.renderer, most_lights);
  }
  for (std::uint32_t index = 0; index < shaded.view.instances.size(); ++index) {
    const scene::Instance& instance = shaded.view.instances[index];
    in_context(instance.name, [&] {
      meshes_.add(instance.geometry, [&] { return Mesh(*instance.geometry); });
      check_units(shaded.shader.compiled(index), capabilities_);
      for (const material::Input& input : shaded.shader.compiled(index).inputs) {
        if (input.mipmap) textures_.add(input.mipmap, [&] { return upload(*input.mipmap, capabilities_); });
      }
    });
  }
}

void Surfaces::bind_lights(const light::ViewLighting& frame) {
  if (frame.lights.empty()) return;
  std::vector<LightBlock> blocks;
  for (const light::ViewLight& light : frame.lights) {
    blocks.push_back({{light.color, light.directional ? 1 : 0},
                      {light.simple_color, light.inverse_range},
                      {light.position, light.cone_scale},
                      {light.towards_light, light.cone_offset}});
  }
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, lights_.name());
  glBufferData(GL_UNIFORM_BUFFER, blocks.size() * sizeof(LightBlock), blocks.data(), GL_STREAM_DRAW);
}

void Surfaces::bind_lighting(Program& program, const light::ViewLighting& frame) {
  program.set("u_orthographic", frame.orthographic ? 1 : 0);
  program.set("u_ambient", frame.simple_ambient);
  program.set("u_light_alpha", frame.simple_alpha);
  if (!frame.environment || !albedo_table_) return;
  const EnvironmentAtlas& atlas = environments_.at(*frame.environment);
  bind_texture(kEnvironmentUnit, atlas.texture);
  bind_texture(kAlbedoUnit, *albedo_table_);
  program.set("u_environment", kEnvironmentUnit);
  program.set("u_albedo", kAlbedoUnit);
  program.set("u_environment_levels", atlas.levels);
  program.set("u_environment_size", atlas.size);
  program.set("u_environment_from_view", frame.environment_from_view);
  program.set("u_environment_gain", frame.environment_gain);
  program.set("u_exposure", frame.exposure);
}

void Surfaces::bind_inputs(Program& program, const material::CompiledMaterial& material) {
  int unit = kFirstInputUnit;
  for (int slot = 0; slot < material::kSlotCount; ++slot) {
    const material::Input& input = material.inputs[slot];
    if (input.use == nullptr) continue;
    const auto set = [&](std::string_view part, const auto& value) {
      program.set(fmt::format("u_{}_{}", kInputNames[slot], part), value);
    };
    set("map.transform", input.use->uv_transform);
    set("constant", input.constant);
    if (!input.mipmap) continue;
    const texture::Mipmap& mipmap = *input.mipmap;
    bind_texture(unit, textures_.at(mipmap));
    set("texels", unit++);
    set("map.size", glm::vec2(mipmap.levels()[0].width, mipmap.levels()[0].height));
    set("map.last_level", static_cast<float>(mipmap.levels().size() - 1));
    set("map.single_tap", input.filter.quick ? 2.0F : 0.25F);
    if (slot == static_cast<int>(material::Slot::base_color)) program.set("u_mean_color", glm::vec3(mipmap.mean()));
  }
}

void Surfaces::draw(const ShadedView& shaded, const DrawPass& step, Store store, int layers,
                    const std::function<void(Program&)>& set_uniforms) {
  const scene::Instance& instance = shaded.view.instances[step.instance];
  const bool two_sources = step.source == Source::tinted && store == Store::none;
  if (two_sources && !capabilities_.two_blend_sources)
    fail("{}: the OpenGL driver ({}) has no second blend source (EXT_blend_func_extended), which tinted glass needs",
         instance.name, capabilities_.renderer);
  Program& program = programs_.use({instance, shaded.shader, step, store, layers});
  set_uniforms(program);
  const Bindings wanted{&shaded.shader.lighting(), &program, &shaded.shader.compiled(step.instance)};
  const bool same_view = wanted.frame == bound_.frame, same_program = same_view && &program == bound_.program;
  if (!same_view) bind_lights(*wanted.frame);
  if (!same_program) bind_lighting(program, *wanted.frame);
  if (!same_program || wanted.material != bound_.material) {
    set_factors(program, *wanted.material);
    bind_inputs(program, *wanted.material);
  }
  bound_ = wanted;

  set_placement(program, shaded, instance);
  program.set("u_alpha_reference", step.pass.alpha_reference);
  program.set("u_color_scale", step.color_scale);
  program.set("u_alpha_scale", step.alpha_scale);
  if (step.threshold != Threshold::fixed) {
    program.set("u_seed", static_cast<int>(step.instance));
    program.set("u_height", shaded.view.height);
  }
  set_pass(step.pass);
  if (two_sources) glBlendFuncSeparate(GL_ONE, GL_SRC1_COLOR_EXT, GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  glDepthRangef(step.at_far_plane ? 0 : shaded.lens.far_depth, step.at_far_plane ? 0 : shaded.lens.near_depth);
  meshes_.at(*instance.geometry).draw();
}

}  // namespace sheer::engine::gl
