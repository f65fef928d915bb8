// Scenes that change: what a change gives, what it refuses, and what it keeps.
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

#include "api/scene_state.h"
#include "sheer/maps.h"
#include "support/errors.h"

namespace sheer {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Matrix4 moved(double x, double y = 0, double z = 0) {
  return {{{1, 0, 0, x}, {0, 1, 0, y}, {0, 0, 1, z}, {0, 0, 0, 1}}};
}

Mesh square(const std::string& name) {
  return {.name = name,
          .positions = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}},
          .indices = {0, 1, 2, 0, 2, 3},
          .material = {.unlit = true}};
}

/// An orthographic view of the eight unit cells along the x axis, from 10 away.
RenderOptions row_view() {
  RenderOptions options{.size = Size{8, 1}};
  options.camera.pinhole = {.world_from_camera = moved(4, 0.5, 10)};
  options.camera.pixels_per_unit = 1;
  return options;
}

/// The names of the objects in those cells, with `.` for none.
std::string row_of(const Scene& scene, std::optional<double> time = {}) {
  RenderOptions options = row_view();
  options.time_seconds = time;
  std::vector<DataMap> maps;
  Renderer().render_maps(scene, options, {.maps = {Map::object}}, maps);
  std::string row;
  for (const float id : maps[0].values) row += id == 0 ? '.' : maps[0].names[static_cast<std::size_t>(id) - 1].back();
  return row;
}

Scene from_text(std::string_view text, const std::string& name) {
  return Scene::load_bytes({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()}, name);
}

/// Node "a" has a unit square, and its animation moves it 2 to the right in 2 seconds. Its child "b" has the same
/// square, 1 to its right. The root "s" has one 1 to the right of "b", which is skinned to it.
Scene jointed_model() {
  const std::vector<float> floats{0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 2, 0, 0, 0, 2, 0, 0,  // corners, times, moves
                                  1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0, 0,  // weights, joints
                                  1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 1};
  constexpr std::string_view kText = R"({"asset": {"version": "2.0"}, "scenes": [{"nodes": [0, 2]}],
    "nodes": [{"name": "a", "mesh": 0, "children": [1]}, {"name": "b", "mesh": 0, "translation": [1, 0, 0]},
              {"name": "s", "mesh": 1, "skin": 0}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 5}]},
               {"primitives": [{"attributes": {"POSITION": 0, "WEIGHTS_0": 3, "JOINTS_0": 4}, "mode": 5}]}],
    "skins": [{"joints": [1], "inverseBindMatrices": 5}],
    "animations": [{"samplers": [{"input": 1, "output": 2}],
                    "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 4, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]},
      {"bufferView": 0, "byteOffset": 48, "componentType": 5126, "count": 2, "type": "SCALAR", "min": [0], "max": [2]},
      {"bufferView": 0, "byteOffset": 56, "componentType": 5126, "count": 2, "type": "VEC3"},
      {"bufferView": 0, "byteOffset": 80, "componentType": 5126, "count": 4, "type": "VEC4"},
      {"bufferView": 0, "byteOffset": 144, "componentType": 5121, "count": 4, "type": "VEC4"},
      {"bufferView": 0, "byteOffset": 160, "componentType": 5126, "count": 1, "type": "MAT4"}],
    "bufferViews": [{"buffer": 0, "byteLength": 224}], "buffers": [{"byteLength": 224, "uri": "data.bin"}]})";
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(floats.data());
  return Scene::load_bytes({reinterpret_cast<const std::uint8_t*>(kText.data()), kText.size()}, "jointed.gltf",
                           [&](const std::string&) { return std::vector(bytes, bytes + 4 * floats.size()); });
}

TEST(SceneGraph, ChildrenMoveHideAndGoWithTheirParent) {
  Scene scene;
  const NodeId a = scene.add(square("a"), {moved(1)}), b = scene.add(square("b"), {moved(2), a});
  const NodeId c = scene.add(square("c"));
  EXPECT_EQ(row_of(scene), "ca.b....");
  const Scene before = scene;
  scene.set_pose(a, moved(4));
  EXPECT_EQ(row_of(scene), "c...a.b.");
  EXPECT_EQ(scene.world_pose(b), moved(6));
  scene.set_visible(a, false);
  EXPECT_EQ(row_of(scene), "c.......");
  scene.set_parent(b, c);
  EXPECT_EQ(row_of(scene), "c.b.....");
  scene.remove(c);
  EXPECT_EQ(scene.nodes(), std::vector{a});
  EXPECT_EQ(row_of(before), "ca.b....");
}

