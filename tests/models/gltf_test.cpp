#include <draco/compression/encode.h>
#include <draco/mesh/triangle_soup_mesh_builder.h>
#include <gmock/gmock.h>
#include <meshoptimizer.h>

#include <algorithm>
#include <cmath>

#include "fixture.h"
#include "renderer/frame/framing.h"
#include "support/shared_data.h"

namespace sheer::test {
namespace {

using Indices = std::vector<std::uint32_t>;
using Texels = std::vector<std::uint8_t>;
using GltfData = ModelTest;
using GltfMaterials = ModelTest;
using GltfRefusals = ModelTest;

/// A triangle whose base colour is the image with those keys.
std::string textured(const std::string& image, const std::string& texture = "'source':0") {
  return one_mesh("", ",'material':0") + ",'materials':[{'pbrMetallicRoughness':{'baseColorTexture':{'index':0}}}]," +
         "'textures':[{" + texture + "}],'images':[{" + image + "}]";
}

TEST_F(GltfData, ComesFromAGlbAFileOrADataUri) {
  const Gltf gltf = triangle();
  write("my data.bin", gltf.buffer());
  EXPECT_EQ(corners(instance_of(gltf.glb(one_mesh()))), kTriangle);
  EXPECT_EQ(corners(instance_of(gltf.json(one_mesh(), "my%20data.bin"), "a.gltf")), kTriangle);
  EXPECT_EQ(files, (std::vector{folder / "a.gltf", folder / "my data.bin"}));
  for (const char* data : {"AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA",
                           "AAAAA\\nAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAAAA%3D%3D"}) {
    EXPECT_EQ(corners(instance_of(gltf.json(one_mesh(), std::string("data:application/gltf-buffer;base64,") + data),
                                  "b.gltf")),
              kTriangle);
  }
}

TEST_F(GltfData, LoadsAsEditorsAndExportersSaveIt) {
  write("d.bin", triangle().buffer());
  const std::string json = triangle().json(one_mesh(), "d.bin");
  for (const std::string& saved :
       {"\xEF\xBB\xBF" + json, utf16(json, false), utf16(json, true), utf16(json, false).substr(2),
        "\r\n " + json + "\r\n",
        replaced(json, "\"count\":3", "\"count\":3.0,\"min\":[NaN,-Infinity,0],\"sparse\":null"),
        triangle().glb(one_mesh())}) {
    EXPECT_EQ(corners(instance_of(saved, "MODEL.GLTF")), kTriangle);
    EXPECT_TRUE(warnings.empty());
  }
  EXPECT_EQ(corners(instance_of(triangle().glb(one_mesh()), "upload-with-no-extension")), kTriangle);
}

TEST_F(GltfData, NormalisesEveryComponentType) {
  Gltf gltf;
  gltf.data(bytes_of<std::int16_t>({-300, 0, 0, 300, 0, 0, 0, 5, 0}), 5122, "VEC3", 3);
  gltf.data(bytes_of<std::int8_t>({-128, 0, 0, 0, 127, 0, 0, 0, -127}), 5120, "VEC3", 3, ",'normalized':true");
  gltf.data(bytes_of<std::uint16_t>({0, 65535, 13107, 0, 0, 0}), 5123, "VEC2", 3, ",'normalized':true");
  gltf.data(bytes_of<std::uint8_t>({255, 51, 0, 0, 0, 0, 0, 0, 0}), 5121, "VEC3", 3, ",'normalized':true");
  const auto geometry = instance_of(gltf.glb(one_mesh(",'NORMAL':1,'TEXCOORD_0':2,'COLOR_0':3"))).geometry;
  EXPECT_EQ(geometry->positions[0], glm::vec3(-300, 0, 0));
  EXPECT_EQ(geometry->normals, (std::vector<glm::vec3>{{-1, 0, 0}, {0, 1, 0}, {0, 0, -1}}));
  EXPECT_EQ(geometry->uvs.at(0), (std::vector<glm::vec2>{{0, 1}, {0.2F, 0}, {0, 0}}));
  EXPECT_EQ(geometry->colors[0], glm::vec4(1, 0.2F, 0, 1));
}

TEST_F(GltfData, ReadsInterleavedAndSparseAccessors) {
  Gltf gltf;
  gltf.view(bytes_of<float>({9, 0, 0, 0, 9, 7, 7, 7, 9, 0, 1, 0}), ",'byteStride':16");
  gltf.view(bytes_of<std::uint8_t>({1, 2}));
  gltf.view(bytes_of<float>({1, 0, 0}));
  const std::string indices = "'indices':{'bufferView':1,'componentType':5121}";
  gltf.accessor("{'bufferView':0,'byteOffset':4,'componentType':5126,'type':'VEC3','count':3,'sparse':{'count':1," +
                indices + ",'values':{'bufferView':2}}}");
  gltf.accessor("{'componentType':5121,'type':'SCALAR','count':3,'sparse':{'count':2," + indices +
                ",'values':{'bufferView':1}}}");
  EXPECT_EQ(corners(instance_of(gltf.glb(one_mesh("", ",'indices':1")))), kTriangle);
}

TEST_F(GltfData, UnrollsStripsFansAndLoops) {
  Gltf gltf;
  gltf.floats("VEC3", {0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0});
  const std::vector<Indices> by_mode{{0, 1, 2, 3}, {0, 1, 2, 3},       {0, 1, 1, 2, 2, 3, 3, 0}, {0, 1, 1, 2, 2, 3},
                                     {0, 1, 2},    {0, 1, 2, 1, 3, 2}, {1, 2, 0, 2, 3, 0}};
  for (int mode = 0; mode < 7; ++mode) {
    const auto geometry = instance_of(gltf.glb(one_mesh("", ",'mode':" + std::to_string(mode)))).geometry;
    EXPECT_EQ(geometry->indices, by_mode[mode]) << mode;
    EXPECT_EQ(geometry->topology, mode == 0  ? scene::Topology::points
                                  : mode < 4 ? scene::Topology::lines
                                             : scene::Topology::triangles);
  }
}

TEST_F(GltfData, KeepsOnlyTheVerticesThatAPrimitiveUses) {
  for (const std::uint32_t last : {12U, 900U}) {
    Gltf gltf;
    std::vector<float> line(3000);
    for (std::size_t i = 0; i < 1000; ++i) line[3 * i] = static_cast<float>(i);
    gltf.floats("VEC3", line);
    gltf.data(bytes_of<std::uint32_t>({last, 5, 7}), 5125, "SCALAR", 3);
    const scene::Instance instance = instance_of(gltf.glb(one_mesh("", ",'indices':1")));
    EXPECT_EQ(instance.geometry->positions.size(), 3U);
    EXPECT_EQ(corners(instance), (std::vector<glm::dvec3>{{last, 0, 0}, {5, 0, 0}, {7, 0, 0}}));
  }
}

TEST_F(GltfData, BrokenTrianglesAndNormalsChangeNothing) {
  Gltf gltf;
  gltf.floats("VEC3",
              {0, 0, 0, 1, 0, 0, 0, 1, 0, NAN, 0, 0, 50, 0, 0, 0, INFINITY, 0, 70, 70, 70, 80, 80, 80, 90, 90, 90});
  std::vector<float> normals(27, NAN);
  normals[0] = normals[1] = 0;
  normals[2] = 1;
  gltf.floats("VEC3", normals);
  const scene::Instance instance = instance_of(gltf.glb(one_mesh(",'NORMAL':1")));
  EXPECT_EQ(frame::bounds({&instance, 1}).upper, glm::dvec3(1, 1, 0));
  EXPECT_EQ(instance.geometry->normals[1], glm::vec3(0, 0, 1));
  EXPECT_TRUE(contains(warnings.at(0), "NaN or infinite in 1 of"));
}

TEST_F(GltfData, DecodesDraco) {
  draco::TriangleSoupMeshBuilder builder;
  builder.Start(1);
  const float points[3][3] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};
  builder.SetAttributeValuesForFace(builder.AddAttribute(draco::GeometryAttribute::POSITION, 3, draco::DT_FLOAT32),
                                    draco::FaceIndex(0), points[0], points[1], points[2]);
  const auto mesh = builder.Finalize();
  for (const int method : {draco::MESH_SEQUENTIAL_ENCODING, draco::MESH_EDGEBREAKER_ENCODING}) {
    draco::Encoder encoder;
    encoder.SetEncodingMethod(method);
    draco::EncoderBuffer encoded;
    ASSERT_TRUE(encoder.EncodeMeshToBuffer(*mesh, &encoded).ok());
    const auto file = [](const std::string& stream) {
      Gltf gltf;
      gltf.view(stream);
      gltf.accessor("{'componentType':5126,'type':'VEC3','count':3}");
      gltf.accessor("{'componentType':5123,'type':'SCALAR','count':3}");
      return gltf.glb(one_mesh(
          "", ",'indices':1,'extensions':{'KHR_draco_mesh_compression':{'bufferView':0,'attributes':{'POSITION':0}}}"));
    };
    const std::string stream(encoded.data(), encoded.size());
    EXPECT_TRUE(std::ranges::is_permutation(corners(instance_of(file(stream))), kTriangle));
    EXPECT_TRUE(refuses(file(stream.substr(0, 20)), "Draco data is damaged"));
    const std::size_t first_count = method == draco::MESH_SEQUENTIAL_ENCODING ? 11 : 12;
    EXPECT_TRUE(
        refuses(file(std::string(stream).replace(first_count, 1, "\xFF\xFF\xFF\x7F")), "far more than its accessors"));
  }
}

TEST_F(GltfData, DecodesMeshoptOrTakesItsFallback) {
  std::vector<unsigned char> stream(meshopt_encodeVertexBufferBound(3, 12));
  stream.resize(meshopt_encodeVertexBuffer(stream.data(), stream.size(), triangle().buffer().data(), 3, 12));
  write("packed.bin", bytes_of(stream));
  write("plain.bin", bytes_of<float>({0, 0, 0, 2, 0, 0, 0, 2, 0}));
  Gltf gltf;
  const std::string length = std::to_string(stream.size());
  gltf.view(triangle().buffer(), ",'extensions':{'KHR_meshopt_compression':{'buffer':1,'byteLength':" + length +
                                     ",'byteStride':12,'count':3,'mode':'ATTRIBUTES','filter':'NONE'}}");
  gltf.accessor("{'bufferView':0,'componentType':5126,'type':'VEC3','count':3}");
  const auto file = [&](const char* fallback) {
    return replaced(gltf.json(one_mesh(), fallback), "}],", R"(},{"uri":"packed.bin","byteLength":)" + length + "}],");
  };
  EXPECT_EQ(corners(instance_of(file(""))), kTriangle);
  EXPECT_EQ(corners(instance_of(file("not-there.bin"))), kTriangle);
  EXPECT_TRUE(refuses(replaced(file(""), "NONE", "FUTURE"), "must be one of"));
  EXPECT_TRUE(refuses(replaced(file(""), "NONE", "QUATERNION"), "cannot have a stride of 12"));
  EXPECT_TRUE(refuses(replaced(file(""), "\"count\":3", "\"count\":2000000000"), "more than the file can hold"));
}

TEST_F(GltfData, LoadsEveryPublicModel) {
  SHEER_NEEDS_SHARED_DATA();
  int loaded = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(shared_data() / "models")) {
    if (!models::is_model_file(entry.path())) continue;
    const scene::Model model = models::load_model(entry.path(), options, models::Sandbox(), warnings);
    const geometry::Box box = frame::bounds(geometry::pose(model, {0.3, "", ""}).instances);
    EXPECT_GT(glm::distance(box.lower, box.upper), 0) << entry.path();
    ++loaded;
  }
  EXPECT_GT(loaded, 0);
  EXPECT_THAT(warnings, testing::Each(testing::HasSubstr("the optional extension")));
}

