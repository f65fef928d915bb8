#include <glm/geometric.hpp>
#include <map>
#include <numbers>

#include "renderer/scene/shapes.h"
#include "sheer/inspect.h"
#include "support/scene_text.h"

namespace sheer::test {
namespace {

using testing::EndsWith;
using testing::HasSubstr;

constexpr PremulRgba kRed{1, 0, 0, 1}, kGreen{0, 1, 0, 1}, kBlue{0, 0, 1, 1}, kClear{};
constexpr Technique kBoth[] = {Technique::exact, Technique::sorted};

/// A unit quad fills its picture of 8x8.
Scene flat(const std::string& keys) {
  return scene_of(R"("size": [8, 8], "cameras": [{"orthographic": true, "height": 1}], )" + keys);
}

Scene quad_of(const std::string& material, const std::string& more = "") {
  return flat(more + R"("objects": [{"shape": "quad", "material": {"shading": "unlit", )" + material + "}}]");
}

PremulRgba pixel(const Scene& scene, const RenderOptions& options = {}) { return render(scene, options).at(2, 3); }

void expect_under_both(const Scene& scene, PremulRgba color, int x = 2, int y = 3) {
  for (const Technique technique : kBoth) {
    EXPECT_THAT(render(scene, under(technique)).at(x, y), IsColor(color))
        << to_string(technique) << " at " << x << ',' << y;
  }
}

/// Two texels, red beside half-clear green.
void write_texture() {
  Image image(2, 1);
  image.at(0, 0) = kRed;
  image.at(1, 0) = {0, 0.5F, 0, 0.5F};
  save_image(image, scratch_path("two.png"), {16});
}

/// A unit quad in two halves, with the unlit opaque materials "left" in red and "right" in blue.
void write_model() {
  const float positions[] = {-0.5, -0.5, 0, 0, -0.5, 0, -0.5, 0.5, 0, 0, 0.5, 0};
  write_scratch("halves.bin", {reinterpret_cast<const char*>(positions), sizeof positions});
  write_scratch("halves.gltf", R"({"asset": {"version": "2.0"}, "extensionsUsed": ["KHR_materials_unlit"],
    "scenes": [{"nodes": [0, 1]}], "nodes": [{"mesh": 0}, {"mesh": 1, "translation": [0.5, 0, 0]}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5, "material": 0}]},
               {"primitives": [{"attributes": {"POSITION": 0}, "mode": 5, "material": 1}]}],
    "materials": [
      {"name": "left", "pbrMetallicRoughness": {"baseColorFactor": [1, 0, 0, 1]}, "extensions": {"KHR_materials_unlit": {}}},
      {"name": "right", "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 1, 1]}, "extensions": {"KHR_materials_unlit": {}}}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [-0.5, -0.5, 0], "max": [0, 0.5, 0]}],
    "bufferViews": [{"buffer": 0, "byteLength": 48}], "buffers": [{"byteLength": 48, "uri": "halves.bin"}]})");
}

