#include "formats/models/obj/reader.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <filesystem>
#include <iomanip>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "formats/models/common/polygons.h"
#include "formats/models/common/vertices.h"
#include "formats/models/model_checks.h"
#include "formats/models/obj/library.h"
#include "formats/models/obj/statements.h"

namespace sheer::models::obj {
namespace {

constexpr std::uint32_t kAbsent = UINT32_MAX;
constexpr glm::vec4 kNoColor(-1, 0, 0, 0);

struct Corner {
  std::uint32_t position = kAbsent, uv = kAbsent, normal = kAbsent;
};

/// What one object has of one material and one topology. Faces may come before their vertices, so those are looked
/// up last.
struct Run {
  std::size_t object = 0, material = 0;
  scene::Topology topology = scene::Topology::triangles;
  std::vector<Corner> vertices{};
  std::vector<std::uint32_t> indices{};
  std::vector<std::pair<std::size_t, std::size_t>> polygons{};  // the range of indices of each face that is no triangle
};

class Reader {
 public:
  Reader(Input& input, Loading& loading)
      : statements_(input, loading, ""),
        loading_(loading),
        budget_(loading.options.limits),
        own_materials_(loading, loading.folder()) {}

  Imported run() && {
    for (std::string_view keyword, rest; statements_.next(keyword, rest);) {
      if (!read_statement(keyword, rest))
        statements_.warn(fmt::format("cannot read \"{:.20} {:.60}\"", keyword, trimmed(rest)));
    }
    check_indices();
    if (runs_.empty()) {  // a point cloud
      corners_.clear();
      for (std::uint32_t i = 0; i < positions_.size(); ++i)
        corners_.push_back({i, kAbsent, normals_.size() == positions_.size() ? i : kAbsent});
      if (!corners_.empty()) add_element(scene::Topology::points);
    }
    table_ = {};
    std::move(own_materials_).add_to(library_);
    if (library_.empty() && libraries_.empty() && !lacks_library_ && !used_.empty()) read_library_of_own_name();
    find_materials();
    build_meshes();
    return std::move(out_);
  }

 private:
  bool read_statement(std::string_view keyword, std::string_view rest) {
    if (keyword == "v") return read_position(rest);
    if (keyword == "f" || keyword == "fo") return read_element(rest, scene::Topology::triangles, 3);
    if (keyword == "vt" || keyword == "vn") {
      // One that cannot be read keeps its place, or all later indices would be off.
      glm::dvec3 numbers(0);
      const std::size_t count = take_numbers(rest, {&numbers.x, 3});
      if (keyword == "vt") uvs_.emplace_back(numbers.x, 1 - numbers.y);
      if (keyword == "vn") normals_.emplace_back(numbers);
      budget_.check_vertices(static_cast<double>(std::max(uvs_.size(), normals_.size())));
      return count == 3 || (keyword == "vt" && count > 0 && is_done(rest));
    }
    if (keyword == "#mrgb") return read_polypaint(trimmed(rest));
    if (keyword == "l") return read_element(rest, scene::Topology::lines, 2);
    if (keyword == "p") return read_element(rest, scene::Topology::points, 1);
    if (keyword == "o" || keyword == "g") start_object(name_of(rest));
    if (keyword == "usemtl")
      material_ = used_.try_emplace(name_of(rest), Use{used_.size() + 1, statements_.line()}).first->second.material;
    if (keyword == "mtllib") read_libraries(name_of(rest));
    if (keyword == "surf" || keyword == "curv") loading_.warn("free-form curves and surfaces are not drawn");
    own_materials_.read(statements_, keyword, rest);
    return std::ranges::all_of(keyword, [](char c) { return (c >= 'a' && c <= 'z') || c == '_' || c == '2'; }) &&
           !keyword.starts_with('2');
  }