TEST_F(GltfMaterials, ReadEveryExtension) {
  const auto material = instance_of(triangle().glb(one_mesh("", ",'material':0") + R"(,'materials':[{
      'pbrMetallicRoughness':{'baseColorFactor':[1,0.5,0,0.25],'metallicFactor':0,'roughnessFactor':0.5},
      'emissiveFactor':[1,0.5,0],'alphaMode':'MASK','alphaCutoff':0.75,'doubleSided':true,'extensions':{
      'KHR_materials_emissive_strength':{'emissiveStrength':4},'KHR_materials_ior':{'ior':2},
      'KHR_materials_specular':{'specularFactor':0.5,'specularColorFactor':[2,1,0]},
      'KHR_materials_transmission':{'transmissionFactor':1},
      'KHR_materials_volume':{'thicknessFactor':3,'attenuationDistance':5000000000,'attenuationColor':[0,1,0]},
      'KHR_materials_clearcoat':{'clearcoatFactor':0.25,'clearcoatRoughnessFactor':0.125},
      'KHR_materials_sheen':{'sheenColorFactor':[0,0,1],'sheenRoughnessFactor':0.75},
      'KHR_materials_diffuse_transmission':{'diffuseTransmissionFactor':0.5,'diffuseTransmissionColorFactor':[1,0,1]}}}])"))
                            .material;
  EXPECT_EQ(material->base_color, glm::vec4(1, 0.5, 0, 0.25));
  EXPECT_TRUE(material->alpha_mode == AlphaMode::mask && material->double_sided);
  EXPECT_EQ(
      (std::vector{material->metallic, material->roughness, material->alpha_cutoff, material->ior, material->specular,
                   material->transmission, material->thickness, material->attenuation_distance, material->clearcoat,
                   material->clearcoat_roughness, material->sheen_roughness, material->diffuse_transmission}),
      (std::vector<float>{0, 0.5, 0.75, 2, 0.5, 1, 3, 5e9, 0.25, 0.125, 0.75, 0.5}));
  EXPECT_EQ((std::vector{material->emissive, material->specular_color, material->attenuation_color,
                         material->sheen_color, material->diffuse_transmission_color}),
            (std::vector<glm::vec3>{{4, 2, 0}, {2, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}}));
}

