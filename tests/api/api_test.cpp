#include <algorithm>
#include <thread>

#include "sheer/inspect.h"
#include "support/scene_text.h"

namespace sheer::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;
using Fate = ExplainedFragment::Fate;

Mesh card(StraightRgba color, float z = 0, float half_side = 1) {
  const float s = half_side;
  Mesh mesh;
  mesh.positions = {{-s, -s, z}, {s, -s, z}, {s, s, z}, {-s, s, z}};
  mesh.indices = {0, 1, 2, 0, 2, 3};
  mesh.material.color = color;
  mesh.material.unlit = true;
  return mesh;
}

RenderOptions from_the_front(int side = 16) {
  RenderOptions options;
  options.size = {side, side};
  options.camera.azimuth_degrees = options.camera.elevation_degrees = 0;
  return options;
}

bool same(const Image& a, const Image& b) { return std::ranges::equal(a.pixels(), b.pixels()); }

TEST(Scene, MeshesFromMemoryBlendInDepthOrder) {
  Scene scene;
  scene.add(card({1, 0, 0, 0.9F}, 0.5F));
  scene.add(card({0, 0, 1, 0.9F}));
  EXPECT_THAT(render(scene, from_the_front()).at(6, 7), IsColor({0.9F, 0, 0.09F, 0.99F}));
  const SceneInfo info = scene.info();
  EXPECT_EQ(info.triangles, 4);
  EXPECT_EQ(info.blend_materials, 2);
  EXPECT_EQ(info.upper, (Vec3{1, 1, 0.5F}));
}

TEST(Scene, VertexColoursAndTexelsMakeAMeshBlend) {
  Mesh painted = card({1, 1, 1, 1}), textured = painted;
  painted.colors.assign(4, {0, 1, 0, 0.5F});
  textured.uvs.assign(4, {0.5F, 0.5F});
  textured.material.texture.emplace(1, 1).at(0, 0) = {0, 0.5F, 0, 0.5F};
  for (const Mesh& mesh : {painted, textured}) {
    Scene scene;
    scene.add(mesh);
    EXPECT_THAT(render(scene, from_the_front()).at(6, 7), IsColor({0, 0.5F, 0, 0.5F}));
  }
}

TEST(Scene, AMeshThatDoesNotFitTogetherChangesNothing) {
  Scene scene;
  const auto error_with = [&](const std::function<void(Mesh&)>& spoil) {
    Mesh mesh = card({1, 1, 1, 1});
    spoil(mesh);
    return error_of([&] { scene.add(mesh); });
  };
  EXPECT_EQ(error_with([](Mesh& m) { m.indices[4] = 4; }),
            "mesh 0: triangle 1 has the index 4, but there are only 4 positions");
  EXPECT_THAT(error_with([](Mesh& m) { m.indices.pop_back(); }), EndsWith("5 indices do not make whole triangles"));
  EXPECT_THAT(error_with([](Mesh& m) { m.indices.clear(); }), EndsWith("4 positions do not make whole triangles"));
  EXPECT_THAT(error_with([](Mesh& m) { m.normals.resize(3); }), EndsWith("there are 3 normals, but 4 positions"));
  EXPECT_THAT(error_with([](Mesh& m) { m.positions[2][1] = NAN; }), EndsWith("positions[2] is not finite"));
  EXPECT_THAT(error_with([](Mesh& m) { m.material.color.a = 255; }), EndsWith("must be from 0 to 1"));
  EXPECT_THAT(error_with([](Mesh& m) { m.material.texture.emplace(1, 1); }), EndsWith("there are no uvs"));
  EXPECT_EQ(scene.info().draws, 0);
}

TEST(Scene, AnEmptyOneIsItsBackground) {
  RenderOptions options = from_the_front();
  options.background = {1, 0, 0, 0.5F};
  for (const Technique technique : {Technique::exact, Technique::sorted, Technique::ssam}) {
    options.technique = technique;
    EXPECT_THAT(render(Scene(), options).at(0, 0), IsColor({0.5F, 0, 0, 0.5F}));
  }
}