  bool read_position(std::string_view rest) {
    std::array<double, 7> numbers{};
    const std::size_t count = take_numbers(rest, numbers);
    budget_.check_vertices(static_cast<double>(positions_.size()));
    if (std::exchange(has_faces_since_vertex_, false)) next_painted_ = positions_.size();
    positions_.push_back(count < 3 ? glm::dvec3(NAN) : glm::dvec3(numbers[0], numbers[1], numbers[2]));
    if (count >= 6) {
      colors_.resize(positions_.size(), kNoColor);
      colors_.back() = glm::max(glm::dvec4(numbers[3], numbers[4], numbers[5], numbers[6]), 0.0);
    }
    return count >= 3;
  }

  /// ZBrush follows a mesh's vertices with eight hexadecimal digits for each: a mask, red, green and blue.
  bool read_polypaint(std::string_view digits) {
    for (; digits.size() >= 8 && next_painted_ < positions_.size(); digits.remove_prefix(8)) {
      std::uint32_t packed = 0;
      if (std::from_chars(digits.data(), digits.data() + 8, packed, 16).ptr != digits.data() + 8) return false;
      colors_.resize(positions_.size(), kNoColor);
      colors_[next_painted_++] = glm::vec4(packed >> 16 & 255, packed >> 8 & 255, packed & 255, 0) / 255.0F;
    }
    return true;
  }

  /// From 1, or backwards from the last so far.
  bool take_index(std::string_view& rest, int kind, std::size_t count, std::uint32_t& index) {
    constexpr std::ptrdiff_t kMostDigits = 9;
    std::uint64_t number = 0;
    const std::ptrdiff_t digits = add_digits(rest.data(), rest.data() + rest.size(), number) - rest.data();
    if (digits > kMostDigits || number - 1 >= count) return take_unusual_index(rest, kind, count, index);
    rest.remove_prefix(digits);
    index = static_cast<std::uint32_t>(number - 1);
    return true;
  }

  /// One with a sign, or of a vertex that is not there yet.
  [[gnu::noinline]] bool take_unusual_index(std::string_view& rest, int kind, std::size_t count, std::uint32_t& index) {
    std::int64_t number = 0;
    const auto [end, error] =
        std::from_chars(rest.data() + (rest.starts_with('+') ? 1 : 0), rest.data() + rest.size(), number);
    if (error != std::errc()) return false;
    rest.remove_prefix(end - rest.data());
    if (number == 0 && kind > 0) return true;
    const std::int64_t from_zero = number < 0 ? static_cast<std::int64_t>(count) + number : number - 1;
    if (from_zero < 0 || from_zero >= kAbsent) fail("line {}: index {} is out of range", statements_.line(), number);
    index = static_cast<std::uint32_t>(from_zero);
    if (index >= count && index >= ahead_[kind].count) ahead_[kind] = {index + std::size_t{1}, statements_.line()};
    return true;
  }

  bool read_element(std::string_view rest, scene::Topology topology, std::size_t least) {
    corners_.clear();
    for (skip_blanks(rest); !rest.empty() && rest[0] != '#'; skip_blanks(rest)) {
      Corner& corner = corners_.emplace_back();
      if (!take_index(rest, 0, positions_.size(), corner.position)) return false;
      for (int kind = 1; kind <= 2 && rest.starts_with('/'); ++kind) {
        rest.remove_prefix(1);
        take_index(rest, kind, kind == 1 ? uvs_.size() : normals_.size(), kind == 1 ? corner.uv : corner.normal);
      }
      if (!rest.empty() && !is_blank(rest[0]) && rest[0] != '#') return false;
    }
    if (corners_.size() < least) return false;
    add_element(topology);
    return true;
  }

  void add_element(scene::Topology topology) {
    has_faces_since_vertex_ = true;
    const std::size_t count = corners_.size();
    triangles_ += static_cast<double>(topology == scene::Topology::triangles ? count - 2
                                      : topology == scene::Topology::lines   ? 2 * count - 2
                                                                             : 2 * count);
    budget_.check_triangles(triangles_);
    if (run_ >= runs_.size() || runs_[run_].object != object_ || runs_[run_].material != material_ ||
        runs_[run_].topology != topology) {
      run_ = run_of_.try_emplace({object_, material_, topology}, runs_.size()).first->second;
      if (run_ == runs_.size()) budget_.add_draws(1), runs_.push_back({object_, material_, topology});
    }
    Run& run = runs_[run_];
    if (topology == scene::Topology::triangles && count > 3)
      run.polygons.emplace_back(run.indices.size(), run.indices.size() + count);
    for (std::size_t i = 0; i < count; ++i) {
      const Corner& corner = corners_[i];
      auto vertex = static_cast<std::uint32_t>(run.vertices.size());
      if (corner.position < positions_.size())
        vertex = table_.vertex(corner.position, run_, std::uint64_t{corner.uv} << 32 | corner.normal, vertex);
      if (vertex == run.vertices.size()) run.vertices.push_back(corner);
      if (topology == scene::Topology::lines && i > 1) run.indices.push_back(std::uint32_t{run.indices.back()});
      run.indices.push_back(vertex);
    }
  }