TEST_F(GltfMaterials, SwitchWithTheVariant) {
  const scene::Model model = load(triangle().glb(
      one_mesh("",
               ",'material':0,'extensions':{'KHR_materials_variants':{'mappings':[{'material':1,'variants':[1]}]}}") +
      R"(,
      'materials':[{'extensions':{'KHR_materials_unlit':{}}},{'extensions':{'KHR_materials_pbrSpecularGlossiness':{'glossinessFactor':0.25}}}],
      'extensions':{'KHR_materials_variants':{'variants':[{'name':'day'},{'name':'night'}]}})"));
  const auto material = [&](const char* variant) {
    return geometry::pose(model, {{}, "", variant}).instances[0].material;
  };
  EXPECT_EQ(material("")->shading, scene::Shading::unlit);
  EXPECT_EQ(material("day"), material(""));
  EXPECT_TRUE(material("night")->specular_glossiness && material("night")->glossiness == 0.25F);
  EXPECT_EQ(material("1"), material("night"));
  EXPECT_TRUE(contains(error_of([&] { material("dusk"); }), R"(no variant "dusk": the model has "day", "night")"));
}

TEST_F(GltfMaterials, ReadSamplersTransformsAndHigherUvSets) {
  Gltf gltf = triangle();
  gltf.floats("VEC2", {5, 6, 0, 0, 0, 0});
  write("a.png", png({{1, 2, 3, 4}}));
  const scene::Instance instance =
      instance_of(gltf.glb(one_mesh(",'TEXCOORD_3':1", ",'material':0") + R"(,'materials':[{'pbrMetallicRoughness':{
      'baseColorTexture':{'index':0,'extensions':{'KHR_texture_transform':{'offset':[0,1],'rotation':1.57079632679,'scale':[0.5,0.25],'texCoord':3}}}}}],
      'textures':[{'source':0,'sampler':0}],'samplers':[{'wrapS':33071,'wrapT':33648,'magFilter':9728}],
      'images':[{'uri':'a.png','mimeType':'image/jpeg'},{'uri':'unused-and-missing.png'}])"));
  const scene::TextureUse& texture = instance.material->base_color_texture;
  EXPECT_EQ(texels(texture), (Texels{1, 2, 3, 4}));
  EXPECT_TRUE(texture.wrap_u == Wrap::clamp && texture.wrap_v == Wrap::mirror && texture.nearest);
  EXPECT_TRUE(near({texture.uv_transform * glm::vec3(1, 1, 1), 0}, {0.25, 0.5, 0}));
  EXPECT_EQ(instance.geometry->uvs[texture.uv_set].at(0), glm::vec2(5, 6));
  EXPECT_TRUE(warnings.empty());
}

