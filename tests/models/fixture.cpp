#include "fixture.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <zlib.h>

#include <algorithm>
#include <cstdlib>

#include "base/encoded_bitmap.h"
#include "formats/os/files.h"

namespace sheer::test {
namespace {

std::string big_endian(std::uint32_t number) {
  std::string bytes = bytes_of<std::uint32_t>({number});
  return {bytes.rbegin(), bytes.rend()};
}

std::string png_chunk(const std::string& type, const std::string& data) {
  const std::string body = type + data;
  return big_endian(data.size()) + body +
         big_endian(crc32(0, reinterpret_cast<const Bytef*>(body.data()), body.size()));
}

std::string glb_chunk(const char* type, std::string data, char padding) {
  data.resize((data.size() + 3) / 4 * 4, padding);
  return bytes_of<std::uint32_t>({static_cast<std::uint32_t>(data.size())}) + std::string(type, 4) + data;
}

}  // namespace

std::string png(const std::vector<std::array<int, 4>>& pixels) {
  std::vector<Bytef> row{0};
  for (const auto& pixel : pixels) row.insert(row.end(), pixel.begin(), pixel.end());
  uLongf size = compressBound(row.size());
  std::vector<Bytef> packed(size);
  compress(packed.data(), &size, row.data(), row.size());
  packed.resize(size);
  return "\x89PNG\r\n\x1a\n" +
         png_chunk("IHDR", big_endian(pixels.size()) + big_endian(1) + std::string("\x08\x06\0\0\0", 5)) +
         png_chunk("IDAT", bytes_of(packed)) + png_chunk("IEND", "");
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  return text.replace(text.find(from), from.size(), to);
}

std::string utf16(std::string_view ascii, bool big_endian) {
  std::string wide = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

int Gltf::view(const std::string& bytes, const std::string& more) {
  views_.push_back(fmt::format("{{'buffer':0,'byteOffset':{},'byteLength':{}{}}}", buffer_.size(), bytes.size(), more));
  buffer_ += bytes;
  buffer_.resize((buffer_.size() + 3) / 4 * 4);
  return static_cast<int>(views_.size()) - 1;
}

int Gltf::accessor(const std::string& json) {
  accessors_.push_back(json);
  return static_cast<int>(accessors_.size()) - 1;
}

int Gltf::data(const std::string& bytes, int component_type, const char* type, std::size_t count,
               const std::string& more) {
  return accessor(fmt::format("{{'bufferView':{},'componentType':{},'type':'{}','count':{}{}}}", view(bytes),
                              component_type, type, count, more));
}

int Gltf::floats(const char* type, const std::vector<float>& numbers) {
  const std::size_t width = type[0] == 'S' ? 1 : type[0] == 'M' ? 16 : type[3] - '0';
  return data(bytes_of(numbers), 5126, type, numbers.size() / width);
}

std::string Gltf::json(const std::string& rest, const std::string& uri) const {
  std::string text = fmt::format(
      "{{'asset':{{'version':'2.0'}},'buffers':[{{'byteLength':{}{}}}],'bufferViews':[{}],'accessors':[{}],{}}}",
      buffer_.size(), uri.empty() ? "" : ",'uri':'" + uri + "'", fmt::join(views_, ","), fmt::join(accessors_, ","),
      rest);
  std::ranges::replace(text, '\'', '"');
  return text;
}

std::string Gltf::glb(const std::string& rest) const {
  const std::string chunks = glb_chunk("JSON", json(rest, ""), ' ') + glb_chunk("BIN", buffer_, '\0');
  return "glTF" + bytes_of<std::uint32_t>({2, static_cast<std::uint32_t>(12 + chunks.size())}) + chunks;
}

Gltf triangle() {
  Gltf gltf;
  gltf.floats("VEC3", {0, 0, 0, 1, 0, 0, 0, 1, 0});
  return gltf;
}

std::string one_mesh(const std::string& attributes, const std::string& primitive, const std::string& node) {
  return "'nodes':[{'mesh':0" + node + "}],'meshes':[{'primitives':[{'attributes':{'POSITION':0" + attributes + "}" +
         primitive + "}]}]";
}

ModelTest::ModelTest() {
  std::string pattern = std::filesystem::temp_directory_path() / "sheer-models-XXXXXX";
  folder = mkdtemp(pattern.data());
}

ModelTest::~ModelTest() {
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
}

std::filesystem::path ModelTest::write(const std::string& name, std::string_view content) const {
  std::filesystem::path path = folder / name;
  std::filesystem::create_directories(path.parent_path());
  os::write_file(path, {reinterpret_cast<const std::uint8_t*>(content.data()), content.size()});
  return path;
}

scene::Model ModelTest::load(std::string_view content, const std::string& name) {
  warnings.clear();
  const models::Sandbox sandbox(options.root);
  scene::Model model = models::load_model(write(name, content), options, sandbox, warnings);
  files = sandbox.files();
  return model;
}

scene::Instance ModelTest::instance_of(std::string_view content, const std::string& name,
                                       const scene::PoseOptions& pose) {
  const std::vector<scene::Instance> instances = geometry::pose(load(content, name), pose).instances;
  EXPECT_EQ(instances.size(), 1U);
  return instances.at(0);
}

::testing::AssertionResult ModelTest::refuses(std::string_view content, std::string_view cause,
                                              const std::string& name) {
  const std::string message = error_of([&] { load(content, name); });
  if (message.starts_with((folder / name).string() + ": ") && message.find('\n') == std::string::npos)
    return contains(message, cause);
  return ::testing::AssertionFailure() << (message.empty() ? "it loaded" : "not one line that names the file: ")
                                       << message;
}

std::vector<glm::dvec3> corners(const scene::Instance& instance) {
  std::vector<glm::dvec3> points;
  for (const std::uint32_t index : instance.geometry->indices) {
    points.emplace_back(instance.world_from_object * glm::dvec4(instance.geometry->positions.at(index), 1));
  }
  return points;
}

std::vector<std::uint8_t> texels(const scene::TextureUse& texture) {
  return texture ? std::get<std::vector<std::uint8_t>>(pixels_of(texture.bitmap).samples) : std::vector<std::uint8_t>();
}

::testing::AssertionResult near(glm::dvec3 found, glm::dvec3 expected, double tolerance) {
  if (glm::distance(found, expected) <= tolerance) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << fmt::format("({}, {}, {})", found.x, found.y, found.z);
}

::testing::AssertionResult contains(std::string_view text, std::string_view part) {
  if (text.find(part) != std::string_view::npos) return ::testing::AssertionSuccess();
  return ::testing::AssertionFailure() << '"' << text << "\" lacks \"" << part << '"';
}

}  // namespace sheer::test