TEST(SceneGraph, AModelsNodesCanBePosedAndCarryOthers) {
  Scene scene = jointed_model();
  EXPECT_EQ(row_of(scene), "abs.....");
  const NodeId b = scene.find("b"), held = scene.add(square("h"), {moved(2), b});
  EXPECT_EQ(scene.parent(b), scene.find("a"));
  EXPECT_EQ(row_of(scene, 2), "..absh..");
  scene.set_pose(b, moved(3));
  EXPECT_EQ(row_of(scene), "a..bsh..");
  scene.set_pose(scene.find("a"), moved(1));
  EXPECT_EQ(row_of(scene, 2), ".a..bsh.");
  scene.set_vertices(scene.find("a"), std::vector<Vec3>{{-1, 0, 0}, {1, 0, 0}, {-1, 1, 0}, {1, 1, 0}});
  EXPECT_EQ(row_of(scene), "aa..bsh.");
  EXPECT_EQ(scene.meshes(b).at(0).positions[1], (Vec3{1, 0, 0}));
  scene.remove(b);
  EXPECT_EQ(row_of(scene), "aa...s..");
  EXPECT_THAT(error_of([&] { scene.pose(held); }), HasSubstr("not in this scene"));
  EXPECT_THAT(error_of([&] { scene.find("b"); }), HasSubstr("no node is named \"b\""));
}

std::vector<float> map_of(const Scene& scene, const RenderOptions& options, const MapOptions& wanted) {
  std::vector<DataMap> maps;
  Renderer().render_maps(scene, options, wanted, maps);
  return maps.at(0).values;
}

TEST(SceneGraph, OptionsHideNodesAndCutByDepth) {
  Scene scene = jointed_model();
  scene.add(square("far"), {moved(3, 0, -5)});
  EXPECT_EQ(scene.info().nodes, (std::vector<std::string>{"a", "b", "s", "far"}));
  const auto depths = [&](const auto& change) {
    RenderOptions options = row_view();
    change(options);
    std::vector<float> row = map_of(scene, options, {.maps = {Map::depth}});
    for (float& depth : row) depth = std::round(depth);
    return row.resize(4), row;
  };
  EXPECT_THAT(depths([](RenderOptions& options) { options.hide = {"b", "f*"}; }), ElementsAre(10, 0, 10, 0));
  EXPECT_THAT(depths([](RenderOptions& options) { options.only = {"a"}; }), ElementsAre(10, 10, 0, 0));
  EXPECT_THAT(depths([](RenderOptions& options) { options.camera.near = 12; }), ElementsAre(0, 0, 0, 15));
  EXPECT_THAT(depths([](RenderOptions& options) { options.camera.far = 12; }), ElementsAre(10, 10, 10, 0));
}

TEST(SceneGraph, FlowLeadsToAnotherSceneOrTimeAndAmodalMasksOverlap) {
  Scene scene = jointed_model();
  RenderOptions later = row_view();
  later.time_seconds = 1.5;
  const std::vector<float> in_time = map_of(scene, row_view(), {.maps = {Map::flow}, .next_options = later});
  for (int x = 0; x < 8; ++x) EXPECT_NEAR(in_time[2 * x], x < 3 ? 1.5 : 0, 1e-5) << x;

  Scene next = scene;
  next.set_pose(next.find("b"), moved(0, 0, 1));
  const std::vector<float> by_pose = map_of(scene, row_view(), {.maps = {Map::flow}, .next_scene = next});
  for (int x = 0; x < 3; ++x) EXPECT_NEAR(by_pose[2 * x], x == 0 ? 0 : -1, 1e-5) << x;
  EXPECT_THAT(error_of([&] { map_of(scene, row_view(), {.maps = {Map::flow}}); }), HasSubstr("next scene"));

  std::vector<float> masks = map_of(next, row_view(), {.maps = {Map::amodal}});
  ASSERT_EQ(masks.size(), 8 * 3);
  masks.resize(6);
  EXPECT_THAT(masks, ElementsAre(1, 1, 0, 0, 0, 1));
}

TEST(SceneGraph, CopiesOfAModelChangeApart) {
  Scene scene;
  const Scene model = jointed_model();
  scene.add_scene(model, "left"), scene.add_scene(model, "right", {moved(4)});
  scene.set_visible(scene.find("right/b"), false);
  EXPECT_EQ(row_of(scene), "abs.a.s.");
  EXPECT_EQ(scene.find_all("b").size(), 2U);
}

TEST(SceneGraph, ASceneFilesGroupsAreNodes) {
  Scene scene = from_text(R"({"sheer": 1, "objects": [{"name": "g", "position": [1.5, 0.5, 0], "children": [
      {"name": "p", "shape": "quad"}, {"name": "q", "shape": "quad", "position": [2, 0, 0]}]}]})",
                          "scene.json");
  EXPECT_EQ(row_of(scene), ".p.q....");
  scene.set_pose(scene.find("g"), moved(4.5, 0.5));
  EXPECT_EQ(row_of(scene), "....p.q.");
}