TEST(SceneFile, AnErrorGivesTheFileThePlaceAndTheNearestWord) {
  const auto error = [](const std::string& keys) { return error_of([&] { scene_of(keys); }); };
  const auto in_pass = [&](const std::string& keys) {
    return error(R"("materials": {"m": {"passes": [{)" + keys + "}]}}");
  };
  EXPECT_EQ(error("\n\"objects\": [{\"shape\": \"quad\", \"postion\": [0, 0, 0]}]"),
            scratch_path("scene.json").string() +
                R"(: line 2, column 31: objects[0]: unknown key "postion"; did you mean "position"?)");
  EXPECT_THAT(
      in_pass(R"("blend": "SrcAlpha OneMinusSrcAlhpa")"),
      EndsWith(
          R"(materials.m.passes[0].blend: unknown blend factor "OneMinusSrcAlhpa"; did you mean "OneMinusSrcAlpha"?)"));
  const std::pair<std::string, std::string> cases[] = {
      {in_pass(R"("blend": "GL_ONE GL_SRC_ALFA")"), R"(did you mean "GL_SRC_ALPHA"?)"},
      {in_pass(R"("blend": "One One One")"), "but found 3"},
      {in_pass(R"("ztest": "LEqal")"), R"(did you mean "LEqual"?)"},
      {in_pass(R"("alpha_test": "Greater 128")"), "an alpha from 0 to 1"},
      {in_pass(R"("color_mask": "RGX")"), "letters RGBA"},
      {error(R"("materials": {"m": {"queue": "Transparant+1"}})"), R"(did you mean "Transparent"?)"},
      {error(R"("materials": {"glass": {}}, "objects": [{"shape": "box", "material": "glas"}])"), R"(mean "glass"?)"},
      {error(R"("objects": [{"shape": "shpere"}])"), R"(did you mean "sphere"?)"},
      {error(R"("objects": [{"shape": "box", "sorting_layer": "fx"}])"), "expected one of: default"},
      {error(R"("objects": [{"shape": "box", "model": "a.glb"}])"), "not both"},
      {error(R"("objects": [{"position": [0, 0, 0]}])"), "needs one of the keys"},
      {error(R"("objects": [{"shape": "box", "time": 1}])"), "is only for a model"},
      {error(R"("objects": [{"model": "gone.glb"}])"), "objects[0].model: "},
      {error(R"("objects": [{"model": "scene.json"}])"), "can hold only models"},
      {error(R"("objects": [{"sprite": "scene.json"}])"), "objects[0].sprite: "},
      {error(R"("objects": [{"mesh": {"positions": [[0, 0, 0]], "indices": [0, 0, 1]}}])"), "mesh: triangle 0 has"},
      {error(R"("objects": [{"scale": 1e20, "children": [{"shape": "box", "scale": 1e20}]}])"), "too large"},
      {error(R"("cameras": [{"position": [0, 0, 0]}])"), "stands at the point that it looks at"},
      {error(R"("cameras": [{"near": 2, "far": 1}])"), "must be beyond near"},
      {error(R"("canvases": [{"mode": "camera"}])"), "needs a camera"},
      {error(R"("sorting_layers": ["a", "A"])"), "listed twice"},
      {error(R"("technique": "twopas")"), R"(did you mean "two-pass"?)"},
      {error(R"("layers": [])"), "sheer compose"},
  };
  for (const auto& [found, expected] : cases) EXPECT_THAT(found, HasSubstr(expected));
}

TEST(SceneFile, LimitsAndTheRootHoldForAllThatItNames) {
  write_model();
  write_texture();
  LoadOptions few;
  few.limits.triangles = 7;
  few.limits.texture_bytes = 8;
  const auto error = [](const std::string& keys, const LoadOptions& options) {
    return error_of([&] { scene_of(keys, options); });
  };
  EXPECT_THAT(error(R"("objects": [{"model": "halves.gltf"}, {"model": "halves.gltf"}])", few),
              HasSubstr("objects[1].model: the scene is over the limit of 7 triangles"));
  EXPECT_THAT(error(R"("objects": [{"shape": "box"}])", few), HasSubstr("limit of 7 triangles"));
  EXPECT_THAT(error(R"("objects": [{"sprite": "two.png"}])", few), HasSubstr("limit of 8 bytes"));

  LoadOptions bound;
  bound.root = scratch_path("");
  const std::string outside = std::filesystem::absolute("examples/textures/puff.png").string();
  EXPECT_THAT(error(R"("objects": [{"sprite": ")" + outside + "\"}]", bound), HasSubstr("is outside"));
  EXPECT_EQ(scene_of(R"("objects": [{"sprite": "two.png"}, {"model": "halves.gltf"}])", bound).info().files.size(), 4);
}

