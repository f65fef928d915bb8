#include <glm/gtc/matrix_transform.hpp>
#include <random>

#include "renderer/visibility/prepare/culling.h"
#include "visibility/drawing.h"

namespace sheer::test {
namespace {

// A bumpy patch of 2,048 triangles, six pixels wide, at each place.
void add_copies(geometry::View& view, const std::vector<glm::dvec3>& places, glm::vec4 color) {
  add(view, sheet(32, [](float u, float v) { return glm::vec3(6 * u, 6 * v, std::sin(9 * u) * v); }), paint(color));
  const scene::Instance one = view.instances.back();
  view.instances.pop_back();
  for (const glm::dvec3& place : places) {
    view.instances.push_back(one);
    view.instances.back().world_from_object = glm::translate(glm::dmat4(1), place);
  }
}

// Two triangles that share no vertex, over columns 0 to `right`.
scene::Geometry wall(float right) {
  return triangles({{-1, -1, 20}, {right, -1, 22}, {-1, 40, 20}, {right, -1, 22}, {right, 40, 22}, {-1, 40, 20}});
}

std::size_t instances_seen(const geometry::View& view) {
  Cache cache;
  const geometry::View seen = visibility::without_unseen(view, cache).value_or(view);
  EXPECT_LT(worst_difference(draw(seen), draw(view)), 0.01);
  return seen.instances.size();
}

TEST(Culling, LeavesOutWhatIsOutOfViewOrBehindAWall) {
  geometry::View view = pixel_view(70, 37);
  add_copies(view, std::vector(12, glm::dvec3(10, 12, 30)), {1, 0, 0, 1});  // behind it, across its diagonal
  add_copies(view, {{20, 30, 30}, {-9, 5, 5}, {71, 5, 5}, {5, 38, 5}, {5, 5, -9}}, {1, 0, 0, 1});
  add_copies(view, {{10, 12, 10}, {10, 20, 20.4}, {37, 12, 30}, {-5, 5, 5}}, {0, 1, 0, 1});  // before, in, beside it
  add(view, wall(40));
  on_each_target([&] { EXPECT_EQ(instances_seen(view), 5); });
}

TEST(Culling, AWallThatLetsAnyLightThroughHidesNothing) {
  const auto seen_behind = [](scene::Geometry geometry, scene::Material material, float group_opacity = 1) {
    geometry::View view = pixel_view(32, 32);
    add_copies(view, std::vector(12, glm::dvec3(13, 13, 30)), {1, 0, 0, 1});
    add(view, std::move(geometry), std::move(material));
    if (group_opacity < 1)
      view.instances.back().keys.group = std::make_shared<scene::Group>(scene::Group{"", group_opacity, 0, 0, 0, {}});
    return instances_seen(view) - 1;
  };
  const scene::Material white = paint(glm::vec4(1));
  EXPECT_EQ(seen_behind(wall(40), white), 0);
  EXPECT_EQ(seen_behind(wall(40), paint({1, 1, 1, 0.99})), 12);
  EXPECT_EQ(seen_behind(wall(40), white, 0.5), 12);
  scene::Geometry cracked = wall(40);
  for (int i = 3; i < 6; ++i) cracked.positions[i].x += 0.05F;
  on_each_target([&] { EXPECT_EQ(seen_behind(cracked, white), 12); });
  scene::Material one_sided = white;
  one_sided.double_sided = false;
  scene::Geometry reversed = wall(40);
  std::ranges::reverse(reversed.indices);
  EXPECT_EQ(seen_behind(wall(40), one_sided) + seen_behind(reversed, one_sided), 12);
}

TEST(Regions, GiveTheBitsOfThePictureBinnedWhole) {
  std::mt19937 random(1);
  std::vector<glm::dvec3> places(40);
  for (glm::dvec3& place : places) place = {random() % 900 / 10.0 - 4, random() % 600 / 10.0 - 4, 15 + random() % 9};
  geometry::View view = pixel_view(83, 57);
  add_copies(view, places, {1, 0.5, 0, 0.6});
  add(view, wall(40));
  visibility::ABuffer divided(Method::fast, 10'000);
  EXPECT_EQ(worst_difference(draw(view, divided), draw(view)), 0);
  EXPECT_GT(divided.path_counts().regions, 8);
}

std::shared_ptr<scene::Group> faded_group(float opacity, std::shared_ptr<const scene::Group> parent = {}) {
  return std::make_shared<scene::Group>(scene::Group{"", opacity, 0, 0, 0, std::move(parent)});
}

TEST(FadedGroups, AnOpaqueGroupHidesItsOwnBackAndNotWhatIsBetween) {
  geometry::View view = pixel_view(2, 1);
  add(view, wide_pane(1), paint({1, 0, 0, 1}));
  add(view, wide_pane(2), paint({0, 1, 0, 0.5}));
  add(view, wide_pane(3), paint({0, 0, 1, 1}));
  view.instances[0].keys.group = view.instances[2].keys.group = faded_group(0.25);
  // A quarter of red, and three quarters of the green pane alone.
  EXPECT_LT(worst_difference(draw(view), {0.25, 0.375, 0, 0.625}), 0.01);
}

TEST(FadedGroups, AreTheMeanOverEveryChoiceOfGroups) {
  std::mt19937 random(2);
  const auto uniform = [&](float low, float high) { return std::uniform_real_distribution(low, high)(random); };
  std::vector groups{faded_group(0.3F), faded_group(0.8F), faded_group(0.5F)};
  groups.push_back(faded_group(0.6F, groups[2]));
  geometry::View view = pixel_view(5, 4);
  for (int i = 0; i < 15; ++i) {
    const auto corner = [&] { return glm::vec3(uniform(-6, 11), uniform(-6, 10), uniform(10, 14)); };
    add(view, triangles({corner(), corner(), corner()}), paint({uniform(0, 1), uniform(0, 1), 0, i % 2 ? 1 : 0.5}));
    if (i % 5 < 4) view.instances.back().keys.group = groups[i % 5];
  }
  Image mean(5, 4);
  for (unsigned choice = 0; choice < 16; ++choice) {
    float chance = 1;
    for (int g = 0; g < 4; ++g) chance *= (choice >> g & 1) != 0 ? groups[g]->opacity : 1 - groups[g]->opacity;
    geometry::View chosen = view.without_instances();
    for (int i = 0; i < 15; ++i) {
      const unsigned needs = i % 5 == 4 ? 0 : i % 5 == 3 ? 12 : 1 << i % 5;
      if ((choice & needs) != needs) continue;
      chosen.instances.push_back(view.instances[i]);
      chosen.instances.back().keys.group.reset();
    }
    const Image part = draw(chosen, Method::plain);
    for (std::size_t i = 0; i < 20; ++i) {
      const PremulRgba &sum = mean.pixels()[i], &own = part.pixels()[i];
      mean.pixels()[i] = {sum.r + chance * own.r, sum.g + chance * own.g, 0, sum.a + chance * own.a};
    }
  }
  EXPECT_GT(mean_alpha(mean), 0.3);
  EXPECT_LT(worst_difference(draw(view, Method::plain), mean), 0.01);
  // One sample may lie on a line where two cross.
  on_each_target([&] { EXPECT_LT(worst_difference(draw(view), mean), 1.1); });
}

}  // namespace
}  // namespace sheer::test
