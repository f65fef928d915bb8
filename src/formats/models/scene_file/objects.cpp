#include <glm/ext/matrix_transform.hpp>

#include "formats/models/pass_state.h"
#include "formats/models/scene_file/reader.h"
#include "renderer/scene/graph.h"
#include "renderer/scene/mesh.h"

namespace sheer::models::scene_file {
namespace {

constexpr std::string_view kObjectKeys[] = {
    "name",       "shape",     "mesh",      "model",   "sprite",   "children",      "position",
    "rotation",   "scale",     "material",  "color",   "queue",    "sorting_layer", "order",
    "sort_point", "camera",    "offscreen", "opacity", "segments", "thickness",     "pixels_per_unit",
    "override",   "animation", "variant",   "time",
};
constexpr std::string_view kContents[] = {"shape", "mesh", "model", "sprite"};
constexpr std::string_view kEveryMaterial = "*";

/// Which of `kContents` the object has, or nothing for one that only holds others.
std::string_view content_of(const Value& object) {
  std::string_view content;
  for (const std::string_view key : kContents) {
    if (!object.find(key)) continue;
    if (!content.empty()) object.fail("an object has \"{}\" or \"{}\", not both", content, key);
    content = key;
  }
  if (content.empty() && !object.find("children")) {
    object.fail("an object needs one of the keys shape, mesh, model, sprite and children");
  }
  if (content.empty()) refuse_keys(object, {"material", "color"}, "is for the children themselves");
  if (content != "shape") refuse_keys(object, {"segments", "thickness"}, "is only for a shape");
  if (content != "sprite") refuse_keys(object, {"pixels_per_unit"}, "is only for a sprite");
  if (content != "model") refuse_keys(object, {"override", "animation", "variant", "time"}, "is only for a model");
  return content;
}

/// An off-screen group takes the object's keys for itself, and those inside it start afresh.
void read_group(const Value& value, scene::Instance& instance) {
  bool offscreen = value.find("opacity").has_value();
  read_field(value, "offscreen", offscreen);
  if (!offscreen) return refuse_keys(value, {"opacity"}, "needs the group to be off screen");
  refuse_keys(value, {"sort_point"}, "is not for an off-screen group");
  const scene::SortKeys& keys = instance.keys;
  scene::Group group{instance.name,      1,          keys.queue.value_or(scene::kTransparentQueue),
                     keys.sorting_layer, keys.order, keys.group};
  read_field(value, "opacity", group.opacity, 0, 1);
  instance.keys = {};
  instance.keys.group = std::make_shared<scene::Group>(std::move(group));
}

/// Where the object is, and where in the order: all that its children inherit.
scene::StageObject read_placement(const Value& value, const scene::StageObject& parent, const Reader& reader,
                                  std::string default_name) {
  scene::StageObject object = parent;
  scene::Instance& instance = object.instance;
  instance.name = read_name(value, std::move(default_name));
  instance.world_from_object *= read_transform(value);
  for (int column = 0; column < 4; ++column) {
    if (!(glm::length(instance.world_from_object[column]) < 1e31))
      value.fail("the object is too large, or too far away");
  }
  object.cameras = reader.cameras(value, parent.cameras);
  reader.read_layer_and_order(value, instance.keys);
  if (const auto queue = value.find("queue")) instance.keys.queue = read_queue(*queue);
  if (const auto point = value.find("sort_point")) {
    instance.keys.center = instance.world_from_object * glm::dvec4(read_vec3(*point), 1);
  }
  read_group(value, instance);
  return object;
}

MaterialDefaults surface_of(const Value& value, const scene::Instance& instance) {
  MaterialDefaults defaults;
  defaults.owner = instance.name;
  defaults.tint = value.find("color");
  return defaults;
}

void fill_geometry(const Value& value, std::shared_ptr<const scene::Geometry> geometry, Reader& reader,
                   scene::Instance& instance) {
  reader.assets.count_triangles(value, geometry->indices.size() / 3);
  MaterialDefaults defaults = surface_of(value, instance);
  defaults.has_vertex_alpha = scene::has_alpha(*geometry);
  scene::assign_material(instance, reader.materials.choice(value.find("material"), defaults));
  if (instance.material->base_color_texture && geometry->uvs[0].empty()) {
    value.fail("the material has a texture, but the mesh has no \"uvs\"");
  }
  instance.geometry = std::move(geometry);
}

void fill_sprite(const Value& value, Reader& reader, scene::Instance& instance) {
  reader.assets.count_triangles(value, 2);
  MaterialDefaults defaults = surface_of(value, instance);
  defaults.is_sprite = true;
  const Value sprite = value.at("sprite");
  if (sprite.is_string()) {
    defaults.image = sprite;
  } else if (!sprite.is_boolean() || !sprite.boolean()) {
    sprite.expected("an image file, or true for a plain square");
  }
  scene::assign_material(instance, reader.materials.choice(value.find("material"), defaults));
  instance.keys.kind = scene::SortKeys::Kind::sprite;
  instance.geometry = reader.shapes.quad();

  const std::shared_ptr<const Bitmap>& bitmap = instance.material->base_color_texture.bitmap;
  if (!bitmap) return refuse_keys(value, {"pixels_per_unit"}, "is only for a sprite with an image");
  const auto density = value.find("pixels_per_unit");
  const glm::dvec2 size =
      glm::dvec2(bitmap->width, bitmap->height) / (density ? density->number(1e-6) : bitmap->height);
  instance.world_from_object = glm::scale(instance.world_from_object, glm::dvec3(size, 1));
}

/// Calls `visit(material, geometry)` for each primitive, once for its own material and once for each variant's.
void for_each_material(const scene::Model& model, const auto& visit) {
  for (const scene::ModelMesh& mesh : model.meshes) {
    for (const scene::Primitive& primitive : mesh.primitives) {
      visit(*primitive.material, *primitive.geometry);
      for (const auto& variant : primitive.variant_materials) visit(*variant.second, *primitive.geometry);
    }
  }
}

void replace_materials(const Value& value, Reader& reader, scene::StageObject& object) {
  refuse_keys(value, {"override"}, "changes the model's materials, and \"material\" replaces them: keep one");
  MaterialDefaults defaults = surface_of(value, object.instance);
  for_each_material(*object.model, [&](const scene::Material&, const scene::Geometry& geometry) {
    defaults.has_vertex_alpha = defaults.has_vertex_alpha || scene::has_alpha(geometry);
  });
  const scene::MaterialChoice choice = reader.materials.choice(value.find("material"), defaults);
  for_each_material(*object.model, [&](const scene::Material& own, auto&) { object.overrides[&own] = choice; });
}

void override_materials(const Value& value, Reader& reader, scene::StageObject& object) {
  const auto changes = value.find("override");
  if (changes) {
    std::set<std::string_view> names{kEveryMaterial};
    for_each_material(*object.model, [&](const scene::Material& own, auto&) { names.insert(own.name); });
    changes->allow_keys(std::vector(names.begin(), names.end()));
  }
  const MaterialDefaults defaults = surface_of(value, object.instance);
  for_each_material(*object.model, [&](const scene::Material& own, auto&) {
    if (object.overrides.contains(&own)) return;
    std::vector<Value> descriptions;
    for (const std::string_view name : {kEveryMaterial, std::string_view(own.name)}) {
      if (const auto change = changes ? changes->find(name) : std::nullopt) descriptions.push_back(*change);
    }
    if (descriptions.empty() && !defaults.tint) return;
    object.overrides[&own] = reader.materials.changed(own, descriptions, defaults);
  });
}

/// The name or number of one of a model's animations or variants.
std::string read_choice(const Value& value, const std::vector<std::string_view>& names) {
  if (names.empty()) value.fail("the model has no {}s", value.key());
  if (value.is_number()) return std::to_string(value.integer(0, static_cast<int>(names.size()) - 1));
  return std::string(names[value.parsed([&](auto& name) { return find_word(value.key(), name, names); })]);
}

void fill_model(const Value& value, Reader& reader, scene::StageObject& object) {
  object.model = reader.assets.model(value.at("model"));
  if (value.find("material")) {
    replace_materials(value, reader, object);
  } else {
    override_materials(value, reader, object);
  }
  if (const auto time = value.find("time")) object.pose.time_seconds = time->number();
  if (const auto variant = value.find("variant")) {
    object.pose.variant = read_choice(*variant, {object.model->variants.begin(), object.model->variants.end()});
  }
  if (const auto animation = value.find("animation")) {
    std::vector<std::string_view> names;
    for (const scene::Animation& known : object.model->animations) names.emplace_back(known.name);
    object.pose.animation = read_choice(*animation, names);
  }
}

/// `object` comes placed in the world, and is stored in the space of its node.
void add_content(const Value& value, std::string_view content, scene::StageObject object, Reader& reader) {
  scene::Instance& instance = object.instance;
  if (std::optional<glm::dvec3>& center = instance.keys.center) {
    *center = glm::inverse(instance.world_from_object) * glm::dvec4(*center, 1);
    if (!std::isfinite(glm::length(*center))) center.reset();  // The object is scaled to nothing.
  }
  instance.world_from_object = glm::dmat4(1);
  if (content == "shape") fill_geometry(value, reader.shapes.read(value), reader, object.instance);
  if (content == "mesh") fill_geometry(value, read_mesh(value.at("mesh"), reader.space), reader, object.instance);
  if (content == "sprite") fill_sprite(value, reader, object.instance);
  if (content == "model") fill_model(value, reader, object);
  reader.stage.objects.push_back(std::move(object));
}

/// An object with no name is called `list_name[index]`.
void add_objects(const std::vector<Value>& list, const std::string& list_name, const scene::StageObject& parent,
                 Reader& reader) {
  for (std::size_t i = 0; i < list.size(); ++i) {
    const Value& value = list[i];
    value.allow_keys(kObjectKeys);
    const std::string_view content = content_of(value);
    scene::StageObject placed = read_placement(value, parent, reader, fmt::format("{:.200}[{}]", list_name, i));
    placed.node = scene::add_node(reader.stage, placed.instance.name, {parent.node}, read_transform(value)).id;
    if (!content.empty()) add_content(value, content, placed, reader);
    add_objects(read_list(value, "children"), placed.instance.name, placed, reader);
  }
}

}  // namespace

void read_objects(const Value& root, Reader& reader) { add_objects(read_list(root, "objects"), "objects", {}, reader); }

}  // namespace sheer::models::scene_file
