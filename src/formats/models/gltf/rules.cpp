#include "formats/models/gltf/rules.h"

#include <algorithm>
#include <span>

namespace sheer::models::gltf {
namespace {

using Key = std::string_view;
using Kind = Rule::Kind;

constexpr Rule boolean(Key key) { return {key, Kind::boolean}; }
constexpr Rule string(Key key) { return {key, Kind::string}; }
constexpr Rule word(Key key, std::string_view words) { return {key, Kind::word, words}; }
constexpr Rule code(Key key, std::string_view codes) { return {key, Kind::code, codes}; }
constexpr Rule number(Key key) { return {key, Kind::number}; }
constexpr Rule numbers(Key key, std::size_t length) { return {key, Kind::numbers, {}, nullptr, length}; }
constexpr Rule size(Key key) { return {key, Kind::size}; }
constexpr Rule small_size(Key key) { return {key, Kind::small_size}; }
constexpr Rule index(Key key, std::string_view into) { return {key, Kind::index, into}; }
constexpr Rule index_map(Key key, std::string_view into) { return {key, Kind::index_map, into}; }
constexpr Rule object(Key key, std::span<const Rule> members) {
  return {key, Kind::object, {}, members.data(), members.size()};
}
constexpr Rule extensions(std::span<const Rule> members) { return object("extensions", members); }

constexpr Rule list(Rule rule) {
  rule.is_list = true;
  return rule;
}
constexpr Rule required(Rule rule) {
  rule.is_required = true;
  return rule;
}

constexpr Rule kName = string("name");

// Data.

constexpr Rule kBuffer[] = {string("uri"), required(size("byteLength"))};
constexpr Rule kMeshopt[] = {required(index("buffer", "buffers")),
                             small_size("byteOffset"),
                             required(small_size("byteLength")),
                             required(small_size("byteStride")),
                             required(small_size("count")),
                             required(word("mode", " ATTRIBUTES TRIANGLES INDICES ")),
                             word("filter", " NONE OCTAHEDRAL QUATERNION EXPONENTIAL COLOR ")};
constexpr Rule kViewExtensions[] = {object("EXT_meshopt_compression", kMeshopt),
                                    object("KHR_meshopt_compression", kMeshopt)};
constexpr Rule kView[] = {required(index("buffer", "buffers")), size("byteOffset"), required(size("byteLength")),
                          small_size("byteStride"), extensions(kViewExtensions)};
constexpr Rule kSparseIndices[] = {required(index("bufferView", "bufferViews")), small_size("byteOffset"),
                                   required(code("componentType", " 5121 5123 5125 "))};
constexpr Rule kSparseValues[] = {required(index("bufferView", "bufferViews")), small_size("byteOffset")};
constexpr Rule kSparse[] = {required(small_size("count")), required(object("indices", kSparseIndices)),
                            required(object("values", kSparseValues))};
constexpr Rule kAccessor[] = {index("bufferView", "bufferViews"),
                              size("byteOffset"),
                              required(code("componentType", " 5120 5121 5122 5123 5124 5125 5126 ")),
                              boolean("normalized"),
                              required(size("count")),
                              required(word("type", " SCALAR VEC2 VEC3 VEC4 MAT2 MAT3 MAT4 ")),
                              object("sparse", kSparse)};

// Textures and materials.

constexpr Rule kImage[] = {string("uri"), index("bufferView", "bufferViews")};
constexpr Rule kSampler[] = {small_size("magFilter"), small_size("wrapS"), small_size("wrapT")};
constexpr Rule kSource[] = {index("source", "images")};
constexpr Rule kTextureExtensions[] = {object("EXT_texture_webp", kSource), object("EXT_texture_avif", kSource),
                                       object("KHR_texture_basisu", kSource), object("MSFT_texture_dds", kSource)};
constexpr Rule kTexture[] = {index("source", "images"), index("sampler", "samplers"), extensions(kTextureExtensions)};
constexpr Rule kUvTransform[] = {numbers("offset", 2), number("rotation"), numbers("scale", 2), small_size("texCoord")};
constexpr Rule kTextureUseExtensions[] = {object("KHR_texture_transform", kUvTransform)};
constexpr Rule kTextureUse[] = {required(index("index", "textures")), small_size("texCoord"), number("scale"),
                                number("strength"), extensions(kTextureUseExtensions)};
constexpr Rule texture(Key key) { return object(key, kTextureUse); }

constexpr Rule kMetallicRoughness[] = {numbers("baseColorFactor", 4), texture("baseColorTexture"),
                                       number("metallicFactor"), number("roughnessFactor"),
                                       texture("metallicRoughnessTexture")};
constexpr Rule kSpecularGlossiness[] = {numbers("diffuseFactor", 4), texture("diffuseTexture"),
                                        numbers("specularFactor", 3), number("glossinessFactor"),
                                        texture("specularGlossinessTexture")};
constexpr Rule kEmissiveStrength[] = {number("emissiveStrength")};
constexpr Rule kIor[] = {number("ior")};
constexpr Rule kSpecular[] = {number("specularFactor"), texture("specularTexture"), numbers("specularColorFactor", 3),
                              texture("specularColorTexture")};
constexpr Rule kTransmission[] = {number("transmissionFactor"), texture("transmissionTexture")};
constexpr Rule kVolume[] = {number("thicknessFactor"), texture("thicknessTexture"), number("attenuationDistance"),
                            numbers("attenuationColor", 3)};
constexpr Rule kClearcoat[] = {number("clearcoatFactor"), texture("clearcoatTexture"),
                               number("clearcoatRoughnessFactor"), texture("clearcoatRoughnessTexture"),
                               texture("clearcoatNormalTexture")};
constexpr Rule kSheen[] = {numbers("sheenColorFactor", 3), texture("sheenColorTexture"), number("sheenRoughnessFactor"),
                           texture("sheenRoughnessTexture")};
constexpr Rule kDiffuseTransmission[] = {number("diffuseTransmissionFactor"), texture("diffuseTransmissionTexture"),
                                         numbers("diffuseTransmissionColorFactor", 3),
                                         texture("diffuseTransmissionColorTexture")};
constexpr Rule kAnisotropy[] = {number("anisotropyStrength"), number("anisotropyRotation"),
                                texture("anisotropyTexture")};
constexpr Rule kIridescence[] = {number("iridescenceFactor"),
                                 texture("iridescenceTexture"),
                                 number("iridescenceIor"),
                                 number("iridescenceThicknessMinimum"),
                                 number("iridescenceThicknessMaximum"),
                                 texture("iridescenceThicknessTexture")};
constexpr Rule kDispersion[] = {number("dispersion")};
constexpr Rule kMaterialExtensions[] = {
    object("KHR_materials_unlit", {}),
    object("KHR_materials_pbrSpecularGlossiness", kSpecularGlossiness),
    object("KHR_materials_emissive_strength", kEmissiveStrength),
    object("KHR_materials_ior", kIor),
    object("KHR_materials_specular", kSpecular),
    object("KHR_materials_transmission", kTransmission),
    object("KHR_materials_volume", kVolume),
    object("KHR_materials_clearcoat", kClearcoat),
    object("KHR_materials_sheen", kSheen),
    object("KHR_materials_diffuse_transmission", kDiffuseTransmission),
    object("KHR_materials_anisotropy", kAnisotropy),
    object("KHR_materials_iridescence", kIridescence),
    object("KHR_materials_dispersion", kDispersion),
};
constexpr Rule kMaterial[] = {kName,
                              object("pbrMetallicRoughness", kMetallicRoughness),
                              texture("normalTexture"),
                              texture("occlusionTexture"),
                              texture("emissiveTexture"),
                              numbers("emissiveFactor", 3),
                              word("alphaMode", " OPAQUE MASK BLEND "),
                              number("alphaCutoff"),
                              boolean("doubleSided"),
                              extensions(kMaterialExtensions)};

// Meshes and nodes.

constexpr Rule kDraco[] = {required(index("bufferView", "bufferViews")), required(index_map("attributes", {}))};
constexpr Rule kMapping[] = {required(index("material", "materials")),
                             required(list(index("variants", "extensions.KHR_materials_variants.variants")))};
constexpr Rule kMappings[] = {list(object("mappings", kMapping))};
constexpr Rule kSpz[] = {required(index("bufferView", "bufferViews"))};
constexpr Rule kSplatCompressions[] = {object("KHR_gaussian_splatting_compression_spz_2", kSpz),
                                       object("KHR_gaussian_splatting_compression_spz", kSpz)};
constexpr Rule kSplatting[] = {extensions(kSplatCompressions), word("kernel", " ellipse "),
                               word("colorSpace", " srgb_rec709_display lin_rec709_display ")};
constexpr Rule kPrimitiveExtensions[] = {
    object("KHR_gaussian_splatting", kSplatting), object("KHR_spz_gaussian_splats_compression", kSpz),
    object("KHR_draco_mesh_compression", kDraco), object("KHR_materials_variants", kMappings)};
constexpr Rule kPrimitive[] = {required(index_map("attributes", "accessors")),
                               index("indices", "accessors"),
                               index("material", "materials"),
                               code("mode", " 0 1 2 3 4 5 6 "),
                               list(index_map("targets", "accessors")),
                               extensions(kPrimitiveExtensions)};
constexpr Rule kMesh[] = {kName, list(object("primitives", kPrimitive)), list(number("weights"))};

constexpr Rule kInstancing[] = {index_map("attributes", "accessors")};
constexpr Rule kNodeLight[] = {required(index("light", "extensions.KHR_lights_punctual.lights"))};
constexpr Rule kVisibility[] = {boolean("visible")};
constexpr Rule kNodeExtensions[] = {object("EXT_mesh_gpu_instancing", kInstancing),
                                    object("KHR_lights_punctual", kNodeLight),
                                    object("KHR_node_visibility", kVisibility)};
constexpr Rule kNode[] = {kName,
                          list(index("children", "nodes")),
                          numbers("matrix", 16),
                          numbers("translation", 3),
                          numbers("rotation", 4),
                          numbers("scale", 3),
                          index("mesh", "meshes"),
                          index("skin", "skins"),
                          index("camera", "cameras"),
                          list(number("weights")),
                          extensions(kNodeExtensions)};
constexpr Rule kScene[] = {list(index("nodes", "nodes"))};

constexpr Rule kSkin[] = {required(list(index("joints", "nodes"))), index("inverseBindMatrices", "accessors")};
constexpr Rule kPointer[] = {required(string("pointer"))};
constexpr Rule kTargetExtensions[] = {object("KHR_animation_pointer", kPointer)};
constexpr Rule kTarget[] = {index("node", "nodes"), required(string("path")), extensions(kTargetExtensions)};
constexpr Rule kChannel[] = {required(small_size("sampler")), required(object("target", kTarget))};
constexpr Rule kKeys[] = {required(index("input", "accessors")), required(index("output", "accessors")),
                          word("interpolation", " LINEAR STEP CUBICSPLINE ")};
constexpr Rule kAnimation[] = {kName, list(object("channels", kChannel)), list(object("samplers", kKeys))};

constexpr Rule kPerspective[] = {required(number("yfov")), number("aspectRatio"), required(number("znear")),
                                 number("zfar")};
constexpr Rule kOrthographic[] = {required(number("xmag")), required(number("ymag")), required(number("znear")),
                                  required(number("zfar"))};
constexpr Rule kCamera[] = {kName, required(word("type", " perspective orthographic ")),
                            object("perspective", kPerspective), object("orthographic", kOrthographic)};
constexpr Rule kSpot[] = {number("innerConeAngle"), number("outerConeAngle")};
constexpr Rule kLight[] = {required(word("type", " directional point spot ")), numbers("color", 3), number("intensity"),
                           number("range"), object("spot", kSpot)};
constexpr Rule kLights[] = {list(object("lights", kLight))};
constexpr Rule kVariant[] = {required(kName)};
constexpr Rule kVariants[] = {list(object("variants", kVariant))};
constexpr Rule kRootExtensions[] = {object("KHR_lights_punctual", kLights),
                                    object("KHR_materials_variants", kVariants)};

constexpr Rule kFile[] = {
    list(string("extensionsUsed")),     list(object("buffers", kBuffer)),       list(object("images", kImage)),
    list(object("bufferViews", kView)), list(object("accessors", kAccessor)),   list(object("samplers", kSampler)),
    list(object("textures", kTexture)), list(object("materials", kMaterial)),   list(object("meshes", kMesh)),
    list(object("nodes", kNode)),       list(object("scenes", kScene)),         index("scene", "scenes"),
    list(object("skins", kSkin)),       list(object("animations", kAnimation)), list(object("cameras", kCamera)),
    extensions(kRootExtensions),
};
constexpr Rule kRoot = object("", kFile);

/// Extensions that add no key that is read. All but the first two cannot change a still picture: they are about
/// metadata, pointing, sound or physics.
constexpr std::string_view kWithoutRules[] = {"KHR_mesh_quantization",
                                              "VRM",
                                              "AGI_stk_metadata",
                                              "EXT_instance_features",
                                              "EXT_mesh_features",
                                              "EXT_mesh_manifold",
                                              "EXT_structural_metadata",
                                              "FB_geometry_metadata",
                                              "GODOT_single_root",
                                              "GRIFFEL_bim_data",
                                              "KHR_audio",
                                              "KHR_audio_emitter",
                                              "KHR_audio_environment",
                                              "KHR_audio_graph",
                                              "KHR_collision_shapes",
                                              "KHR_implicit_shapes",
                                              "KHR_node_hoverability",
                                              "KHR_node_selectability",
                                              "KHR_physics_rigid_bodies",
                                              "KHR_xmp",
                                              "KHR_xmp_json_ld",
                                              "MPEG_audio_spatial",
                                              "MSFT_audio_emitter",
                                              "OMI_collider",
                                              "OMI_link",
                                              "OMI_physics_body",
                                              "OMI_physics_gravity",
                                              "OMI_physics_joint",
                                              "OMI_physics_shape",
                                              "OMI_seat",
                                              "OMI_spawn_point",
                                              "VRMC_springBone",
                                              "VRMC_vrm"};

bool has_key(const Rule& rule, Key key) {
  return rule.kind == Kind::object && std::any_of(rule.members, rule.members + rule.length, [&](const Rule& member) {
           return (rule.key == "extensions" && member.key == key) || has_key(member, key);
         });
}

}  // namespace

const Rule& root_rule() { return kRoot; }

bool is_supported(std::string_view extension) {
  return std::ranges::count(kWithoutRules, extension) > 0 || has_key(kRoot, extension);
}

}  // namespace sheer::models::gltf