  void start_object(std::string name) {
    if (!runs_.empty() && runs_.back().object == object_) object_ = object_names_.size(), object_names_.emplace_back();
    object_names_[object_] = std::move(name);
  }

  /// One name with spaces in it, or several, each perhaps in quotes.
  void read_libraries(const std::string& text) {
    const auto find = [&](const std::string& name) { return loading_.sandbox.find(name, loading_.folder()); };
    std::vector<std::string> names;
    std::istringstream words(text);
    std::string joined;
    for (std::string word; words >> std::quoted(word, '"', '\0');) {
      joined += (joined.empty() ? "" : " ") + word;
      if (ascii_lower(word).ends_with(".mtl")) names.push_back(std::exchange(joined, ""));
    }
    if (names.size() < 2 && (names.empty() || find(text))) names = {text};

    for (const std::string& name : names) {
      std::optional<std::filesystem::path> path = find(name);
      // Files are renamed together, and the name inside is left.
      if (!path && names.size() == 1) path = find(loading_.path.stem().native() + ".mtl");
      if (path && libraries_.insert(*path).second) read_library(*path, loading_, library_);
      if (!path) statements_.warn("the material library " + loading_.sandbox.why_missing(name, loading_.folder()));
      lacks_library_ = lacks_library_ || !path;
    }
  }

  /// Some writers use materials, and never name their library.
  void read_library_of_own_name() {
    if (const auto path = loading_.sandbox.find(loading_.path.stem().native() + ".mtl", loading_.folder()))
      read_library(*path, loading_, library_);
  }

  void check_indices() {
    if (ahead_[0].count > positions_.size())
      fail("line {}: index {} is out of range: there are {} vertices", ahead_[0].line, ahead_[0].count,
           positions_.size());
    for (const auto& [kind, name, count] :
         {std::tuple{1, "texture coordinates", uvs_.size()}, {2, "normals", normals_.size()}}) {
      if (ahead_[kind].count > count)
        loading_.warn_of_line(
            "", ahead_[kind].line,
            fmt::format("index {} is out of range: there are {} {}", ahead_[kind].count, count, name));
    }
  }

  void find_materials() {
    std::map<std::string, const ImportedMaterial*> in_any_case;
    for (const auto& [name, material] : library_) in_any_case.try_emplace(ascii_lower(name), &material);
    out_.materials.assign(used_.size() + 1, plain_material("default"));
    // Scanners write one material, and never say that they use it.
    if (used_.empty() && library_.size() == 1) out_.materials[0] = library_.begin()->second;
    for (const auto& [name, use] : used_) {
      const auto exact = library_.find(name);
      const ImportedMaterial* found = exact != library_.end() ? &exact->second : in_any_case[ascii_lower(name)];
      out_.materials[use.material] = found != nullptr ? *found : plain_material(name);
      const bool means_none =
          name.empty() || name == "(null)" || ascii_lower(name) == "none" || ascii_lower(name) == "default";
      if (found == nullptr && !lacks_library_ && !means_none)
        loading_.warn_of_line("", use.line, fmt::format("there is no material \"{:.100}\"", name));
      // One name and one material belong together, though a tool has renamed either.
      if (found == nullptr && !means_none && used_.size() == 1 && library_.size() == 1)
        out_.materials[use.material] = library_.begin()->second;
    }
  }

