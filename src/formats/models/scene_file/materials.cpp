#include "formats/models/scene_file/materials.h"

#include <algorithm>
#include <cmath>

#include "formats/models/pass_state.h"

namespace sheer::models::scene_file {
namespace {

using scene::AlphaSource;
using scene::Shading;

constexpr std::string_view kMaterialKeys[] = {
    "color",
    "shading",
    "metallic",
    "roughness",
    "emissive",
    "transmission",
    "double_sided",
    "texture",
    "tiling",
    "offset",
    "wrap",
    "filter",
    "filter_straight",
    "premultiplied_texture",
    "alpha_mode",
    "alpha_cutoff",
    "alpha_source",
    "alpha_scale",
    "interpolation",
    "blend_amount",
    "fade",
    "queue",
    "foliage",
    "passes",
    "premultiplied_output",
};
constexpr Word<Shading> kShadings[] = {
    {"lit", Shading::pbr},           {"simple", Shading::simple}, {"unlit", Shading::unlit},
    {"simple-lit", Shading::simple}, {"pbr", Shading::pbr},
};
constexpr Word<AlphaMode> kAlphaModes[] = {
    {"opaque", AlphaMode::opaque}, {"mask", AlphaMode::mask}, {"blend", AlphaMode::blend}};
constexpr Word<AlphaSource> kAlphaSources[] = {
    {"modulate", AlphaSource::modulate}, {"texture", AlphaSource::texture},   {"vertex", AlphaSource::vertex},
    {"add", AlphaSource::add},           {"subtract", AlphaSource::subtract},
};
constexpr Word<Wrap> kWraps[] = {{"repeat", Wrap::repeat}, {"clamp", Wrap::clamp}, {"mirror", Wrap::mirror}};
constexpr Word<bool> kIsNearest[] = {{"linear", false}, {"nearest", true}, {"bilinear", false}, {"point", true}};
constexpr Word<bool> kIsFlat[] = {{"gouraud", false}, {"flat", true}};
constexpr double kLargestAlphaScale = 1000;

scene::Material default_material(bool is_sprite) {
  scene::Material material;
  material.name = "default";
  material.metallic = Material().metallic;
  material.roughness = Material().roughness;
  if (is_sprite) {
    material.shading = Shading::unlit;
    material.alpha_mode = AlphaMode::blend;
    material.double_sided = true;
    material.base_color_texture.wrap_u = material.base_color_texture.wrap_v = Wrap::clamp;
  }
  return material;
}

std::vector<scene::Pass> read_passes(const Value& description, ColorSpace space) {
  scene::Pass defaults;
  read_field(description, "premultiplied_output", defaults.premultiplied_output);
  if (description.find("alpha_cutoff")) defaults.alpha_test = scene::Compare::greater_equal;
  read_field(description, "alpha_cutoff", defaults.alpha_reference, 0, 1);
  std::vector<scene::Pass> passes;
  for (const Value& pass : read_list(description, "passes")) passes.push_back(read_pass(pass, space, defaults));
  if (passes.empty()) refuse_keys(description, {"premultiplied_output"}, "is only for a material with passes");
  return passes;
}

/// Sets the glTF words that say the same as the passes, for all that does not read passes.
void describe_passes(scene::Material& material) {
  using scene::Compare;
  const std::vector<scene::Pass>& passes = material.passes;
  const scene::Pass& first = passes.front();
  const auto replaces = [&](const scene::Pass& pass) {
    return pass.blend.color == scene::BlendEquation{} && pass.alpha_test == first.alpha_test &&
           pass.alpha_reference == first.alpha_reference;
  };
  material.double_sided = std::ranges::any_of(passes, [](auto& pass) { return pass.cull != scene::Cull::back; });
  material.alpha_mode = AlphaMode::blend;
  if (!std::ranges::all_of(passes, replaces)) return;
  if (first.alpha_test == Compare::always) material.alpha_mode = AlphaMode::opaque;
  if (first.alpha_test == Compare::greater || first.alpha_test == Compare::greater_equal) {
    material.alpha_mode = AlphaMode::mask;
    const float reference = first.alpha_reference;
    material.alpha_cutoff = first.alpha_test == Compare::greater ? std::nextafter(reference, 2.0F) : reference;
  }
}

}  // namespace

/// A material on its way from the defaults, or from a model, through its descriptions.
struct Materials::Draft {
  scene::Material material;
  std::optional<int> queue;
  std::optional<bool> foliage;
  std::optional<AlphaMode> chosen_mode;
  // What the scene file added that would let something through. A model's own alpha counts only as the model says.
  bool color_has_alpha = false, texture_has_alpha = false;

