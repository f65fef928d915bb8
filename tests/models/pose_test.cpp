#include <cmath>
#include <glm/gtc/matrix_transform.hpp>
#include <random>

#include "fixture.h"
#include "renderer/frame/framing.h"
#include "renderer/geometry/view.h"
#include "support/pixel_view.h"

namespace sheer::test {
namespace {

using Posing = ModelTest;

const float kHalfRoot2 = std::sqrt(0.5F);

std::string animation(const char* path, const char* interpolation = "LINEAR") {
  return std::string(",'animations':[{'name':'go','samplers':[{'input':1,'output':2,'interpolation':'") +
         interpolation + "'}],'channels':[{'sampler':0,'target':{'node':0,'path':'" + path + "'}}]}]";
}

glm::dvec3 corner_at(const scene::Model& model, double seconds, int corner = 0) {
  return corners(geometry::pose(model, {seconds, "", ""}).instances.at(0))[corner];
}

TEST_F(Posing, ComposesTheHierarchyAndSharesStillGeometry) {
  const scene::Model model =
      load(triangle().glb(replaced(one_mesh("", "", ",'scale':[-2,1,1],'translation':[1,0,0]"), "}],", R"(},
      {'children':[0,2],'matrix':[0,1,0,0, -1,0,0,0, 0,0,1,0, 0,0,5,1]},
      {'mesh':0,'extensions':{'KHR_node_visibility':{'visible':false}}},{'mesh':0}],'scene':1,'scenes':[{'nodes':[3]},{'nodes':[1]}],)")));
  const std::vector<scene::Instance> instances = geometry::pose(model).instances;
  ASSERT_EQ(instances.size(), 1U);
  EXPECT_EQ(corners(instances[0]), (std::vector<glm::dvec3>{{0, 1, 5}, {0, -1, 5}, {-1, 1, 5}}));
  EXPECT_EQ(instances[0].geometry, model.meshes[0].primitives[0].geometry);
}

TEST_F(Posing, InterpolatesThreeWaysAndHoldsTheEnds) {
  Gltf gltf = triangle();
  gltf.floats("SCALAR", {1, 3});
  Gltf spline = gltf, turning = gltf;
  gltf.floats("VEC3", {2, 0, 0, 6, 0, 0});
  const scene::Model linear = load(gltf.glb(one_mesh() + animation("translation")));
  EXPECT_EQ(linear.animations[0].seconds, 3);
  EXPECT_EQ(corners(geometry::pose(linear).instances[0])[0].x, 0);
  EXPECT_EQ((std::vector{corner_at(linear, -5).x, corner_at(linear, 1.5).x, corner_at(linear, 9).x}),
            (std::vector<double>{2, 3, 6}));
  EXPECT_TRUE(contains(error_of([&] { geometry::pose(linear, {0, "stop", ""}); }), "the model has \"go\""));

  const scene::Model step = load(gltf.glb(one_mesh() + animation("translation", "STEP")));
  EXPECT_EQ((std::vector{corner_at(step, 2.99).x, corner_at(step, 3).x}), (std::vector<double>{2, 6}));

  // Halfway: (2 + 6) / 2 + 2 s * (4 - -8) / 8.
  spline.floats("VEC3", {99, 0, 0, 2, 0, 0, 4, 0, 0, -8, 0, 0, 6, 0, 0, 99, 0, 0});
  EXPECT_TRUE(near(corner_at(load(spline.glb(one_mesh() + animation("translation", "CUBICSPLINE"))), 2), {7, 0, 0}));

  // A quarter turn, written with the sign that would go the long way round.
  turning.floats("VEC4", {0, 0, 0, 1, 0, 0, -kHalfRoot2, -kHalfRoot2});
  EXPECT_TRUE(near(corner_at(load(turning.glb(one_mesh() + animation("rotation"))), 1 + 2.0 / 3, 1),
                   {std::sqrt(0.75), 0.5, 0}));
  EXPECT_TRUE(refuses(gltf.glb(one_mesh() + animation("translation", "CUBICSPLINE")), "too few for 2 keys"));
}

TEST_F(Posing, MorphsByTheMeshTheNodeOrTheAnimation) {
  Gltf gltf = triangle();
  gltf.floats("SCALAR", {0, 1});
  gltf.floats("SCALAR", {0, 0, 1, 0.5});
  gltf.floats("VEC3", {0, 0, 4, 0, 0, 0, 0, 0, 0});
  gltf.floats("VEC3", {0, 8, 0, 0, 0, 0, 0, 0, 0});
  const auto file = [&](const char* node) {
    const std::string mesh = one_mesh("", ",'targets':[{'POSITION':3},{'POSITION':4}]", node);
    return gltf.glb(replaced(mesh, "'primitives'", "'weights':[0.25,0],'primitives'") + animation("weights"));
  };
  EXPECT_TRUE(near(corners(instance_of(file("")))[0], {0, 0, 1}));
  EXPECT_TRUE(near(corners(instance_of(file(",'weights':[0,1]")))[0], {0, 8, 0}));
  EXPECT_TRUE(near(corner_at(load(file("")), 0.5), {0, 2, 2}));
}

TEST_F(Posing, SkinsIgnoreTheirOwnNodeAndAreFramedWhole) {
  Gltf gltf = triangle();
  gltf.data(bytes_of<std::uint8_t>({0, 1, 9, 9, 0, 0, 0, 0, 0, 0, 0, 0}), 5121, "VEC4", 3);
  gltf.floats("VEC4", {0.25, 0.25, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0});
  gltf.floats("MAT4",
              {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -2, 1});
  const std::string json = replaced(
      one_mesh(",'JOINTS_0':1,'WEIGHTS_0':2", "", ",'skin':0,'translation':[500,0,0]"), "}],",
      "},{'scale':[100,100,100]},{'translation':[0,0,10]}],'skins':[{'joints':[1,2],'inverseBindMatrices':3}],");
  const scene::Instance instance = instance_of(gltf.glb(json));
  EXPECT_EQ(corners(instance), (std::vector<glm::dvec3>{{0, 0, 4}, {100, 0, 0}, {0, 100, 0}}));
  EXPECT_EQ(frame::bounds({&instance, 1}).upper, glm::dvec3(100, 100, 4));
  EXPECT_TRUE(refuses(gltf.glb(replaced(json, "[1,2]", "[1]")), "joint 1 of its mesh is out of range"));
}

TEST_F(Posing, PlacesInstancesInsideTheirNode) {
  Gltf gltf = triangle();
  gltf.floats("VEC3", {0, 0, 0, 0, 0, 3});
  gltf.floats("VEC4", {0, 0, 0, 1, 0, 0, kHalfRoot2, kHalfRoot2});
  const auto instances =
      geometry::pose(load(gltf.glb(one_mesh("", "",
                                            ",'scale':[2,2,2],'extensions':{'EXT_mesh_gpu_instancing':{'"
                                            "attributes':{'TRANSLATION':1,'ROTATION':2}}}"))))
          .instances;
  ASSERT_EQ(instances.size(), 2U);
  EXPECT_EQ(instances[0].geometry, instances[1].geometry);
  EXPECT_TRUE(near(corners(instances[1])[1], {0, 2, 6}));
}

TEST_F(Posing, PlacesCamerasAndLightsWithoutTheirScale) {
  const geometry::Pose pose = geometry::pose(load(triangle().glb(one_mesh("", "", R"(,'camera':1,'translation':[5,0,0],
      'rotation':[0,0.70710678,0,0.70710678],'scale':[3,3,3],'extensions':{'KHR_lights_punctual':{'light':0}})") +
                                                                 R"(,
      'cameras':[{'type':'orthographic','orthographic':{'xmag':1,'ymag':2,'znear':0,'zfar':9}},{'type':'perspective','perspective':{'yfov':1.57079633,'znear':0.5}}],
      'extensions':{'KHR_lights_punctual':{'lights':[{'type':'spot','color':[1,0.5,0],'intensity':4,'range':7,'spot':{'outerConeAngle':0.5}}]}})")));
  ASSERT_EQ(pose.cameras.size(), 2U);
  const scene::Camera &flat = pose.cameras[0].camera, &placed = pose.cameras[1].camera;
  EXPECT_TRUE(flat.orthographic && flat.half_height == 2 && flat.far == 9);
  EXPECT_TRUE(near(placed.view_from_world * glm::dvec4(0, 1, 0, 1), {0, 1, -5}));
  EXPECT_NEAR(placed.half_height, 1, 1e-6);
  EXPECT_TRUE(placed.near == 0.5 && std::isinf(placed.far));
  const scene::Light& light = pose.lights.at(0);
  EXPECT_TRUE(near(light.position, {5, 0, 0}) && near(light.direction, {-1, 0, 0}) && near(light.color, {4, 2, 0}));
  EXPECT_TRUE(light.kind == scene::Light::Kind::spot && light.range == 7 && light.outer_cone_radians == 0.5F);
}

/// Triangles in a box of random proportions, far from the origin.
std::vector<scene::Instance> random_draws(unsigned seed, double scale = 1) {
  std::mt19937 random(seed);
  const auto vector = [&] { return glm::vec3{random() % 1000, random() % 1000, random() % 1000} / 1000.0F; };
  const glm::vec3 sides = vector() + 0.01F;
  std::vector<glm::vec3> positions(90);
  for (glm::vec3& position : positions) position = vector() * sides;
  geometry::View view;
  add(view, triangles(positions));
  view.instances[0].world_from_object = glm::translate(glm::scale(glm::dmat4(1), glm::dvec3(scale)), {1e4, -20, 3});
  return view.instances;
}

/// The box around the instances on the image, from -1 to 1. Checks that they lie between the planes.
geometry::Box on_image(const std::vector<scene::Instance>& instances, const scene::Camera& camera, double aspect) {
  geometry::Box box{glm::dvec3(HUGE_VAL), glm::dvec3(-HUGE_VAL)};
  for (const glm::dvec3 corner : corners(instances[0])) {
    const glm::dvec3 seen = camera.view_from_world * glm::dvec4(corner, 1);
    EXPECT_TRUE(-seen.z > camera.near && -seen.z < camera.far);
    const glm::dvec3 point =
        glm::dvec3(seen.x / aspect, seen.y, 0) / camera.half_height / (camera.orthographic ? 1 : -seen.z);
    box = {glm::min(box.lower, point), glm::max(box.upper, point)};
  }
  return box;
}

double reach(const geometry::Box& box) { return std::max({box.upper.x, box.upper.y, -box.lower.x, -box.lower.y}); }

TEST(Framing, IsTightAndCentredAtAnyScale) {
  for (unsigned seed = 0; seed < 48; ++seed) {
    CameraOptions options;
    options.orthographic = seed % 2 == 1;
    options.up = static_cast<UpAxis>(seed % 3);
    if (seed > 24) options.elevation_degrees = static_cast<float>(seed % 5) * 45 - 90;
    const double aspect = std::array{1.0, 3.0, 0.4, 1.5}[seed / 2 % 4];
    const auto framed = [&](double scale) {
      const auto instances = random_draws(seed, scale);
      return on_image(instances, frame::fit_camera(instances, options, aspect), aspect);
    };
    const geometry::Box box = framed(1);
    EXPECT_NEAR(reach(box), 0.92, 1e-6) << seed;
    EXPECT_TRUE(near(box.lower + box.upper, glm::dvec3(0), 0.02)) << seed;
    for (const double scale : {1e-6, 1e6}) EXPECT_TRUE(near(framed(scale).upper, box.upper, 1e-7)) << seed;
  }
}

TEST(Framing, FollowsTheOptions) {
  const auto instances = random_draws(1);
  const auto back = [&](const CameraOptions& options) {
    return glm::dvec3(glm::transpose(frame::fit_camera(instances, options, 1).view_from_world)[2]);
  };
  CameraOptions options;
  options.elevation_degrees = options.azimuth_degrees = 0;
  EXPECT_TRUE(near(back(options), {0, 0, 1}));
  options.up = UpAxis::z;
  EXPECT_TRUE(near(back(options), {0, -1, 0}));
  options.azimuth_degrees = 90;
  EXPECT_TRUE(near(back(options), {1, 0, 0}));
  options.elevation_degrees = 90;
  EXPECT_TRUE(near(back(options), {0, 0, 1}));

  options = {};
  options.zoom = 0.5F;
  EXPECT_NEAR(reach(on_image(instances, frame::fit_camera(instances, options, 1), 1)), 0.46, 1e-6);

  options = {};
  options.target = Vec3{10000, -20, 3};
  const scene::Camera aimed = frame::fit_camera(instances, options, 1);
  const glm::dvec3 target = aimed.view_from_world * glm::dvec4(10000, -20, 3, 1);
  EXPECT_TRUE(near({target.x, target.y, 0}, glm::dvec3(0)));
  EXPECT_NEAR(reach(on_image(instances, aimed, 1)), 0.92, 1e-6);

  options.position = Vec3{10000, -10, 3};  // straight above
  EXPECT_TRUE(
      near(frame::fit_camera(instances, options, 1).view_from_world * glm::dvec4(10000, -20, 3, 1), {0, 0, -10}));
  options.position = options.target;
  EXPECT_TRUE(contains(error_of([&] { back(options); }), "same point"));
}

TEST(Framing, ASteadyCameraHoldsEveryPoseAtEveryTurn) {
  const auto pose = [](std::size_t i) { return random_draws(i); };
  const frame::SteadyCamera steady = frame::fit_steady_camera(3, pose, {}, 1.5, frame::Azimuths::all);
  double widest = 0;
  for (int degrees = 0; degrees < 360; degrees += 5) {
    for (std::size_t i = 0; i < 3; ++i)
      widest = std::max(widest, reach(on_image(pose(i), steady.turned(degrees), 1.5)));
  }
  EXPECT_NEAR(widest, 0.915, 0.005 + 1e-9);

  CameraOptions quarter;
  quarter.azimuth_degrees = frame::kDefaultAzimuthDegrees + 90;
  const scene::Camera refitted = frame::fit_steady_camera(3, pose, quarter, 1.5, frame::Azimuths::all).camera;
  EXPECT_TRUE(near(on_image(pose(0), refitted, 1.5).upper, on_image(pose(0), steady.turned(90), 1.5).upper));
}

TEST(Framing, GivesACameraForNothingAndForOnePoint) {
  geometry::View view;
  for (int points = 0; points < 2; ++points) {
    const scene::Camera camera = frame::fit_camera(view.instances, {}, 1);
    EXPECT_TRUE(camera.near > 0 && camera.near < camera.far && std::isfinite(camera.view_from_world[3].z));
    scene::Geometry point = triangles({{1, 2, 3}});
    point.topology = scene::Topology::points;
    add(view, point);
  }
}

TEST(PointsAndLines, BecomeQuadsOfAFixedWidthInTheirOwnColour) {
  geometry::View view = pixel_view(1024, 1024);
  scene::Geometry geometry = triangles({{100, 50, 20}, {200, 50, 20}});
  geometry.topology = scene::Topology::lines;
  scene::Material material;
  material.base_color = {0.5, 0, 0, 1};
  material.emissive = {0, 0.25, 0};
  add(view, geometry, material);
  geometry.topology = scene::Topology::points;
  geometry.normals = {{0, 0, -1}, {0, 0, -1}};
  add(view, geometry, material);
  geometry::expand_points_and_lines(view);

  const geometry::Box line = frame::bounds({&view.instances[0], 1}), points = frame::bounds({&view.instances[1], 1});
  EXPECT_TRUE(near(line.upper - line.lower, {101.5, 1.5, 0}));
  EXPECT_TRUE(near(points.upper - points.lower, {103, 3, 0}));
  EXPECT_EQ(view.instances[0].material->shading, scene::Shading::unlit);
  EXPECT_EQ(view.instances[0].material->base_color, glm::vec4(0.5, 0.25, 0, 1));
  EXPECT_EQ(view.instances[1].material->shading, scene::Shading::pbr);
}

TEST(PointsAndLines, AreCutAtTheNearPlane) {
  geometry::View view;
  view.width = view.height = 64;
  scene::Geometry geometry = triangles({{0, 1, -5}, {0, 1, 5}, {0, 0, 1}, {1, 0, 2}});
  geometry.topology = scene::Topology::lines;
  add(view, geometry);
  geometry::expand_points_and_lines(view);
  EXPECT_EQ(view.instances[0].geometry->indices.size(), 6U);
  EXPECT_NEAR(frame::bounds(view.instances).upper.z, -view.camera.near, 1e-6);
}

}  // namespace
}  // namespace sheer::test