TEST_F(GltfMaterials, AMissingTextureIsAWarningUnlessStrict) {
  for (const std::string uri : {"gone.png", "https://example.invalid/gone.png"}) {
    const std::string file = triangle().glb(textured("'uri':'" + uri + "'"));
    options.strict = false;
    EXPECT_FALSE(instance_of(file).material->base_color_texture);
    ASSERT_EQ(warnings.size(), 1U);
    EXPECT_TRUE(contains(warnings[0], "model.glb: images[0]: the texture \"" + uri));
    options.strict = true;
    EXPECT_TRUE(refuses(file, uri == "gone.png" ? "was not found" : "never fetched"));
  }
}

TEST_F(GltfMaterials, Ktx2TakesItsFallbackOrIsRead) {
  write("a.png", png({{1, 2, 3, 4}}));
  const std::string ktx2 = "'extensions':{'KHR_texture_basisu':{'source':1}}",
                    images = "'uri':'a.png'},{'uri':'a.ktx2'";
  EXPECT_TRUE(instance_of(triangle().glb(textured(images, "'source':0," + ktx2))).material->base_color_texture);
  write("a.ktx2", "\xABKTX 20\xBB\r\n\x1A\n");
  options.strict = true;
  EXPECT_TRUE(refuses(triangle().glb(textured(images, ktx2)), "a.ktx2"));
}