  bool lets_through(bool has_vertex_alpha) const {
    const bool vertex = color_has_alpha || has_vertex_alpha;
    if (material.alpha_scale < 1 || material.blend_amount < 1 || material.fade < 1) return true;
    switch (material.alpha_source) {
      case AlphaSource::texture:
        return texture_has_alpha;
      case AlphaSource::vertex:
        return vertex;
      case AlphaSource::add:
        return vertex && texture_has_alpha;
      case AlphaSource::subtract:
        return true;
      case AlphaSource::modulate:
        break;
    }
    return vertex || texture_has_alpha;
  }
};

Materials::Materials(const std::optional<Value>& named, ColorSpace space, bool lights_have_alpha, Assets& assets)
    : space_(space), lights_have_alpha_(lights_have_alpha), assets_(assets) {
  if (!named) return;
  for (const Value& description : named->members()) {
    named_.emplace(description.key(), description);
    Draft unused;
    apply(description, unused);
  }
}

Value Materials::resolve(const Value& description) const {
  if (description.is_object()) return description;
  if (!description.is_string()) description.expected("a material's name, or a material in { }");
  if (const auto found = named_.find(description.string()); found != named_.end()) return found->second;
  std::vector<std::string_view> names;
  for (const auto& entry : named_) names.emplace_back(entry.first);
  description.fail("unknown material \"{:.80}\"; {}", description.string(), suggest_word(description.string(), names));
}

void Materials::set_texture(const Value& file, Draft& draft) {
  const Assets::Texture& texture = assets_.texture(file);
  draft.material.base_color_texture.bitmap = texture.bitmap;
  draft.texture_has_alpha = texture.has_alpha;
}

void Materials::apply_texture(const Value& description, Draft& draft) {
  scene::TextureUse& use = draft.material.base_color_texture;
  if (const auto file = description.find("texture")) set_texture(*file, draft);
  if (const auto tiling = description.find("tiling")) {
    const glm::vec2 times = tiling->is_number() ? glm::dvec2(tiling->number()) : read_vec2(*tiling);
    use.uv_transform = {{times.x, 0}, {0, times.y}, use.uv_transform[2]};
    use.wrap_u = use.wrap_v = Wrap::repeat;
  }
  if (const auto offset = description.find("offset")) use.uv_transform[2] = read_vec2(*offset);
  read_word(description, "wrap", use.wrap_u, kWraps);
  read_word(description, "wrap", use.wrap_v, kWraps);
  read_word(description, "filter", use.nearest, kIsNearest);
  read_field(description, "premultiplied_texture", use.premultiplied);
  read_field(description, "filter_straight", draft.material.filter_straight);
}

void Materials::apply(const Value& description, Draft& draft) {
  description.allow_keys(kMaterialKeys);
  scene::Material& material = draft.material;
  if (const auto color = description.find("color")) {
    material.base_color = as_vec4(read_linear_color(*color, space_));
    draft.color_has_alpha = material.base_color.a < 1;
  }
  if (const auto color = description.find("emissive")) material.emissive = as_vec4(read_linear_color(*color, space_));
  read_word(description, "shading", material.shading, kShadings);
  read_field(description, "metallic", material.metallic, 0, 1);
  read_field(description, "roughness", material.roughness, 0, 1);
  read_field(description, "transmission", material.transmission, 0, 1);
  read_field(description, "double_sided", material.double_sided);
  apply_texture(description, draft);

  if (description.find("alpha_cutoff")) draft.chosen_mode = AlphaMode::mask;
  read_field(description, "alpha_cutoff", material.alpha_cutoff, 0, 1);
  read_word(description, "alpha_mode", draft.chosen_mode, kAlphaModes);
  read_word(description, "alpha_source", material.alpha_source, kAlphaSources);
  read_field(description, "alpha_scale", material.alpha_scale, 0, kLargestAlphaScale);
  read_word(description, "interpolation", material.flat_color, kIsFlat);
  read_field(description, "blend_amount", material.blend_amount, 0, 1);
  read_field(description, "fade", material.fade, 0, 1);

  if (const auto queue = description.find("queue")) draft.queue = read_queue(*queue);
  if (const auto foliage = description.find("foliage")) draft.foliage = foliage->boolean();
  if (std::vector<scene::Pass> passes = read_passes(description, space_); !passes.empty()) {
    refuse_keys(description, {"alpha_mode", "double_sided"}, "is only for a material with no passes");
    material.passes = std::move(passes);
    has_passes_ = true;
  }
}

scene::MaterialChoice Materials::finish(Draft draft, const MaterialDefaults& defaults) {
  scene::Material& material = draft.material;
  if (defaults.image) set_texture(*defaults.image, draft);
  if (defaults.tint) {
    const glm::vec4 tint = as_vec4(read_linear_color(*defaults.tint, space_));
    material.base_color *= tint;
    draft.color_has_alpha = draft.color_has_alpha || tint.a < 1;
  }

  const bool light_has_alpha = lights_have_alpha_ && material.shading == Shading::simple;
  if (!material.passes.empty()) {
    describe_passes(material);
  } else if (draft.chosen_mode) {
    material.alpha_mode = *draft.chosen_mode;
  } else if (draft.lets_through(defaults.has_vertex_alpha || light_has_alpha)) {
    material.alpha_mode = AlphaMode::blend;
  }
  return {std::make_shared<scene::Material>(std::move(material)), draft.queue, draft.foliage};
}

scene::MaterialChoice Materials::choice(const std::optional<Value>& description, const MaterialDefaults& defaults) {
  const bool is_named = description && description->is_string();
  const auto make = [&] {
    Draft draft;
    draft.material = default_material(defaults.is_sprite);
    if (description) {
      draft.material.name = is_named ? description->string() : "of " + defaults.owner;
      apply(resolve(*description), draft);
    }
    return finish(std::move(draft), defaults);
  };
  if ((description && !is_named) || defaults.image || defaults.tint) return make();
  const auto name = is_named ? std::optional(description->string()) : std::nullopt;
  scene::MaterialChoice& shared = shared_[{name, defaults.is_sprite, defaults.has_vertex_alpha}];
  if (!shared.material) shared = make();
  return shared;
}

scene::MaterialChoice Materials::changed(const scene::Material& material, const std::vector<Value>& descriptions,
                                         const MaterialDefaults& defaults) {
  Draft draft;
  draft.material = material;
  for (const Value& description : descriptions) apply(resolve(description), draft);
  // A cut-out with another texture is still a cut-out.
  if (material.alpha_mode == AlphaMode::mask) draft.texture_has_alpha = false;
  return finish(std::move(draft), defaults);
}

}  // namespace sheer::models::scene_file
