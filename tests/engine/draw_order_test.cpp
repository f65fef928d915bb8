#include "renderer/geometry/draw_order.h"

#include "support/ordered_frames.h"

namespace sheer::engine {
namespace {

using namespace test;
using scene::Canvas;
using scene::SortKeys;
using Draws = std::vector<std::uint32_t>;

/// The camera is at (4, 4, 0), and looks along z.
class DrawOrder : public testing::Test {
 protected:
  SortKeys& add_at(glm::vec3 center, std::optional<int> queue = scene::kTransparentQueue) {
    const glm::vec4 box = glm::vec4(center.x, center.y, center.x, center.y) + glm::vec4(-1, -1, 1, 1);
    SortKeys& keys = add(frame, pane(center.z, box), paint(glm::vec4(1))).keys;
    keys.queue = queue;
    return keys;
  }
  SortKeys& add_ahead(float distance, std::optional<int> queue = scene::kTransparentQueue) {
    return add_at({4, 4, distance}, queue);
  }

  static std::shared_ptr<Canvas> canvas(Canvas::Mode mode, int layer, int order, double distance = 1) {
    return std::make_shared<Canvas>(Canvas{"", mode, layer, order, {4, 4, distance}});
  }
  void add_element(std::shared_ptr<Canvas> on, int hierarchy_index, std::optional<int> queue = {}, float distance = 1) {
    SortKeys& keys = add_ahead(distance, queue);
    keys.canvas = std::move(on);
    keys.hierarchy_index = hierarchy_index;
  }

  static Draws draws_of(const std::vector<geometry::SortedDraw>& order) {
    Draws instances;
    for (const geometry::SortedDraw& place : order) instances.push_back(place.instance);
    return instances;
  }
  Draws order() const { return draws_of(plan_of(frame).order); }

  /// The two draws were listed so that every weaker key wants the first one first.
  void expect_swapped_by(geometry::OrderKey key) const {
    EXPECT_EQ(order(), (Draws{1, 0}));
    EXPECT_EQ(geometry::key_name(plan_of(frame).order.at(1).decided_by), geometry::key_name(key));
  }