TEST_F(GltfRefusals, AFileCutAtAnyLength) {
  write("d.bin", triangle().buffer());
  for (const std::string& whole : {triangle().glb(one_mesh()), triangle().json(one_mesh(), "d.bin")}) {
    for (std::size_t length = 1; length < whole.size(); ++length) {
      ASSERT_TRUE(refuses(whole.substr(0, length), whole[0] == '{' ? "JSON" : "cut short")) << length;
    }
  }
  EXPECT_TRUE(refuses("", "empty"));
  write("d.bin", triangle().buffer().substr(1));
  EXPECT_TRUE(refuses(triangle().json(one_mesh(), "d.bin"), "buffers[0]: \"d.bin\" is cut short"));
}

TEST_F(GltfRefusals, EachInconsistencyWithItsPlace) {
  Gltf gltf = triangle();
  gltf.data(bytes_of<std::uint8_t>({0, 1, 3}), 5121, "SCALAR", 3);
  gltf.floats("VEC2", {0, 0, 1, 1});
  write("d.bin", gltf.buffer());
  const std::string good = gltf.json(one_mesh(), "d.bin");
  const std::string mesh = "\"mesh\":0", position = "\"POSITION\":0", count = "\"count\":3", nodes = "\"nodes\"";
  const std::vector<std::array<std::string, 3>> cases{
      {mesh, R"("mesh":1)", "nodes[0].mesh: index 1 is out of range: there are 1 meshes"},
      {mesh, R"("mesh":-1)", "nodes[0].mesh: is -1"},
      {mesh, R"("mesh":"0")", "nodes[0].mesh: must be a whole number"},
      {mesh, R"("matrix":[1,2,3])", "nodes[0].matrix: must be a list of 16"},
      {mesh, R"("scale":[1,NaN,3])", "nodes[0].scale[1]: must be a number"},
      {mesh, R"("children":[0])", "cycle"},
      {mesh, R"("children":[1]},{"children":[2]},{"children":[1])", "cycle"},
      {mesh, R"("children":[1,1]},{)", "more than one parent"},
      {position, R"("POSITION":9)", "meshes[0].primitives[0].attributes.POSITION: index 9 is out of range"},
      {position, R"("POSITION":1)", "accessors[1] has the wrong type"},
      {position, position + R"(,"TEXCOORD_0":2)", "has 2 elements, but there are 3 vertices"},
      {position + "}", position + R"(},"indices":1)",
       "meshes[0].primitives[0]: index 3 is out of range: there are 3 vertices"},
      {position + "}", position + R"(},"mode":7)", "mode: is \"7\""},
      {count, R"("count":4)", "accessors[0]: 4 elements"},
      {count, R"("count":2000000000)", "accessors[0]: 2000000000 elements"},
      {count, R"("count":18446744073709551615)", "accessors[0].count"},
      {count, count + R"(,"byteOffset":4)", "out of range"},
      {count,
       count + R"(,"sparse":{"count":3,"indices":{"bufferView":1,"componentType":5121},"values":{"bufferView":0}})",
       "sparse index 3"},
      {R"("byteOffset":0)", R"("byteOffset":400)", "bufferViews[0]: bytes 400 to 436 are out of range"},
      {"d.bin", "e.bin", "buffers[0]: \"e.bin\" was not found"},
      {"d.bin", "data:;base64,AA*A", "not base64"},
      {"2.0", "1.0", "glTF \"1.0\" is not supported"},
      {nodes, R"("extensionsRequired":["EXT_new"],)" + nodes, "the required extension EXT_new is not supported"},
      {nodes, R"("extras":)" + std::string(100000, '[') + std::string(100000, ']') + "," + nodes, "`max_nesting`"},
  };
  for (const auto& [from, to, cause] : cases)
    EXPECT_TRUE(refuses(replaced(good, from, to), cause)) << to.substr(0, 100);
}