TEST(SceneFile, PassesRunAsWrittenInAnyDialect) {
  const std::string green = R"("background": [0, 1, 0, 1],)";
  for (const std::string blend : {"srcalpha ONEMINUSSRCALPHA, one OneMinusSrcAlpha",
                                  "GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_ONE, GL_ONE_MINUS_SRC_ALPHA",
                                  "D3DBLEND_SRCALPHA D3DBLEND_INVSRCALPHA, D3DBLEND_ONE D3DBLEND_INVSRCALPHA"}) {
    const Scene scene = quad_of(R"("color": [1, 0, 0, 0.25], "passes": [{"blend": ")" + blend + "\"}]", green);
    EXPECT_EQ(technique_of(scene), Technique::sorted);
    expect_under_both(scene, {0.25F, 0.75F, 0, 1});
  }
  // Taking an object out does not change how the others are drawn.
  EXPECT_EQ(technique_of(scene_of(R"("materials": {"unused": {"passes": [{}]}})")), Technique::sorted);
  const auto with = [&](const std::string& pass) {
    return pixel(quad_of(R"("color": [1, 0.5, 0, 0.25], "passes": [{)" + pass + "}]", green));
  };
  EXPECT_THAT(with(""), IsColor({1, 0.5F, 0, 0.25F}));
  EXPECT_THAT(with(R"("premultiplied_output": true)"), IsColor({0.25F, 0.125F, 0, 0.25F}));
  EXPECT_THAT(with(R"("blend": "One One", "blend_op": "Max, RevSub")"), IsColor({1, 1, 0, 0.75F}));
  EXPECT_THAT(with(R"("blend": "ConstantColor Zero", "blend_color": [0.5, 1, 1, 1])"), IsColor({0.5F, 0.5F, 0, 0.25F}));
  EXPECT_THAT(with(R"("color_mask": "r", "zwrite": "off")"), IsColor({1, 1, 0, 1}));
  for (const std::string none :
       {R"("color_mask": 0)", R"("cull": "FRONT")", R"("ztest": "greater")", R"("alpha_test": "Greater 0.3")"}) {
    EXPECT_THAT(with(none), IsColor(kGreen)) << none;
  }
}

TEST(SceneFile, ExactNamesAMaterialThatItCannotDraw) {
  const Scene scene = flat(R"("materials": {"invert": {"passes": [{"blend": "OneMinusDstColor Zero"}]}},
                              "objects": [{"shape": "quad", "material": "invert"}])");
  EXPECT_THAT(error_of([&] { render(scene, under(Technique::exact)); }), HasSubstr("scene.json: material \"invert\""));
}