  ImportedPart build_part(Run run, glm::dvec3 origin) {
    ImportedPart part;
    part.material = run.material;
    scene::Geometry& geometry = part.geometry;
    geometry.topology = run.topology;
    const auto gather = [&](auto& to, const auto& from, std::uint32_t Corner::*index, const auto& convert,
                            const auto& absent) {
      if (std::ranges::none_of(run.vertices, [&](const Corner& corner) { return corner.*index < from.size(); })) return;
      reserve_in_huge_pages(to, run.vertices.size());
      for (const Corner& corner : run.vertices)
        to.push_back(corner.*index < from.size() ? convert(from[corner.*index]) : absent);
    };
    const glm::vec4 plain(glm::vec3(out_.materials[run.material].factors.color), 1);
    gather(
        geometry.positions, positions_, &Corner::position,
        [&](glm::dvec3 position) { return glm::vec3(position - origin); }, glm::vec3(0));
    gather(geometry.uvs[0], uvs_, &Corner::uv, std::identity(), glm::vec2(0, 1));
    gather(geometry.normals, normals_, &Corner::normal, std::identity(), glm::vec3(0));
    gather(
        geometry.colors, colors_, &Corner::position, [&](glm::vec4 color) { return color.r < 0 ? plain : color; },
        plain);
    if (std::ranges::all_of(geometry.colors, [&](glm::vec4 color) { return color == plain; })) geometry.colors = {};

    if (run.polygons.empty()) {
      geometry.indices = std::move(run.indices);
      return part;
    }
    const std::span<const std::uint32_t> indices = run.indices;
    std::size_t done = 0;
    run.polygons.emplace_back(indices.size(), indices.size());
    for (const auto& [begin, end] : run.polygons) {
      geometry.indices.insert(geometry.indices.end(), indices.data() + done, indices.data() + begin);
      triangulator_.add_face(indices.subspan(begin, end - begin), part);
      done = end;
    }
    return part;
  }

  void build_meshes() {
    const glm::dvec3 origin = origin_for(positions_);
    const float white = white_of(colors_);
    decode_colors(colors_, white,
                  std::ranges::any_of(colors_, [](glm::vec4 color) { return color.a > 1; }) ? white : 1);
    for (Run& run : runs_) {
      if (run.object == out_.meshes.size()) out_.add_mesh({one_line(object_names_[run.object]), {}, {}}, origin);
      out_.meshes.back().parts.push_back(build_part(std::move(run), origin));
    }
    positions_ = std::vector<glm::dvec3>();
    std::vector<ImportedMesh*> meshes;
    meshes.reserve(out_.meshes.size());
    for (ImportedMesh& mesh : out_.meshes) meshes.push_back(&mesh);
    if (!library_.empty() || !colors_.empty()) separate_back_to_back_faces(meshes);
  }

  struct Use {
    std::size_t material;
    std::uint64_t line;
  };

  /// The most vertices that an element needs which were not there yet, and its line.
  struct Ahead {
    std::size_t count = 0;
    std::uint64_t line = 0;
  };

  Statements statements_;
  Loading& loading_;
  Budget budget_;
  LibraryReader own_materials_;
  Imported out_;

  std::vector<glm::dvec3> positions_;
  std::vector<glm::vec4> colors_;  // may be short
  std::size_t next_painted_ = 0;
  bool has_faces_since_vertex_ = false;
  std::vector<glm::vec2> uvs_;
  std::vector<glm::vec3> normals_;
  std::array<Ahead, 3> ahead_;

  std::vector<Corner> corners_;  // of the element being read
  CornerTable table_;
  Triangulator triangulator_;
  std::vector<Run> runs_;
  std::map<std::tuple<std::size_t, std::size_t, scene::Topology>, std::size_t> run_of_;
  std::size_t run_ = 0, object_ = 0, material_ = 0;
  double triangles_ = 0;

  std::vector<std::string> object_names_{""};
  std::map<std::string, Use> used_;
  Library library_;
  std::set<std::filesystem::path> libraries_;
  bool lacks_library_ = false;
};

}  // namespace

Imported read(Input& input, Loading& loading) { return Reader(input, loading).run(); }

}  // namespace sheer::models::obj