TEST(Scene, CopiesAreIndependent) {
  Scene first;
  first.add(card({1, 0, 0, 1}));
  Renderer renderer;
  Image image;
  renderer.render(first, from_the_front(), image);
  Scene second = first;
  second.add(card({0, 1, 0, 1}, 0.5F));
  renderer.render(second, from_the_front(), image);
  EXPECT_THAT(image.at(6, 7), IsColor({0, 1, 0, 1}));
  renderer.render(first, from_the_front(), image);
  EXPECT_THAT(image.at(6, 7), IsColor({1, 0, 0, 1}));
  first.add(card({0, 0, 1, 1}, 0.5F));
  renderer.render(first, from_the_front(), image);
  EXPECT_THAT(image.at(6, 7), IsColor({0, 0, 1, 1}));
  EXPECT_EQ(second.info().draws, 2);
}

TEST(Renderer, NothingCarriesOverBetweenFramesOrThreads) {
  const Scene scenes[] = {Scene::load("examples/scenes/draw-order.json"), Scene::load("examples/scenes/groups.json")};
  const auto options_of = [](int frame) {
    RenderOptions options = under(frame % 3 == 0 ? Technique::sorted : Technique::exact);
    options.size = {40 + frame / 4, 30};
    options.threads = frame % 3;
    if (frame % 2 == 1) options.camera.azimuth_degrees = 5.0F * frame;
    return options;
  };
  std::vector<Image> fresh(10);
  std::vector<std::thread> threads;
  threads.reserve(fresh.size());
  for (int i = 0; i < 10; ++i) threads.emplace_back([&, i] { fresh[i] = render(scenes[i / 7], options_of(i)); });
  for (std::thread& thread : threads) thread.join();

  Renderer renderer;
  Image image;
  for (int i = 0; i < 10; ++i) {
    RenderOptions options = options_of(i);
    options.threads = 1;
    renderer.render(scenes[i / 7], options, image);
    EXPECT_TRUE(same(image, fresh[i])) << i;
    options.camera.index = 7;
    EXPECT_THROW(renderer.render(scenes[0], options, image), Error);
  }
  EXPECT_EQ(renderer.stage_times().front().name, "scene");
}

TEST(Renderer, BadOptionsNameTheFileAndTheCause) {
  const Scene scene = Scene::load("examples/scenes/crossing.json");
  const auto error_with = [&](const std::function<void(RenderOptions&)>& spoil) {
    RenderOptions options;
    spoil(options);
    return error_of([&] { render(scene, options); });
  };
  EXPECT_EQ(error_with([](auto& o) { o.camera.index = 1; }),
            "examples/scenes/crossing.json: there is no camera 1; the file has only camera 0");
  EXPECT_THAT(error_with([](auto& o) { o.size = Size{0, 4}; }), HasSubstr("width is 0"));
  EXPECT_THAT(error_with([](auto& o) { o.size = Size{20000, 20000}; }), HasSubstr("over the limit of 268435456"));
  EXPECT_THAT(error_with([](auto& o) { o.limits.triangles = 3; }), HasSubstr("4 triangles are over the limit of 3"));
  EXPECT_THAT(error_with([](auto& o) { o.threads = -1; }), HasSubstr("threads is -1"));
  EXPECT_THAT(error_with([](auto& o) { o.camera.zoom = 0; }), HasSubstr("zoom is 0"));
  EXPECT_THAT(error_with([](auto& o) { o.time_seconds = NAN; }), HasSubstr("not finite"));
  EXPECT_THAT(error_with([](auto& o) { o.variant = "red"; }), HasSubstr("no model has the variant \"red\""));
  EXPECT_THAT(error_with([](auto& o) { o.environment = "none.hdr"; }), HasSubstr("none.hdr"));
  EXPECT_THAT(error_with([](auto& o) { o.backend = Backend::gl; }), HasSubstr("cannot draw the technique exact"));
  EXPECT_THAT(error_with([](auto& o) { o.technique = Technique::exact, o.aa = AntiAliasing::edge; }),
              HasSubstr("exact has its own anti-aliasing"));
}

TEST(Renderer, WhatOnlyAnEngineHasImpliesAnEnginesTechnique) {
  RenderOptions options;
  EXPECT_EQ(technique_of(Scene(), options), Technique::exact);
  options.aa = AntiAliasing::edge;
  EXPECT_EQ(technique_of(Scene(), options), Technique::sorted);
  options.target = Target::ssam_mask;
  EXPECT_EQ(technique_of(Scene(), options), Technique::ssam);
}