TEST(SceneGraph, ARefusedChangeLeavesTheSceneAsItWas) {
  Scene scene = jointed_model();
  const NodeId top = scene.add(square("t"), {moved(4)}), low = scene.add(square("l"), {moved(1), top});
  const NodeId gone = scene.add(square("g")), foreign = Scene().add_group();
  scene.remove(gone);
  Matrix4 transposed = kIdentity;
  transposed[3][0] = 5;
  const std::vector<Vec3> three(3), not_finite(4, {NAN, 0, 0});
  const std::pair<std::function<void()>, const char*> refused[] = {
      {[&] { scene.set_pose(top, moved(NAN)); }, "pose[0][3] is nan"},
      {[&] { scene.add(square("x"), {transposed}); }, "transposed"},
      {[&] { scene.set_parent(top, low); }, "cycle"},
      {[&] { scene.set_parent(top, top); }, "cycle"},
      {[&] { scene.set_parent(scene.nodes()[0], scene.find("b")); }, "cycle"},
      {[&] { scene.set_parent(scene.find("b"), top); }, "part of a model"},
      {[&] { scene.set_visible(gone, true); }, "removed"},
      {[&] { scene.add(square("x"), {.parent = foreign}); }, "belongs to another"},
      {[&] { scene.set_vertices(top, three); }, "t: it has 4 vertices, but there are 3 positions"},
      {[&] { scene.set_vertices(scene.find("a"), not_finite); }, "positions[0] is not finite"},
      {[&] { scene.set_material(low, {.roughness = 2}); }, "roughness"},
      {[&] { scene.add_light({.intensity = -1}); }, "not below 0"}};
  const std::vector<NodeId> nodes = scene.nodes();
  for (const auto& [change, cause] : refused) {
    EXPECT_THAT(error_of(change), HasSubstr(cause));
    EXPECT_EQ(scene.nodes(), nodes) << cause;
    EXPECT_EQ(row_of(scene), "abs.tl..") << cause;
  }
}

TEST(SceneGraph, AChainOfParentsMayBeLongerThanTheStack) {
  Scene scene;
  NodeId last = scene.add_group("first");
  for (int i = 0; i < 1 << 16; ++i) last = scene.add_group({}, {moved(0x1p-15), last});
  scene.add(square("a"), {.parent = last});
  EXPECT_EQ(row_of(scene), "..a.....");
}

TEST(SceneGraph, WhatDidNotChangeKeepsItsGeometry) {
  Scene scene = jointed_model();
  const NodeId other = scene.add(square("o"));
  const auto before = SceneAccess::data(scene).pose({});
  scene.set_pose(other, moved(5));
  const auto after = SceneAccess::data(scene).pose({});
  ASSERT_EQ(after->instances.size(), 4U);
  for (std::size_t i = 0; i < 4; ++i) EXPECT_EQ(before->instances[i].geometry, after->instances[i].geometry) << i;
}

TEST(SceneGraph, ARemovedNodesGeometryIsFreed) {
  Scene scene;
  Renderer renderer;
  Image image;
  const NodeId node = scene.add(square("a"));
  renderer.render(scene, {.size = Size{4, 4}}, image);
  const std::weak_ptr geometry = SceneAccess::data(scene).stage.objects[0].instance.geometry;
  scene.remove(node);
  renderer.render(scene, {.size = Size{4, 4}}, image);
  EXPECT_TRUE(geometry.expired());
}

/// Makes random changes to a scene, and keeps a plain description of what it should then be.
class RandomEdits {
 public:
  explicit RandomEdits(unsigned seed) : random_(seed) {}

  void step() {
    const auto chosen = nodes_.empty() ? nodes_.end() : std::next(nodes_.begin(), below(nodes_.size()));
    const std::size_t kind = chosen == nodes_.end() ? 0 : below(9);
    if (kind <= 2) return add();
    auto& [id, node] = *chosen;
    if (kind == 3) scene.set_pose(id, node.pose = pose());
    if (kind == 4) scene.set_visible(id, node.visible = !node.visible);
    if (kind == 5 && !node.is_light) scene.set_vertices(id, node.mesh.positions = positions());
    if (kind == 6 && !node.is_light) scene.set_material(id, node.mesh.material = material());
    if (const NodeId parent = any_parent(); kind == 7 && !is_under(parent, id))
      scene.set_parent(id, node.parent = parent);
    if (kind == 8) remove(id);
  }

