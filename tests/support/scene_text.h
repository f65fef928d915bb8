#pragma once

#include <gmock/gmock.h>
#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <string>

#include "sheer/render.h"
#include "sheer/scene.h"
#include "support/errors.h"

/// For tests that go through the public API, with scene files written in place.
namespace sheer {

inline std::ostream& operator<<(std::ostream& out, const PremulRgba& c) {
  return out << c.r << ' ' << c.g << ' ' << c.b << ' ' << c.a;
}

namespace test {

/// A path in a folder that is removed when the program ends.
inline std::filesystem::path scratch_path(const std::string& name) {
  struct Folder {
    std::filesystem::path path = std::filesystem::temp_directory_path() / ("sheer-test-" + std::to_string(getpid()));
    Folder() { std::filesystem::create_directories(path); }
    ~Folder() {
      std::error_code left_behind;
      std::filesystem::remove_all(path, left_behind);
    }
  };
  static const Folder folder;
  return folder.path / name;
}

inline std::filesystem::path write_scratch(const std::string& name, const std::string& content) {
  std::ofstream(scratch_path(name), std::ios::binary) << content;
  return scratch_path(name);
}

/// A scene file with these keys beside its version.
inline Scene scene_of(const std::string& keys, const LoadOptions& options = {}) {
  return Scene::load(write_scratch("scene.json", "{\"sheer\": 1, " + keys + "}"), options);
}

inline RenderOptions under(Technique technique) {
  RenderOptions options;
  options.technique = technique;
  return options;
}

inline testing::Matcher<PremulRgba> IsColor(PremulRgba want, float tolerance = 1.0F / 255) {
  using testing::Field, testing::FloatNear;
  return testing::AllOf(Field("r", &PremulRgba::r, FloatNear(want.r, tolerance)),
                        Field("g", &PremulRgba::g, FloatNear(want.g, tolerance)),
                        Field("b", &PremulRgba::b, FloatNear(want.b, tolerance)),
                        Field("a", &PremulRgba::a, FloatNear(want.a, tolerance)));
}

}  // namespace test
}  // namespace sheer
