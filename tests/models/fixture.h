#pragma once

#include <gtest/gtest.h>

#include <cstring>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/models/model.h"
#include "renderer/geometry/pose.h"
#include "support/errors.h"

namespace sheer::test {

inline const std::vector<glm::dvec3> kTriangle{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}};

template <class Number>
std::string bytes_of(const std::vector<Number>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

/// A PNG of one row, from straight 8-bit RGBA.
std::string png(const std::vector<std::array<int, 4>>& pixels);

/// `text` with its first `from`, which must be there, replaced.
std::string replaced(std::string text, std::string_view from, std::string_view to);

std::string utf16(std::string_view ascii, bool big_endian);

/// Writes glTF. In JSON given to it, `'` stands for `"`.
class Gltf {
 public:
  /// Each returns the new index. `more` holds further keys, each after a comma.
  int view(const std::string& bytes, const std::string& more = "");
  int accessor(const std::string& json);
  int data(const std::string& bytes, int component_type, const char* type, std::size_t count,
           const std::string& more = "");
  int floats(const char* type, const std::vector<float>& numbers);

  /// `rest` holds the file's other keys.
  std::string glb(const std::string& rest) const;
  std::string json(const std::string& rest, const std::string& uri) const;
  const std::string& buffer() const { return buffer_; }

 private:
  std::string buffer_;
  std::vector<std::string> views_, accessors_;
};

/// Accessor 0 is a triangle's positions.
Gltf triangle();
/// One node with one mesh of one primitive, which has those keys after its POSITION attribute.
std::string one_mesh(const std::string& attributes = "", const std::string& primitive = "",
                     const std::string& node = "");

/// Gives each test an empty folder.
class ModelTest : public ::testing::Test {
 protected:
  ModelTest();
  ~ModelTest() override;

  std::filesystem::path write(const std::string& name, std::string_view content) const;
  scene::Model load(std::string_view content, const std::string& name = "model.glb");
  /// The only draw of that file.
  scene::Instance instance_of(std::string_view content, const std::string& name = "model.glb",
                              const scene::PoseOptions& pose = {});
  /// Whether loading throws one line that starts with the file and holds `cause`.
  ::testing::AssertionResult refuses(std::string_view content, std::string_view cause,
                                     const std::string& name = "model.glb");

  std::filesystem::path folder;
  LoadOptions options;
  std::vector<std::string> warnings;
  std::vector<std::filesystem::path> files;
};

/// The world position of each index.
std::vector<glm::dvec3> corners(const scene::Instance& instance);
std::vector<std::uint8_t> texels(const scene::TextureUse& texture);

::testing::AssertionResult near(glm::dvec3 found, glm::dvec3 expected, double tolerance = 1e-5);
::testing::AssertionResult contains(std::string_view text, std::string_view part);

}  // namespace sheer::test