TEST(SceneFile, ColoursBlendInTheFilesSpace) {
  const std::string on_black = R"("background": "black",)", in_srgb = R"("color_space": "sRGB",)";
  expect_under_both(quad_of(R"("color": "#808080")"), {0.2159F, 0.2159F, 0.2159F, 1});
  expect_under_both(quad_of(R"("color": [0.5, 1, 0, 0.5])", on_black), {0.25F, 0.5F, 0, 1});
  const Scene encoded = quad_of(R"("color": [0.5, 1, 0, 0.5])", on_black + in_srgb);
  expect_under_both(encoded, {0.25F, 0.5F, 0, 1});
  EXPECT_EQ(render(encoded).space(), ColorSpace::srgb);
  EXPECT_THAT(pixel(quad_of(R"("color": [0.303, 2, 0])", R"("target_format": "unorm8",)")),
              IsColor({77 / 255.0F, 1, 0, 1}, 1e-6F));
}

TEST(SceneFile, MaterialsHaveEverySourceOfAlpha) {
  write_texture();
  const std::string texture = R"("texture": "two.png", "filter": "nearest")";
  expect_under_both(quad_of(texture), {0, 0.5F, 0, 0.5F}, 6, 3);
  expect_under_both(quad_of(texture + R"(, "offset": [0.5, 0])"), kRed, 6, 3);
  expect_under_both(quad_of(texture + R"(, "tiling": [0.5, 1])"), kRed, 6, 3);
  expect_under_both(quad_of(texture + R"(, "alpha_cutoff": 0.4)"), kGreen, 6, 3);
  expect_under_both(quad_of(texture + R"(, "alpha_cutoff": 0.4, "alpha_scale": 0.5)"), kClear, 7, 3);
  expect_under_both(quad_of(texture + R"(, "alpha_mode": "opaque")"), kGreen, 6, 3);
  expect_under_both(quad_of(texture + R"(, "alpha_source": "vertex", "color": [1, 1, 1, 0.8])"), {0, 0.8F, 0, 0.8F}, 6,
                    3);
  expect_under_both(quad_of(R"("color": [1, 0, 0, 0.8], "blend_amount": 0.25, "fade": 0.5)"), {0.4F, 0, 0, 0.1F});
}

TEST(SceneFile, TheSimpleMaterialIsAlbedoTimesAmbientAndLight) {
  // The light comes in at 60 degrees: 0.5 * (0.2 + 0.8 * 0.5), at alpha 0.5 from the light.
  expect_under_both(flat(R"("ambient": [0.2, 0.2, 0.2],
      "lights": [{"direction": [0, -1.7320508, -1], "color": [0.4, 0, 0, 0.5], "intensity": 2}],
      "objects": [{"shape": "quad", "material": {"color": [0.5, 1, 0], "shading": "simple"}}])"),
                    {0.15F, 0.1F, 0, 0.5F});
}

TEST(SceneFile, TransformsNestAndTurnAsUnitysDo) {
  // z first: +x goes to +y, which x then takes to +z, which y takes to +x again. Likewise +y ends as +z.
  const SceneInfo info = scene_of(R"("objects": [{"position": [10, 0, 0], "scale": 2, "children": [
      {"rotation": [90, 90, 90], "mesh": {"positions": [[1, 0, 0], [2, 1, 0], [3, 0, 0]]}}]}])")
                             .info();
  EXPECT_THAT(info.lower, testing::Pointwise(testing::FloatNear(1e-5), Vec3{12, 0, 0}));
  EXPECT_THAT(info.upper, testing::Pointwise(testing::FloatNear(1e-5), Vec3{16, 0, 2}));
  write_texture();
  EXPECT_EQ(scene_of(R"("objects": [{"sprite": "two.png"}])").info().upper, (Vec3{1, 0.5F, 0}));
  EXPECT_EQ(scene_of(R"("objects": [{"sprite": "two.png", "pixels_per_unit": 4}])").info().upper[0], 0.25F);
}

TEST(SceneFile, AModelsMaterialsCanBeChangedOrReplaced) {
  write_model();
  const auto expect_halves = [](const std::string& keys, PremulRgba left, PremulRgba right) {
    const Scene scene = flat(R"("objects": [{"model": "halves.gltf")" + keys + "}]");
    expect_under_both(scene, left, 1, 3);
    expect_under_both(scene, right, 6, 3);
  };
  expect_halves("", kRed, kBlue);
  expect_halves(R"(, "rotation": [0, 0, 180])", kBlue, kRed);
  expect_halves(R"(, "material": {"color": [0, 1, 0], "shading": "unlit"})", kGreen, kGreen);
  expect_halves(R"(, "override": {"right": {"alpha_scale": 0.5}})", kRed, {0, 0, 0.5F, 0.5F});
  expect_halves(R"(, "override": {"left": {"fade": 1}, "*": {"fade": 0.5}})", kRed, {0, 0, 0.5F, 0.5F});
  expect_halves(R"(, "color": [1, 1, 0, 0.5])", {0.5F, 0, 0, 0.5F}, {0, 0, 0, 0.5F});
  EXPECT_THAT(error_of([] { scene_of(R"("objects": [{"model": "halves.gltf", "override": {"rihgt": {}}}])"); }),
              EndsWith(R"(did you mean "right"?)"));
}