TEST(Renderer, AnEnvironmentIsReadAgainWhenItsFileChanges) {
  Mesh mesh = card({1, 1, 1, 1});
  mesh.material.unlit = false;
  Scene scene;
  scene.add(mesh);
  RenderOptions options = from_the_front();
  options.tone_map = ToneMap::none;
  options.environment = scratch_path("sky.exr");
  for (const int width : {2, 64}) {
    const float light = width == 2 ? 0.25F : 0.5F;
    Image sky(width, width / 2);
    std::ranges::fill(sky.pixels(), PremulRgba{light, light, light, 1});
    save_image(sky, options.environment);
    EXPECT_THAT(render(scene, options).at(6, 7), IsColor({light, light, light, 1}, 0.03F * light));
  }
}

TEST(Camera, ItsPoseGivesTheSameViewAgain) {
  for (const std::string name : {"draw-order", "cycle"}) {
    const Scene scene = Scene::load("examples/scenes/" + name + ".json");
    RenderOptions options = under(Technique::exact);
    options.size = {64, 48};
    const Image own = render(scene, options);
    const CameraPose pose = camera_pose(scene, options);
    options.camera.position = pose.position;
    options.camera.target = pose.target;
    options.camera.fov_degrees = pose.fov_degrees;
    options.camera.orthographic = pose.orthographic;
    EXPECT_LT(difference(render(scene, options), own).rms, 0.1) << name;
  }
}

TEST(Camera, ATurntableKeepsItsDistanceAndCutsNothingOff) {
  Scene scene;
  scene.add(card({1, 1, 1, 1}, 0.3F));
  scene.add(card({1, 1, 1, 1}, -2, 0.2F));
  RenderOptions options = from_the_front(24);
  options.camera.fit_all_azimuths = true;
  std::vector<Vec3> positions;
  for (const float azimuth : {0, 90, 180, 270}) {
    options.camera.azimuth_degrees = azimuth;
    positions.push_back(camera_pose(scene, options).position);
    const Image image = render(scene, options);
    for (int i = 0; i < 24; ++i) EXPECT_LT(image.at(0, i).a + image.at(23, i).a + image.at(i, 0).a, 0.5F);
  }
  EXPECT_NEAR(positions[0][2] - positions[2][2], positions[1][0] - positions[3][0], 1e-4);
}

TEST(Compare, DifferenceIsInLinear255ths) {
  Image a(2, 1), b(2, 1, ColorSpace::srgb);
  a.at(0, 0) = b.at(0, 0) = {1, 1, 1, 1};
  a.at(1, 0) = {0, 0, 0, 1};
  b.at(1, 0) = {0.5F, 0, 0, 1};
  const Difference found = difference(a, b);
  EXPECT_NEAR(found.max, 0.21404 * 255, 0.01);
  EXPECT_NEAR(found.rms, 0.21404 * 255 / std::sqrt(8), 0.01);
  EXPECT_EQ(found.wrong_share, 0.5);
  EXPECT_THROW(difference(a, Image(1, 2)), Error);
}

TEST(Compare, GivesEachTechniqueAsRenderDoes) {
  const Scene scene = Scene::load("examples/scenes/crossing.json");
  RenderOptions options;
  options.size = {32, 24};
  options.aa = AntiAliasing::edge;
  const std::vector<TechniqueResult> results = compare(scene, options);
  ASSERT_EQ(results.size(), 15);
  for (const TechniqueResult& result : results) {
    options.technique = result.technique;
    options.aa = result.aa;
    EXPECT_TRUE(same(result.image, render(scene, options))) << to_string(result.technique);
    EXPECT_EQ(result.error.rms > 0, result.technique != Technique::exact);
  }
  EXPECT_EQ(results[6].aa, AntiAliasing::msaa4);
  EXPECT_EQ(compare(scene, options).size(), 2);
}

/// A unit quad fills its picture of 8x8.
Scene quads(const std::string& objects, const std::string& more = "") {
  return scene_of(R"("size": [8, 8], "cameras": [{"orthographic": true, "height": 1}], )" + more + R"("objects": [)" +
                  objects + "]");
}