  Scene built_afresh() const {
    Scene fresh;
    std::map<NodeId, NodeId> ids{{{}, {}}};
    for (const auto& [id, node] : nodes_)
      ids[id] = node.is_light ? fresh.add_light(kLamp, {node.pose}) : fresh.add(node.mesh, {node.pose});
    for (const auto& [id, node] : nodes_)
      fresh.set_parent(ids[id], ids[node.parent]), fresh.set_visible(ids[id], node.visible);
    return fresh;
  }

  Scene scene;

 private:
  struct Described {
    bool is_light = false, visible = true;
    Mesh mesh{};
    Matrix4 pose{};
    NodeId parent{};
  };
  static inline const Light kLamp{.kind = Light::Kind::point, .intensity = 3};

  std::size_t below(std::size_t count) { return random_() % count; }
  float share() { return static_cast<float>(random_() % 1024) / 1023; }

  Matrix4 pose() {
    const double angle = 6 * share(), c = std::cos(angle), s = std::sin(angle);
    return {{{c, 0, s, share() - 0.5}, {0, 0.5 + share(), 0, share() - 0.5}, {-s, 0, c, share() - 0.5}, {0, 0, 0, 1}}};
  }

  std::vector<Vec3> positions() {
    std::vector<Vec3> points(5);
    for (Vec3& point : points) point = {share(), share(), share()};
    return points;
  }

  Material material() {
    Material made{.color = {share(), share(), share(), below(2) == 0 ? 1 : share()}, .roughness = share()};
    std::vector<std::uint8_t> texels(std::size_t{4} * 16 * 16);
    std::ranges::generate(texels, [&] { return static_cast<std::uint8_t>(random_()); });
    if (below(2) == 0) made.color_texture = Pixels{16, 16, texels};
    if (below(4) == 0) made.alpha_mode = AlphaMode::mask;
    return made;
  }

  NodeId any_parent() {
    const std::size_t place = below(nodes_.size() + 2);
    return place < nodes_.size() ? std::next(nodes_.begin(), place)->first : NodeId{};
  }

  bool is_under(NodeId node, NodeId top) const {
    while (node && node != top) node = nodes_.at(node).parent;
    return node == top;
  }

  void add() {
    Described node{.is_light = below(6) == 0, .pose = pose(), .parent = any_parent()};
    node.mesh = {.name = "mesh",
                 .positions = positions(),
                 .indices = {0, 1, 2, 0, 2, 3, 0, 3, 4},
                 .smooth = below(2) == 0,
                 .uvs = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {2, 2}},
                 .material = material()};
    if (below(3) == 0) node.mesh.face_colors = {{1, 0, 0, 1}, {0, 1, 0, share()}, {0, 0, 1, 1}};
    const Placement placement{node.pose, node.parent};
    nodes_[node.is_light ? scene.add_light(kLamp, placement) : scene.add(node.mesh, placement)] = node;
  }

  void remove(NodeId top) {
    scene.remove(top);
    std::vector<NodeId> removed;
    for (const auto& entry : nodes_) {
      if (is_under(entry.first, top)) removed.push_back(entry.first);
    }
    for (const NodeId id : removed) nodes_.erase(id);
  }

  std::mt19937 random_;
  std::map<NodeId, Described> nodes_;
};

TEST(SceneGraph, RandomChangesGiveTheBitsOfASceneBuiltAfresh) {
  const MapOptions wanted{.maps = {Map::depth, Map::object}};
  int with_something = 0;
  for (unsigned seed = 1; seed <= 6; ++seed) {
    RandomEdits edits(seed);
    RenderOptions options{.size = Size{40, 30}};
    if (seed % 2 == 0) options.camera.pinhole = {.world_from_camera = moved(0, 0, 7)};
    if (seed % 3 == 0) options.ground.emplace();
    Renderer kept;
    for (int step = 0; step < 50; ++step) {
      edits.step();
      Image changed, fresh;
      std::vector<DataMap> changed_maps, fresh_maps;
      kept.render(edits.scene, options, changed, wanted, changed_maps);
      Renderer().render(edits.built_afresh(), options, fresh, wanted, fresh_maps);
      ASSERT_TRUE(std::ranges::equal(changed.pixels(), fresh.pixels())) << "seed " << seed << ", step " << step;
      for (const int i : {0, 1}) ASSERT_EQ(changed_maps[i].values, fresh_maps[i].values) << seed << ", " << step;
      with_something += std::ranges::max(changed_maps[1].values) > 0 ? 1 : 0;
    }
  }
  EXPECT_GT(with_something, 150);
}

}  // namespace
}  // namespace sheer