TEST(SceneFile, CamerasDrawByDepthAndOnlyTheirObjects) {
  const auto with = [](const std::string& top_keys) {
    return scene_of(R"("size": [8, 8], "skybox": "#00ff00", "background": [0, 0, 0, 0],
      "cameras": [{"name": "top", "depth": 2, "fov": 5)" +
                    top_keys + R"(}, {"name": "world", "fov": 5}],
      "objects": [{"sprite": true, "color": [1, 0, 0, 0.5], "camera": "top", "position": [0, 0, -1]},
                  {"sprite": true, "color": [0, 0, 1, 0.5], "camera": 1}])");
  };
  expect_under_both(with(""), {0.5F, 0.25F, 0.25F, 1});
  expect_under_both(with(R"(, "clear": "color")"), {0.5F, 0, 0, 0.5F});
  expect_under_both(with(R"(, "clear": "skybox")"), {0.5F, 0.5F, 0, 1});
  RenderOptions only_world;
  only_world.camera.index = 1;
  EXPECT_THAT(pixel(with(""), only_world), IsColor({0, 0.5F, 0.5F, 1}));
}

TEST(SceneFile, TheSkyboxIsBehindEverythingInEveryDirection) {
  const std::string sky = R"("size": [9, 9], "skybox": {"top": "#ff0000", "horizon": "#00ff00", "bottom": "#0000ff"},)";
  const auto looking = [&](const std::string& at) { return scene_of(sky + R"("cameras": [{"fov": 1, )" + at + "}]"); };
  expect_under_both(looking(R"("look_at": [0, 1, 5])"), kRed, 4, 4);
  expect_under_both(looking(R"("look_at": [0, -1, 5], "far": 2)"), kBlue, 4, 4);
  expect_under_both(looking(R"("look_at": [1, 0, 5])"), kGreen, 4, 4);
  expect_under_both(flat(R"("skybox": "#00ff00")"), kGreen, 0, 0);
  expect_under_both(scene_of(sky + R"("cameras": [{}], "objects": [{"shape": "quad", "position": [0, 0, -1e4],
      "scale": 1e4, "material": {"color": "#0000ff", "shading": "unlit"}}])"),
                    kBlue);
}

TEST(SceneFile, KeysOrderAnEnginesDrawsAndBreakOnlyTiesUnderExact) {
  const auto pair = [](const std::string& red, const std::string& blue, const std::string& camera = "") {
    return scene_of(R"("size": [8, 8], "sorting_layers": ["below", "Default", "above"],
        "cameras": [{"fov": 5)" +
                    camera + R"(}], "objects": [{"sprite": true, "color": [1, 0, 0, 0.5])" + red +
                    R"(}, {"sprite": true, "color": [0, 0, 1, 0.5])" + blue + "}]");
  };
  constexpr PremulRgba kRedOnTop{0.5F, 0, 0.25F, 0.75F}, kBlueOnTop{0.25F, 0, 0.5F, 0.75F};
  expect_under_both(pair("", ""), kBlueOnTop);
  expect_under_both(pair("", R"(, "sorting_layer": "below", "order": 9)"), kRedOnTop);
  const std::string near = R"(, "position": [0, 0, 1])";
  for (const std::string key : {R"(, "sorting_layer": "ABOVE")", R"(, "order": 1)", R"(, "queue": "Transparent+1")",
                                R"(, "material": {"queue": "Overlay"})"}) {
    expect_under_both(pair(key, ""), kRedOnTop);
    EXPECT_THAT(pixel(pair(key, near), under(Technique::sorted)), IsColor(kRedOnTop)) << key;
    EXPECT_THAT(pixel(pair(key, near)), IsColor(kBlueOnTop)) << key;
  }
  const RenderOptions sorted = under(Technique::sorted);
  EXPECT_THAT(pixel(pair(R"(, "sort_point": [0, 0, 2])", near), sorted), IsColor(kRedOnTop));
  EXPECT_THAT(pixel(pair("", near, R"(, "sort_axis": [0, 0, 1])"), sorted), IsColor(kRedOnTop));
  const std::string wide = R"(, "position": [4, 0, 1], "scale": 10)";
  EXPECT_THAT(pixel(pair("", wide), sorted), IsColor(kRedOnTop));
  EXPECT_THAT(pixel(pair("", wide, R"(, "transparent_sort": "Orthographic")"), sorted), IsColor(kBlueOnTop));
}

TEST(SceneFile, CanvasesFollowTheirHierarchyAndScaleWithThePicture) {
  const std::string children = R"("size": [8, 8], "children": [
      {"rect": [2, 0, 6, 4], "color": [1, 0, 0, 0.5], "children": [{"rect": [2, 2, 2, 6], "color": [0, 1, 0]}]},
      {"rect": [5, 0, 1, 8], "color": [0, 0, 1, 0.5]}]}])";
  for (const std::string mode : {"overlay", "camera", "world"}) {
    SCOPED_TRACE(mode);
    const std::string start = R"("canvases": [{"mode": ")" + mode + "\", ";
    const Scene scene = flat(start + children);
    expect_under_both(scene, kClear, 1, 1);
    expect_under_both(scene, {0.5F, 0, 0, 0.5F}, 2, 0);
    expect_under_both(scene, kGreen, 4, 2);
    expect_under_both(scene, {0, 0.5F, 0.5F, 1}, 5, 3);
    RenderOptions wide;
    wide.size = {24, 16};
    EXPECT_THAT(render(scene, wide).at(12, 4), IsColor(kGreen));
    EXPECT_THAT(render(scene, wide).at(11, 4), IsColor({0.5F, 0, 0, 0.5F}));
  }
}