  scene::CameraKeys& camera() { return frame.views.back().keys; }
  frame::Frame frame = pixel_frame();
};

TEST_F(DrawOrder, CameraDepthBeatsPhase) {
  camera().depth = 1;
  add_ahead(1, scene::kGeometryQueue);
  frame.views.push_back({pixel_view(8, 8), {.depth = -1}});
  add_ahead(1);
  const std::vector<geometry::SortedDraw> order = plan_of(frame).order;
  EXPECT_EQ(order[0].view, 1);
  EXPECT_EQ(order[0].decided_by, geometry::OrderKey::first);
  EXPECT_EQ(order[1].view, 0);
  EXPECT_EQ(order[1].decided_by, geometry::OrderKey::camera_depth);
}

TEST_F(DrawOrder, PhaseBeatsSortingLayer) {
  add_ahead(1, 2501).sorting_layer = -1;
  add_ahead(1, 2500).sorting_layer = 1;
  expect_swapped_by(geometry::OrderKey::phase);
}

TEST_F(DrawOrder, SkyboxIsBetweenOpaqueAndTransparent) {
  add_ahead(1, 2501);
  add_ahead(1, scene::kBackgroundQueue).kind = SortKeys::Kind::skybox;
  add_ahead(1, 2500);
  EXPECT_EQ(order(), (Draws{2, 1, 0}));
}

TEST_F(DrawOrder, SortingLayerBeatsOrder) {
  add_ahead(1).sorting_layer = 1;
  add_ahead(1).order = 100;
  expect_swapped_by(geometry::OrderKey::sorting_layer);
}

TEST_F(DrawOrder, OrderBeatsQueue) {
  add_ahead(1, 3000).order = 1;
  add_ahead(1, 4000);
  expect_swapped_by(geometry::OrderKey::order);
}

TEST_F(DrawOrder, QueueBeatsDistance) {
  add_ahead(9, 3001);
  add_ahead(1, 3000);
  expect_swapped_by(geometry::OrderKey::queue);
}

TEST_F(DrawOrder, TransparentGoesFromFarToNear) {
  add_ahead(1);
  add_ahead(9);
  expect_swapped_by(geometry::OrderKey::distance);
  EXPECT_DOUBLE_EQ(plan_of(frame).order[0].distance, 9);
}

TEST_F(DrawOrder, OpaqueGoesFromNearToFarOrUnsorted) {
  add_ahead(9, scene::kGeometryQueue);
  add_ahead(1, scene::kGeometryQueue);
  expect_swapped_by(geometry::OrderKey::distance);
  camera().opaque_sort = scene::OpaqueSort::none;
  EXPECT_EQ(order(), (Draws{0, 1}));
  EXPECT_EQ(plan_of(frame).order[1].decided_by, geometry::OrderKey::listing);
}

TEST_F(DrawOrder, SortModesMeasureDifferentDistances) {
  add_at({4, 4, 5});    // 5 from the camera, and 5 from its plane
  add_at({10, 4, 4});   // 7.2 and 4
  add_at({4, 5, 4.5});  // 4.6 and 4.5
  const Draws by_position{1, 0, 2}, by_plane{0, 2, 1};
  EXPECT_EQ(order(), by_plane);
  camera().transparent_sort = scene::TransparentSort::perspective;
  EXPECT_EQ(order(), by_position);

  frame.views[0].view.camera.orthographic = false;
  camera().transparent_sort = scene::TransparentSort::by_projection;
  EXPECT_EQ(order(), by_position);
  camera().transparent_sort = scene::TransparentSort::orthographic;
  EXPECT_EQ(order(), by_plane);
  camera() = {.transparent_sort = scene::TransparentSort::axis, .sort_axis = {0, 1, 0}};
  EXPECT_EQ(order(), (Draws{2, 0, 1}));
}

TEST_F(DrawOrder, CenterIsThatOfTheVerticesInUseUnlessGiven) {
  scene::Geometry geometry = pane(1);
  geometry.positions.emplace_back(0, 0, 100);
  geometry.uvs[0].emplace_back();
  add(frame, geometry, paint({1, 1, 1, 0.5})).world_from_object[3].z = 2;
  EXPECT_DOUBLE_EQ(plan_of(frame).order[0].distance, 3);
  frame.views[0].view.instances[0].keys.center = {0, 0, 7};
  EXPECT_DOUBLE_EQ(plan_of(frame).order[0].distance, 7);
}

TEST_F(DrawOrder, DefaultQueues) {
  scene::Material faded = paint(glm::vec4(1));
  faded.fade = 0.5F;
  const scene::BlendEquation additive{scene::BlendFactor::one, scene::BlendFactor::one};
  add(frame, pane(1), paint(glm::vec4(1)));
  add(frame, pane(1), with_passes(glm::vec4(0.5), {{}}));
  add(frame, pane(1), leaf(glm::vec4(1)));
  add(frame, pane(1), paint(glm::vec4(0.5)));
  add(frame, pane(1), faded);
  add(frame, pane(1), with_passes(glm::vec4(1), {blending(additive, additive)}));
  add_ahead(1, {}).kind = SortKeys::Kind::sprite;
  add_element(canvas(Canvas::Mode::world, 0, 0), 0);
  const int queues[] = {2000, 2000, 2450, 3000, 3000, 3000, 3000, 3000};
  for (const geometry::SortedDraw& place : plan_of(frame).order)
    EXPECT_EQ(place.queue, queues[place.instance]) << place.instance;
}

TEST_F(DrawOrder, InsideACanvasQueueBeatsHierarchy) {
  const auto panel = canvas(Canvas::Mode::camera, 0, 0);
  add_element(panel, 0, 3001);
  add_element(panel, 1, 3000);
  expect_swapped_by(geometry::OrderKey::queue);
}

TEST_F(DrawOrder, InsideACanvasHierarchyBeatsDistance) {
  const auto panel = canvas(Canvas::Mode::world, 0, 0);
  add_element(panel, 1, {}, 9);
  add_element(panel, 0, {}, 1);
  expect_swapped_by(geometry::OrderKey::hierarchy);
}

TEST_F(DrawOrder, OverlayCanvasIgnoresTheQueue) {
  const auto panel = canvas(Canvas::Mode::overlay, 0, 0);
  add_element(panel, 1, scene::kBackgroundQueue);
  add_element(panel, 0, scene::kOverlayQueue);
  expect_swapped_by(geometry::OrderKey::hierarchy);
}

TEST_F(DrawOrder, OverlayCanvasesGoBySortOrderAlone) {
  add_element(canvas(Canvas::Mode::overlay, 0, 2, 9), 0);
  add_element(canvas(Canvas::Mode::overlay, 5, 1, 1), 7);
  expect_swapped_by(geometry::OrderKey::order);
}

TEST_F(DrawOrder, OverlayCameraHasDepth101) {
  for (const scene::CameraKeys& keys : {scene::CameraKeys{.depth = 102}, scene::kOverlayCamera, {.depth = 100}}) {
    frame.views.push_back({pixel_view(8, 8), keys});
    add_ahead(1);
  }
  const std::vector<geometry::SortedDraw> order = plan_of(frame).order;
  EXPECT_EQ((Draws{order[0].view, order[1].view, order[2].view}), (Draws{3, 2, 1}));
}

TEST_F(DrawOrder, CanvasesInTheSceneSortAsPlanesAndStayWhole) {
  const auto first = canvas(Canvas::Mode::world, 0, 0, 5), second = canvas(Canvas::Mode::camera, 0, 0, 5);
  add_element(canvas(Canvas::Mode::world, 1, 0, 9), 0);
  add_ahead(4);
  add_element(first, 1);
  add_element(second, 0);
  add_element(first, 2);
  add_ahead(6);
  EXPECT_EQ(order(), (Draws{5, 2, 4, 3, 1, 0}));
}

TEST_F(DrawOrder, GroupSortsAsOneObject) {
  const auto outer = std::make_shared<scene::Group>();
  const auto inner = std::make_shared<scene::Group>(scene::Group{.name = "", .order = -1, .parent = outer});
  add_ahead(1).group = outer;
  add_ahead(4);
  add_ahead(9).group = outer;
  add_ahead(6);
  add_ahead(2).group = inner;
  EXPECT_EQ(order(), (Draws{3, 4, 2, 0, 1}));
}

TEST_F(DrawOrder, CoplanarOrderLeavesOutDistance) {
  add_ahead(5).order = 1;
  add_ahead(1);
  add_ahead(9);
  EXPECT_EQ(draws_of(geometry::coplanar_order(frame.views[0].view)), (Draws{1, 2, 0}));
}

TEST_F(DrawOrder, AnObjectRunsAllItsPassesBeforeTheNext) {
  for (const float distance : {2.0F, 1.0F}) add(frame, pane(distance), with_passes(glm::vec4(1), {{}, {}}));
  Draws instances;
  for (const Step& step : plan_of(frame).steps) {
    if (const auto* pass = std::get_if<DrawPass>(&step)) instances.push_back(pass->instance);
  }
  EXPECT_EQ(instances, (Draws{1, 1, 0, 0}));
}

TEST_F(DrawOrder, LaterCameraKeepsWhatItDoesNotClear) {
  frame.background = {0, 0, 1, 1};
  add(frame, pane(5), paint({1, 0, 0, 1}));
  frame.views.push_back({pixel_view(8, 8), {.depth = 1}});
  add(frame, pane(5.5), paint({0, 1, 0, 0.5}));
  add(frame, pane(4.5, {0, 0, 4, 8}), paint({0, 1, 0, 0.5}));
  add(frame, pane(500, {0, 7, 1, 8}), paint({0, 1, 0, 0.5}));  // so that the two cameras' ranges of depth differ
  camera().clear = scene::CameraClear::nothing;
  EXPECT_TRUE(is_near(draw(frame).at(6, 2), {1, 0, 0, 1}));
  EXPECT_TRUE(is_near(draw(frame).at(2, 2), {0.5, 0.5, 0, 1}));
  camera().clear = scene::CameraClear::depth;
  EXPECT_TRUE(is_near(draw(frame).at(6, 2), {0.5, 0.5, 0, 1}));
  camera().clear = scene::CameraClear::color_and_depth;
  EXPECT_TRUE(is_near(draw(frame).at(6, 2), {0, 0.5, 0.5, 1}));
}

TEST_F(DrawOrder, SkyboxIsBehindEverythingWhateverItsDistance) {
  add(frame, pane(1), paint({0, 0, 1, 1})).keys.kind = SortKeys::Kind::skybox;
  add(frame, pane(5, {0, 0, 4, 8}), paint({1, 0, 0, 1}));
  add(frame, pane(9), paint({0, 1, 0, 0.5}));
  EXPECT_TRUE(is_near(draw(frame).at(2, 2), {1, 0, 0, 1}));
  EXPECT_TRUE(is_near(draw(frame).at(6, 2), {0, 0.5, 0.5, 1}));
}

TEST_F(DrawOrder, SpritesTestDepthAndDoNotWriteIt) {
  add(frame, pane(1, {0, 0, 4, 8}), paint({0, 0, 1, 1}));
  add(frame, pane(2), paint({1, 0, 0, 1})).keys.kind = SortKeys::Kind::sprite;
  SortKeys& behind = add(frame, pane(3), paint({0, 1, 0, 0.5})).keys;
  behind.kind = SortKeys::Kind::sprite;
  behind.order = 1;
  for (const Technique technique : {Technique::sorted, Technique::zwrite, Technique::alpha_test, Technique::weighted}) {
    frame.technique = technique;
    EXPECT_TRUE(is_near(draw(frame).at(2, 2), {0, 0, 1, 1}));
    EXPECT_TRUE(is_near(draw(frame).at(6, 2), {0.5, 0.5, 0, 1}));
  }
}

}  // namespace
}  // namespace sheer::engine