TEST(Explain, ListsEachFragmentWithItsShare) {
  const Scene scene = quads(R"({"name": "far", "sprite": true, "color": [0, 0, 1, 0.9], "position": [0, 0, -1]},
                               {"name": "hidden", "sprite": true, "position": [0, 0, -3]},
                               {"name": "wall", "sprite": true, "color": [0, 1, 0], "position": [0, 0, -2]},
                               {"name": "near", "sprite": true, "color": [1, 0, 0, 0.9], "position": [0.40625, 0, 0]})");
  // "near" starts a quarter into column 3.
  const Explanation found = explain(scene, {}, 3, 1);
  ASSERT_EQ(found.exact_fragments.size(), 4);
  const std::tuple<std::string, double, float, float> expected[] = {
      {"near", 5, 0.75F, 0.675F}, {"far", 6, 1, 0.2925F}, {"wall", 7, 1, 0.0325F}, {"hidden", 8, 1, 0}};
  for (int i = 0; i < 4; ++i) {
    const auto& [name, depth, coverage, share] = expected[i];
    EXPECT_EQ(found.exact_fragments[i].object, name);
    EXPECT_NEAR(found.exact_fragments[i].depth, depth, 1e-3);
    EXPECT_NEAR(found.exact_fragments[i].coverage, coverage, 0.004);
    EXPECT_NEAR(found.exact_fragments[i].share, share, 0.004);
  }
  EXPECT_NEAR(found.exact_fragments[0].color.a, 0.9, 1e-4);
  EXPECT_EQ(found.exact_fragments[3].fate, Fate::hidden);
  EXPECT_EQ(found.exact_color, render(scene).at(3, 1));
  EXPECT_THAT(error_of([&] { explain(scene, {}, 8, 0); }), HasSubstr("scene.json: the pixel 8,0 is outside"));
}

TEST(Explain, SharesAddUpToThePixelThroughCamerasAndGroups) {
  const Scene scene = quads(R"({"sprite": true, "color": [0, 0, 1, 0.5], "position": [0, 0, -1]},
      {"opacity": 0.6, "children": [{"sprite": true, "color": [1, 0, 0, 0.5], "position": [0, 0, 1]},
                                    {"sprite": true, "color": [1, 1, 0, 0.7]}]})",
                            R"("skybox": "#408020", "canvases": [{"children": [{"color": [0, 1, 1, 0.25]}]}],)");
  const Explanation found = explain(scene, under(Technique::sorted), 1, 2);
  for (const std::vector<ExplainedFragment>& fragments : {found.fragments, found.exact_fragments}) {
    PremulRgba sum;
    for (const ExplainedFragment& f : fragments) {
      sum = {sum.r + f.share * f.color.r, sum.g + f.share * f.color.g, sum.b + f.share * f.color.b, sum.a + f.share};
    }
    EXPECT_THAT(render(scene).at(1, 2), IsColor(sum));
  }
  EXPECT_THAT(found.findings, IsEmpty());
}

TEST(Explain, NamesTheKeyThatOrderedEachDraw) {
  const Scene scene = quads(R"({"name": "listed", "sprite": true, "position": [0, 0, 1]},
                               {"name": "tied", "sprite": true, "position": [0, 0, 1]},
                               {"name": "elsewhere", "sprite": true, "position": [9, 0, 0], "queue": 3001},
                               {"name": "queued", "sprite": true, "queue": 3001, "position": [0, 0, 2]},
                               {"name": "ordered", "sprite": true, "order": 4},
                               {"name": "layered", "sprite": true, "sorting_layer": "top"},
                               {"name": "far", "sprite": true},
                               {"name": "solid", "shape": "quad", "position": [0, 0, -1]})",
                            R"("sorting_layers": ["top"],
      "canvases": [{"children": [{"name": "panel", "color": "#0008", "children": [{"name": "icon", "color": "#0008"}]}]}],)");
  std::vector<std::string> orders;
  for (const ExplainedFragment& fragment : explain(scene, under(Technique::sorted), 1, 2).fragments) {
    orders.push_back(fragment.object + ": " + fragment.order);
  }
  EXPECT_THAT(orders, testing::ElementsAre("solid: the first draw of the frame",
                                           R"(far: after "solid" by phase: transparent after opaque)",
                                           R"(listed: after "far" by distance: 4 after 5)",
                                           R"(tied: after "listed": all keys tie, and the scene lists it later)",
                                           R"(queued: after "tied" by queue: Transparent+1 after Transparent)",
                                           R"(ordered: after "queued" by order in layer: 4 after 0)",
                                           R"(layered: after "ordered" by sorting layer: top after default)",
                                           R"(panel: after "layered" by camera depth: 101 after 0)",
                                           R"(icon: after "panel" by canvas hierarchy: 1 after 0)"));
}