TEST(SceneFile, OnlyAnOverlayCanvasIsOverTheWholeScene) {
  const std::string wall =
      R"("objects": [{"shape": "quad", "position": [0, 0, 3], "material": {"color": [0, 0, 1], "shading": "unlit"}}],)";
  const std::string red = R"("children": [{"color": "#ff0000"}]})", green = R"("children": [{"color": "#00ff00"}]})";
  expect_under_both(flat(wall + R"("canvases": [{"order": 1, )" + red + ", {" + green + "]"), kRed);
  expect_under_both(flat(wall + R"("canvases": [{"mode": "camera", "distance": 1, )" + red + "]"), kRed);
  expect_under_both(flat(wall + R"("canvases": [{"mode": "camera", "distance": 3, )" + red + "]"), kBlue);
  expect_under_both(flat(wall + R"("canvases": [{"mode": "world", )" + red + "]"), kBlue);
}

TEST(SceneFile, AGroupEqualsItsPartsAndFadesAsOne) {
  const std::string parts = R"("children": [{"sprite": true, "color": [1, 0, 0, 0.5], "position": [0, 0, 1]},
                                            {"sprite": true, "color": [0, 0, 1]}])";
  expect_under_both(flat(R"("objects": [{"offscreen": true, )" + parts + "}]"), {0.5F, 0, 0.5F, 1});
  expect_under_both(flat(R"("objects": [{"opacity": 0.5, )" + parts + "}]"), {0.25F, 0, 0.25F, 0.5F});
  expect_under_both(flat(R"("objects": [{"opacity": 0.5, "children": [{"opacity": 0.4, )" + parts + "}]}]"),
                    {0.1F, 0, 0.1F, 0.2F});
  const Scene two = flat(R"("objects": [{"opacity": 0.5, )" + parts + R"(},
      {"opacity": 0.25, "position": [0.5, 0, 2], "children": [{"sprite": true, "color": [0, 1, 0]}]}])");
  expect_under_both(two, {0.25F, 0, 0.25F, 0.5F}, 2, 3);
  expect_under_both(two, {0.1875F, 0.25F, 0.1875F, 0.625F}, 6, 3);
}

TEST(SceneFile, ExactFadesAnyNumberOfGroups) {
  const auto row = [](double spacing) {
    std::string objects;
    for (int i = 0; i < 20; ++i) {
      objects += R"({"sprite": true, "opacity": )" + std::to_string(0.05 * i) + R"(, "position": [)" +
                 std::to_string(spacing * (i - 9.5)) + ", 0, 0]},";
    }
    return scene_of(R"("size": [160, 8], "cameras": [{"orthographic": true, "height": 1}], "objects": [)" + objects +
                    "]");
  };
  const Image image = render(row(1));
  for (int i = 0; i < 20; ++i) {
    for (int x = 8 * i; x < 8 * i + 8; ++x) EXPECT_NEAR(image.at(x, 3).a, 0.05 * i, 0.002) << x;
  }
  double passes = 1;
  for (int i = 0; i < 20; ++i) passes *= 1 - 0.05 * i;
  EXPECT_NEAR(render(row(0)).at(80, 3).a, 1 - passes, 0.002);
}

