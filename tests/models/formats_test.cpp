#include <algorithm>
#include <csignal>
#include <set>

#include "fixture.h"
#include "formats/models/helper/reader.h"
#include "formats/os/machine.h"
#include "renderer/frame/framing.h"

namespace sheer::test {
namespace {

using Texels = std::vector<std::uint8_t>;
using Formats = ModelTest;

const std::string kObj = "mtllib m.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0.25\nusemtl m\nf 1/1 2/1 3/1";
const std::string kTextStl =
    "solid t\nfacet normal 0 0 0\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\nendsolid "
    "t\n";
const std::string kPlyHeader =
    "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
    "element face 1\nproperty list uchar int vertex_indices\nend_header\n";
const std::string kTextPly = kPlyHeader + "0 0 0\n1 0 0\n0 1 0\n3 0 1 2";
const std::string kCollada = R"(<?xml version="1.0"?><COLLADA version="1.4.1"><asset><up_axis>Z_UP</up_axis></asset>
<library_effects><effect id="e"><profile_COMMON><technique sid="t"><phong><diffuse><color>  1 0.5 0 1 </color></diffuse></phong></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh><source id="p"><float_array id="a" count="9">0 0 0 1 0 0 0 0 1</float_array>
<technique_common><accessor source="#a" count="3" stride="3"><param name="X"/><param name="Y"/><param name="Z"/></accessor></technique_common></source>
<vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
<triangles count="1" material="s"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="w"><node id="n"><instance_geometry url="#g"><bind_material><technique_common>
<instance_material symbol="s" target="#m"/></technique_common></bind_material></instance_geometry></node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#w"/></scene></COLLADA>)";

std::string binary_stl() {
  return "solid but binary" + std::string(64, ' ') + bytes_of<std::uint32_t>({1}) + bytes_of<float>({0, 0, 0}) +
         triangle().buffer() + std::string(2, '\0');
}

std::string binary_ply() {
  return replaced(kPlyHeader, "ascii", "binary_little_endian") + triangle().buffer() + '\3' +
         bytes_of<std::int32_t>({0, 1, 2});
}

std::string with_crlf(const std::string& text) {
  std::string result;
  for (const char c : text) result += c == '\n' ? "\r\n" : std::string(1, c);
  return result;
}

TEST_F(Formats, GiveTheSameTriangleHoweverTheyAreSaved) {
  write("m.mtl", "newmtl m\n");
  std::vector<std::pair<std::string, std::string>> cases{
      {"b.stl", binary_stl()}, {"b.stl", binary_stl() + "padding"}, {"b.ply", binary_ply()}};
  for (const auto& [name, text] :
       {std::pair{"A B.OBJ", kObj}, {"a.Stl", kTextStl}, {"a.PLY", kTextPly}, {"a.DAE", kCollada}}) {
    for (const std::string& saved : {text, "\xEF\xBB\xBF" + with_crlf(text), utf16(text, false)})
      cases.emplace_back(name, saved);
  }
  for (const auto& [name, content] : cases) {
    const scene::Instance instance = instance_of(content, name);
    EXPECT_EQ(corners(instance), kTriangle) << name;
    EXPECT_TRUE(instance.material->alpha_mode == AlphaMode::opaque && instance.material->metallic == 0 &&
                warnings.empty())
        << name;
  }
  EXPECT_EQ(instance_of(kCollada, "a.dae").material->base_color, glm::vec4(1, 0.5, 0, 1));
}

TEST_F(Formats, ObjTakesItsAlphaFromDOrTr) {
  for (const char* lines : {"d 0.25", "Tr 0.75", "d 0.25\nTr 0.25"}) {
    write("m.mtl", utf16(std::string("newmtl m\nKd 1 0.5 0\n") + lines, true));
    const auto material = instance_of(kObj, "a.obj").material;
    EXPECT_EQ(material->base_color, glm::vec4(1, 0.5, 0, 0.25)) << lines;
    EXPECT_EQ(material->alpha_mode, AlphaMode::blend);
  }
  EXPECT_EQ(files, (std::vector{folder / "a.obj", folder / "m.mtl"}));
}

TEST_F(Formats, ObjJoinsItsColourAndOpacityMaps) {
  write("lib/maps/color.png", png({{10, 20, 30, 255}}));
  write("lib/grey.png", png({{0, 0, 0, 255}, {200, 200, 200, 255}}));
  write("lib/leaf.png", png({{1, 2, 3, 40}}));
  const std::vector<std::pair<std::string, Texels>> cases{
      {"map_Kd MAPS\\Color.png\nmap_d grey.png", {10, 20, 30, 0, 10, 20, 30, 200}},
      {"map_Kd maps/color.png\nmap_d leaf.png", {10, 20, 30, 40}},
      {"map_Kd leaf.png\nmap_d leaf.png", {1, 2, 3, 40}},
      {"map_Kd C:\\art\\leaf.png", {1, 2, 3, 40}},
      {"Kd 1 1 1\nmap_d grey.png", {255, 255, 255, 0, 255, 255, 255, 200}}};
  for (const auto& [lines, expected] : cases) {
    write("lib/m.mtl", "newmtl m\n" + lines);
    const scene::Instance instance = instance_of(replaced(kObj, "m.mtl", "lib\\M.mtl"), "a.obj");
    EXPECT_EQ(texels(instance.material->base_color_texture), expected) << lines;
    EXPECT_TRUE(instance.material->alpha_mode == AlphaMode::blend && instance.material->base_color == glm::vec4(1))
        << lines;
    EXPECT_EQ(instance.geometry->uvs[0][0], glm::vec2(0, 0.75));
  }
}

TEST_F(Formats, ObjWarnsOfWhatIsMissingAndStaysInBounds) {
  load(kObj, "in/a.obj");
  ASSERT_EQ(warnings.size(), 1U);
  EXPECT_TRUE(contains(warnings[0], "\"m.mtl\" was not found"));

  write("m.mtl", "newmtl m\n");
  write("a.png", png({{1, 2, 3, 4}}));
  options.strict = true;
  EXPECT_TRUE(refuses(replaced(kObj, "m.mtl", "../m.mtl"), "is outside", "in/a.obj"));
  write("in/m.mtl", "newmtl m\nmap_Kd ../a.png\n");
  EXPECT_TRUE(refuses(kObj, "is outside", "in/a.obj"));
  options.root = folder;
  EXPECT_TRUE(instance_of(kObj, "in/a.obj").material->base_color_texture);
}

TEST_F(Formats, PlyColoursAreSrgbAndACloudIsPoints) {
  const std::string colours = "property uchar red\nproperty uchar green\nproperty uchar blue\n";
  const scene::Instance instance =
      instance_of(replaced(kPlyHeader, "element face 1\nproperty list uchar int vertex_indices\n", colours) +
                      "0 0 0 255 188 0\n1 0 0 0 0 0\n0 1 0 0 0 0\n",
                  "a.ply");
  EXPECT_EQ(instance.geometry->topology, scene::Topology::points);
  EXPECT_EQ(corners(instance), kTriangle);
  EXPECT_TRUE(near(instance.geometry->colors.at(0), {1, 0.5029, 0}, 1e-3));
  EXPECT_EQ(instance.material->base_color, glm::vec4(1));
}

TEST_F(Formats, DamagedFilesAreRefused) {
  for (const auto& [name, whole] :
       {std::pair{"a.stl", binary_stl()}, {"a.stl", kTextStl}, {"a.ply", binary_ply()}, {"a.ply", kTextPly}}) {
    for (const std::size_t lost : {5, 20, 50})
      EXPECT_TRUE(refuses(whole.substr(0, whole.size() - lost), "cut short", name)) << lost;
  }
  EXPECT_TRUE(refuses(replaced(binary_ply(), "vertex 3", "vertex 2000000000"), "claims 2000000000", "a.ply"));
  EXPECT_TRUE(refuses(replaced(kTextPly, "3 0 1 2", "3 0 1 7"), "index 7 is out of range", "a.ply"));
  EXPECT_TRUE(refuses(replaced(kObj, "3/1", "9/1"), "out of range", "a.obj"));
  EXPECT_TRUE(refuses("some words", "not a zip", "a.3mf"));
  for (const char* name : {"a.fbx", "a.dae"})
    EXPECT_TRUE(refuses("this is no model, only some words\n", name[2] == 'f' ? "not FBX" : "Assimp", name));
  EXPECT_TRUE(refuses("solid", "not a model format", "a.blend"));
  options.limits.triangles = 1;
  EXPECT_TRUE(refuses(kObj + "\nf 1/1 3/1 2/1", "`max_triangles`", "a.obj"));
}

TEST(Helper, ACrashOrAHangIsAnError) {
  const auto ask = [](const char* script) {
    return models::helper::ask({"sh", "-c", script}, "the shell", Texels(1000, 7), {1, 1});
  };
  EXPECT_EQ(ask("cat"), Texels(1000, 7));
  EXPECT_TRUE(contains(error_of([&] { ask("echo; kill -SEGV $$"); }), "crashed"));
  EXPECT_TRUE(contains(error_of([&] { ask("exec sleep 600"); }), "took over 1 seconds"));
}

TEST_F(Formats, TheQuotaOfAControlGroupOrOfOneAboveItCountsInWholeCores) {
  write("proc/self/cgroup", "0::/pod/job\n");
  write("sys/fs/cgroup/pod/job/cpu.max", "max 100000\n");
  EXPECT_EQ(os::core_quota(folder), std::nullopt);
  write("sys/fs/cgroup/pod/cpu.max", "250000 100000\n");
  EXPECT_EQ(os::core_quota(folder), 3);
  write("proc/self/cgroup", "4:cpu,cpuacct:/docker/1\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(os::core_quota(folder), 1);
}

TEST_F(Formats, LoadsAssimpsOwnTestModels) {
  const std::filesystem::path models = "/usr/share/assimp/models";
  if (!std::filesystem::exists(models)) GTEST_SKIP() << "needs Debian's assimp-testmodels";
  // Both were damaged as text: one has spaces for its zero bytes, the other has lost bytes at line ends.
  const std::set<std::filesystem::path> damaged{"transparentTest.fbx", "pond.0.ply"};
  options.root = models;
  for (const char* format : {"OBJ", "STL", "PLY", "FBX", "Collada", "3MF"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(models / format)) {
      if (!models::is_model_file(entry.path())) continue;
      const std::string error = error_of([&] {
        const scene::Model model = models::load_model(entry.path(), options, models::Sandbox(models), warnings);
        const bool has_no_mesh = entry.path().filename() == "lights.dae" || entry.path().filename() == "cameras.dae";
        EXPECT_EQ(geometry::pose(model, {0.3, "", ""}).instances.empty(), has_no_mesh) << entry.path();
      });
      EXPECT_EQ(error.empty(), !damaged.contains(entry.path().filename())) << entry.path() << error;
    }
  }
}

}  // namespace
}  // namespace sheer::test