TEST(Explain, SaysWhyAPixelDiffersFromExact) {
  const Scene scene = quads(R"({"name": "near", "shape": "quad", "position": [0, 0, 1],
                                "material": {"color": [1, 0, 0, 0.4], "shading": "unlit"}},
                               {"name": "far", "shape": "quad", "order": 1,
                                "material": {"color": [0, 0, 1, 0.75], "shading": "unlit"}})");
  const auto findings = [&](Technique technique) { return explain(scene, under(technique), 1, 2).findings; };
  EXPECT_THAT(findings(Technique::sorted),
              Contains(R"("far" at depth 5 was drawn over "near", which is in front of it at depth 4.)"));
  EXPECT_THAT(findings(Technique::zwrite),
              Contains(R"(The depth test dropped "far" at depth 5, since "near" (alpha 0.4) had written depth 4; )"
                       "exact gives it 45.0% of the pixel, and here it has 0.0%."));
  EXPECT_THAT(findings(Technique::alpha_test),
              AllOf(Contains(HasSubstr(R"(The alpha test dropped "near", whose alpha is 0.4; exact gives it 40.0%)")),
                    Contains(HasSubstr(R"("far" has alpha 0.75, and was drawn with no blending)"))));
  EXPECT_THAT(findings(Technique::weighted), Contains(HasSubstr("weighted: Averages")));
  EXPECT_EQ(explain(scene, under(Technique::prepass), 1, 2).fragments.at(0).fate, Fate::no_color);
  EXPECT_EQ(explain(scene, under(Technique::zwrite), 1, 2).fragments.at(1).fate, Fate::failed_depth_test);
}

TEST(Explain, TheSkyboxIsInfinitelyFar) {
  const Scene scene = scene_of(R"("size": [4, 4], "skybox": "white", "cameras": [{}], "objects": [
      {"name": "far", "sprite": true, "position": [0, 0, -900], "scale": 2000, "color": "#f008"},
      {"name": "early", "sprite": true, "scale": 9, "color": "#00f8", "queue": "Geometry"}])");
  const Explanation found = explain(scene, under(Technique::sorted), 1, 1);
  EXPECT_EQ(found.exact_fragments.back().depth, HUGE_VAL);
  EXPECT_THAT(found.findings, Contains(HasSubstr(R"(The skybox was drawn over "early")")));
  EXPECT_THAT(found.findings, testing::Not(Contains(HasSubstr(R"(over "skybox")"))));
}

TEST(Explain, GoesOnWhereExactCannotDraw) {
  const Scene scene = quads(R"({"name": "a\u001b[2J", "shape": "quad", "material": "darken"})",
                            R"("materials": {"darken": {"passes": [{"blend": "One One", "blend_op": "Min"}]}},)");
  const Explanation found = explain(scene, {}, 1, 2);
  EXPECT_FALSE(found.exact_color);
  EXPECT_EQ(found.fragments.size(), 1);
  EXPECT_THAT(found.findings, Contains(HasSubstr("material \"darken\"")));
  EXPECT_THAT(to_string(found), AllOf(HasSubstr("a [2J"), testing::Not(HasSubstr("\x1b"))));
}

TEST(Bytes, AskForEachFileOnceAndNeverOutsideTheirOwnFolder) {
  const std::string text = R"({"sheer": 1, "size": [2, 2], "cameras": [{"orthographic": true, "height": 0.5}],
    "objects": [{"sprite": "art/../art/red.png"}, {"sprite": "/art/red.png"}, {"sprite": "../red.png"}]})";
  const std::vector<std::uint8_t> bytes(text.begin(), text.end());
  const Image red = to_image({1, 1, std::vector<std::uint8_t>{255, 0, 0, 255}});
  std::vector<std::string> asked;
  const Scene scene = Scene::load_bytes(bytes, "uploads/scene.json", [&](const std::string& name) {
    asked.push_back(name);
    return encode_image(red, ImageFormat::png);
  });
  EXPECT_EQ(asked, (std::vector<std::string>{"art/red.png", "red.png"}));
  EXPECT_EQ(std::get<0>(to_pixels(render(scene)).samples)[0], 255);
  EXPECT_THROW(Scene::load_bytes(bytes, "scene.json"), Error);
}

}  // namespace
}  // namespace sheer::test