TEST(SceneFile, SsamTakesItsConstantsAndShowsItsTargets) {
  const auto leaves = [](const std::string& ssam) {
    return flat(R"("technique": "ssam", "background": [0, 0, 1], "ssam": {)" + ssam + R"(},
        "materials": {"leaf": {"color": [1, 0, 0, 0.5], "shading": "unlit", "foliage": true}},
        "objects": [{"shape": "quad", "material": "leaf"}, {"shape": "quad", "material": "leaf", "position": [0.5, 0, 1]}])");
  };
  EXPECT_THAT(render(leaves("")).at(2, 3), IsColor({0.25F, 0, 0.75F, 1}));
  EXPECT_THAT(render(leaves("")).at(6, 3), IsColor({0.855625F, 0, 0.144375F, 1}));
  EXPECT_THAT(render(leaves(R"("sum_weight": 0)")).at(6, 3), IsColor({0.25F, 0, 0.75F, 1}));
  EXPECT_THAT(pixel(leaves(R"("alpha_reference": 0.6, "foliage_color": [0, 1, 0])")), IsColor({0, 0.25F, 0.75F, 1}));

  const auto read = [&](Target target, Channels channels) {
    RenderOptions options;
    options.target = target;
    options.channels = channels;
    return render(leaves(""), options).at(6, 3);
  };
  EXPECT_THAT(read(Target::ssam_opaque, Channels::rgba), IsColor(kBlue));
  EXPECT_THAT(read(Target::ssam_foliage, Channels::rgba), IsColor(kRed));
  EXPECT_THAT(read(Target::ssam_mask, Channels::rgb), IsColor({0.5F, 0.5F, 0.5F, 1}));
  EXPECT_THAT(read(Target::ssam_mask, Channels::alpha), IsColor({1, 1, 1, 1}));
}

/// Checks that `shape` is closed, that its normals point the way its triangles face, and that it fits the unit cube.
double volume_of_solid(const scene::Geometry& shape) {
  using Point = std::array<float, 3>;
  std::map<std::pair<Point, Point>, int> edges;
  double volume = 0;
  for (std::size_t i = 0; i < shape.indices.size(); i += 3) {
    const auto corner = [&](std::size_t k) { return shape.positions[shape.indices[i + k % 3]]; };
    volume += glm::dot(corner(0), glm::cross(corner(1), corner(2))) / 6;
    EXPECT_GT(glm::dot(glm::cross(corner(1) - corner(0), corner(2) - corner(0)), shape.normals[shape.indices[i]]), 0);
    for (std::size_t k = 0; k < 3; ++k) {
      const Point from{corner(k).x, corner(k).y, corner(k).z}, to{corner(k + 1).x, corner(k + 1).y, corner(k + 1).z};
      edges[std::minmax(from, to)] += from < to ? 1 : -1;
      EXPECT_LE(std::max({std::abs(from[0]), std::abs(from[1]), std::abs(from[2])}), 0.5F);
    }
  }
  EXPECT_EQ(std::ranges::count_if(edges, [](const auto& edge) { return edge.second != 0; }), 0);
  return volume;
}

TEST(Shapes, SolidsAreClosedAndHaveTheirVolume) {
  constexpr double kPi = std::numbers::pi;
  EXPECT_NEAR(volume_of_solid(scene::make_box()), 1, 1e-6);
  EXPECT_NEAR(volume_of_solid(scene::make_sphere(41)), kPi / 6, 0.006);
  EXPECT_NEAR(volume_of_solid(scene::make_cylinder(41)), kPi / 4, 0.004);
  EXPECT_NEAR(volume_of_solid(scene::make_torus(41, 0.25F)), 2 * kPi * kPi * 0.375 * 0.125 * 0.125, 0.003);
  EXPECT_GT(volume_of_solid(scene::make_knot(16, 0.16F)), 0);
}

}  // namespace
}  // namespace sheer::test