TEST_F(GltfRefusals, AnOptionalExtensionIsOneWarning) {
  load(triangle().glb(one_mesh() + ",'extensionsUsed':['EXT_new','KHR_materials_ior','EXT_new','KHR_xmp']"));
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_TRUE(contains(warnings[0], "EXT_new"));
}

TEST_F(GltfRefusals, ClaimsWithNoDataBehindThem) {
  for (const char* count : {"2000000000", "200000000"}) {
    Gltf gltf;
    gltf.accessor(std::string("{'componentType':5126,'type':'VEC3','count':") + count + "}");
    EXPECT_TRUE(refuses(gltf.glb(one_mesh()), count[9] != 0 ? "`max_triangles`" : "has no data"));
  }
}

TEST_F(GltfRefusals, WhatPassesALimit) {
  Gltf gltf = triangle();
  gltf.floats("VEC3", std::vector<float>(30000));
  const std::string instanced = "'mesh':0,'extensions':{'EXT_mesh_gpu_instancing':{'attributes':{'TRANSLATION':1}}}";
  const auto with_nodes = [&](int count) {
    std::string nodes = instanced;
    for (int i = 1; i < count; ++i) nodes += "},{" + instanced;
    return gltf.glb(replaced(one_mesh(), "'mesh':0", nodes));
  };
  EXPECT_TRUE(refuses(with_nodes(400), "4000000 draws after instancing"));
  options.limits.triangles = 20000;
  EXPECT_EQ(geometry::pose(load(with_nodes(2))).instances.size(), 20000U);
  EXPECT_TRUE(refuses(with_nodes(3), "30000 triangles after instancing"));

  std::string chain = "'nodes':[";
  for (int i = 1; i <= 10; ++i) chain += "{'children':[" + std::to_string(i) + "]},";
  options.limits.nesting = 10;
  EXPECT_TRUE(refuses(gltf.glb(chain + "{}]"), "nodes[10]: is nested deeper"));

  write("a.png", png({{0, 0, 0, 0}, {0, 0, 0, 0}}));
  options.limits.texture_bytes = 7;
  EXPECT_TRUE(refuses(gltf.glb(textured("'uri':'a.png'")), "`max_texture_bytes`"));
  options.limits.pixels = 1;
  EXPECT_TRUE(refuses(gltf.glb(textured("'uri':'a.png'")), "2x1"));
}

}  // namespace
}  // namespace sheer::test
