#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "formats/models/common/imported.h"
#include "formats/models/obj/statements.h"

namespace sheer::models::obj {

/// The materials of an OBJ's libraries, by name.
using Library = std::map<std::string, ImportedMaterial>;

/// A material as far as it has been read, with what counts only beside its other statements.
struct MaterialDraft {
  ImportedMaterial material;
  std::optional<glm::vec3> diffuse{};
  std::optional<float> dissolve{}, transparency{}, roughness{};
  glm::vec3 specular{0};
  float exponent = 0;
};

/// Collects the materials of one file: an MTL, or an OBJ that holds its own.
class LibraryReader {
 public:
  /// The names of textures start from `folder`.
  LibraryReader(Loading& loading, std::filesystem::path folder) : loading_(loading), folder_(std::move(folder)) {}

  /// Takes the last statement of `statements`. One that is not about materials is skipped.
  void read(const Statements& statements, std::string_view keyword, std::string_view rest);

  /// Of two materials with one name, the first counts.
  void add_to(Library& library) &&;

 private:
  Loading& loading_;
  std::filesystem::path folder_;
  std::vector<std::pair<std::string, MaterialDraft>> drafts_;
};

/// Adds the materials of the MTL at `path`.
void read_library(const std::filesystem::path& path, Loading& loading, Library& library);

/// Before any of its statements.
ImportedMaterial plain_material(const std::string& name);

}  // namespace sheer::models::obj
