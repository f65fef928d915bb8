#include "formats/models/ply/reader.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/common/polygons.h"
#include "formats/models/common/vertices.h"
#include "formats/models/model_checks.h"

namespace sheer::models::ply {
namespace {

/// Where an element keeps its colour, if it has one.
class ColorColumns {
 public:
  explicit ColorColumns(const Element& element)
      : element_(element),
        columns_{element.find({"red", "r", "diffuse_red"}), element.find({"green", "g", "diffuse_green"}),
                 element.find({"blue", "b", "diffuse_blue"}), element.find({"alpha", "a", "diffuse_alpha"})},
        packed_(element.find({"rgb", "rgba"})) {}

  explicit operator bool() const { return is_split() || packed_; }

  glm::vec4 of(const Row& row) const {
    if (is_split())
      return glm::max(glm::dvec4(row.values[*columns_[0]], row.values[*columns_[1]], row.values[*columns_[2]],
                                 columns_[3] ? row.values[*columns_[3]] : 0),
                      0.0);
    // The Point Cloud Library's: three bytes in one number, even in the bits of a float.
    const double value = row.values[*packed_];
    const auto bits = element_.properties[*packed_].type == Type::float32
                          ? std::bit_cast<std::uint32_t>(static_cast<float>(value))
                          : static_cast<std::uint32_t>(std::llround(value));
    return {bits >> 16 & 255, bits >> 8 & 255, bits & 255, 0};
  }

  void decode(std::vector<glm::vec4>& colors) const {
    if (colors.empty()) return;
    const Type type = is_split() ? element_.properties[*columns_[0]].type : Type::uint8;
    const float white = type == Type::uint8 ? 255 : std::max(white_of(colors), type >= Type::float32 ? 1.0F : 255.0F);
    const float most_alpha = std::ranges::max(colors, {}, [](glm::vec4 color) { return color.a; }).a;
    decode_colors(colors, white, most_alpha <= 1 ? 1 : most_alpha <= 255 ? 255 : 65535);
  }

 private:
  bool is_split() const { return columns_[0] && columns_[1] && columns_[2]; }

  const Element& element_;
  std::array<std::optional<std::size_t>, 4> columns_;
  std::optional<std::size_t> packed_;
};

/// Elements may come in any order, so faces are kept as they are until all is read.
class Reader {
 public:
  Reader(File& file, Loading& loading) : file_(file), budget_(loading.options.limits) {}

  Imported run() && {
    for (const std::string& comment : file_.comments()) {
      std::string_view rest = comment;
      if (ascii_lower(take_word(rest)) == "texturefile")
        out_.materials.emplace_back().textures[ImportedMaterial::kColor].reference = trimmed(rest);
    }
    if (out_.materials.empty()) out_.materials.emplace_back();

    for (const Element& element : file_.elements()) {
      if (element.name == "vertex" && vertices_.positions.empty()) {
        read_vertices(element);
      } else if ((element.name == "face" || element.name == "tristrips") && element.count > 0 && corners_.empty()) {
        read_faces(element);
      } else if (element.name == "edge") {
        read_edges(element);
      } else {
        read_other(element);
      }
    }
    ImportedMesh mesh;
    build(mesh);
    out_.add_mesh(std::move(mesh), origin_);
    return std::move(out_);
  }

 private:
  [[noreturn, gnu::noinline]] static void refuse_index(double number) { fail("index {} is out of range", number); }

  static std::uint32_t index_of(double number) {
    if (!(number >= 0 && number < UINT32_MAX)) [[unlikely]]
      refuse_index(number);
    return static_cast<std::uint32_t>(number);
  }

  void read_vertices(const Element& element) {
    const auto x = element.find({"x"}), y = element.find({"y"}), z = element.find({"z"});
    if (!x || !y) fail("the vertices have no x and y");
    const auto nx = element.find({"nx", "normal_x"}), ny = element.find({"ny", "normal_y"}),
               nz = element.find({"nz", "normal_z"});
    const auto u = element.find({"s", "u", "texture_u", "texture_s", "tx"}),
               v = element.find({"t", "v", "texture_v", "texture_t", "ty"});
    const ColorColumns color(element);
    budget_.check_vertices(static_cast<double>(element.count));

    // Text may have more digits than the type that it declares.
    const bool is_precise = file_.is_text() || element.properties[*x].type != Type::float32;
    std::vector<glm::dvec3> precise;
    reserve_in_huge_pages(precise, is_precise ? element.count : 0);
    reserve_in_huge_pages(vertices_.positions, element.count);
    reserve_in_huge_pages(vertices_.normals, nx ? element.count : 0);
    reserve_in_huge_pages(vertices_.uvs[0], u ? element.count : 0);
    reserve_in_huge_pages(vertices_.colors, color ? element.count : 0);
    file_.read(element, [&](const Row& row) {
      const std::vector<double>& values = row.values;
      const glm::dvec3 position(values[*x], values[*y], z ? values[*z] : 0);
      is_precise ? precise.push_back(position) : vertices_.positions.push_back(position);
      if (nx && ny && nz) vertices_.normals.emplace_back(values[*nx], values[*ny], values[*nz]);
      if (u && v) vertices_.uvs[0].emplace_back(values[*u], 1 - values[*v]);
      if (color) vertices_.colors.push_back(color.of(row));
    });
    origin_ = origin_for(precise);
    for (const glm::dvec3& position : precise) vertices_.positions.emplace_back(position - origin_);
    color.decode(vertices_.colors);
  }

  void add_strips(const std::vector<double>& list) {
    for (std::size_t i = 0, length = 0; i < list.size(); ++i) {
      length = list[i] < 0 ? 0 : length + 1;
      if (length < 3) continue;
      const std::size_t odd = length % 2;
      corners_.insert(corners_.end(), {index_of(list[i - 1 - odd]), index_of(list[i - 2 + odd]), index_of(list[i])});
      budget_.check_triangles(++triangles_);
    }
  }

  void read_faces(const Element& element) {
    const auto indices = element.find({"vertex_indices", "vertex_index", "vertex_ids", "vertices", "indices"}, true);
    if (!indices) fail("the faces have no list \"vertex_indices\"");
    sizes_.clear(), face_colors_.clear(), face_textures_.clear();  // of earlier faces that had no corners
    if (element.name == "tristrips")
      return file_.read(element, [&](const Row& row) { add_strips(row.lists[*indices]); });

    const auto uvs = element.find({"texcoord", "texcoords"}, true), texture = element.find({"texnumber"});
    const ColorColumns color(element);
    budget_.check_triangles(static_cast<double>(element.count));
    reserve_in_huge_pages(corners_, 3 * element.count);
    file_.read(element, [&](const Row& row) {
      const std::vector<double>& list = row.lists[*indices];
      budget_.check_triangles(triangles_ += std::max(static_cast<double>(list.size()) - 2, 0.0));
      if (list.size() != 3 && sizes_.empty()) sizes_.assign(corners_.size() / 3, 3);
      if (list.size() != 3 || !sizes_.empty()) sizes_.push_back(list.size());
      for (const double index : list) corners_.push_back(index_of(index));
      if (color) face_colors_.push_back(color.of(row));
      if (texture) face_textures_.push_back(row.values[*texture] > 0 ? index_of(row.values[*texture]) : 0);
      for (std::size_t i = 0; uvs && i < list.size(); ++i) {
        const std::vector<double>& pairs = row.lists[*uvs];
        corner_uvs_.push_back(2 * i + 1 < pairs.size() ? glm::vec2(pairs[2 * i], 1 - pairs[2 * i + 1]) : glm::vec2(0));
      }
    });
    color.decode(face_colors_);
  }

  void read_edges(const Element& element) {
    const auto first = element.find({"vertex1", "v1"}), second = element.find({"vertex2", "v2"});
    budget_.check_vertices(static_cast<double>(element.count));
    file_.read(element, [&](const Row& row) {
      if (first && second) edges_.insert(edges_.end(), {index_of(row.values[*first]), index_of(row.values[*second])});
    });
  }

  void read_other(const Element& element) {
    const ColorColumns color(element);
    std::vector<glm::vec4> colors;
    file_.read(element, [&](const Row& row) {
      if (element.name == "material" && color && colors.empty()) colors.push_back(color.of(row));
    });
    color.decode(colors);
    if (!colors.empty()) out_.materials[0].factors.color = glm::min(glm::vec4(1), colors[0]);
  }

  /// The vertex of `part` for a corner of a face that has attributes of its own.
  std::uint32_t add_corner(std::size_t face, std::size_t corner, ImportedPart& part) {
    scene::Geometry& geometry = part.geometry;
    const std::uint32_t source = corners_[corner], next = geometry.positions.size();
    const std::uint64_t key = !face_colors_.empty()  ? corner
                              : !corner_uvs_.empty() ? std::bit_cast<std::uint64_t>(corner_uvs_[corner])
                                                     : 0;
    if (const std::uint32_t known = table_.vertex(source, part.material, key, next); known != next) return known;
    geometry.positions.push_back(vertices_.positions[source]);
    if (!vertices_.normals.empty()) geometry.normals.push_back(vertices_.normals[source]);
    if (!corner_uvs_.empty() || !vertices_.uvs[0].empty())
      geometry.uvs[0].push_back(corner_uvs_.empty() ? vertices_.uvs[0][source] : corner_uvs_[corner]);
    if (!face_colors_.empty() || !vertices_.colors.empty())
      geometry.colors.push_back(face_colors_.empty() ? vertices_.colors[source] : face_colors_[face]);
    return next;
  }

  void build(ImportedMesh& mesh) {
    const std::size_t count = vertices_.positions.size();
    if (corners_.empty()) {
      vertices_.topology = edges_.empty() ? scene::Topology::points : scene::Topology::lines;
      corners_ = std::move(edges_);
    }
    if (const auto beyond = std::ranges::find_if(corners_, [&](std::uint32_t index) { return index >= count; });
        beyond != corners_.end()) {
      fail("index {} is out of range: there are {} vertices", *beyond, count);
    }
    if (vertices_.topology == scene::Topology::points) {
      corners_.resize(count);
      std::iota(corners_.begin(), corners_.end(), 0);
    }
    // Where vertices and faces both have colours, those that vary are meant.
    const auto varies = [](const std::vector<glm::vec4>& colors) {
      return std::ranges::adjacent_find(colors, std::not_equal_to()) != colors.end();
    };
    if (varies(vertices_.colors) && !varies(face_colors_)) face_colors_.clear();

    const bool is_split = vertices_.topology == scene::Topology::triangles &&
                          (!face_colors_.empty() || !corner_uvs_.empty() || !face_textures_.empty());
    mesh.parts.resize(is_split ? out_.materials.size() : 1);
    for (std::size_t i = 0; i < mesh.parts.size(); ++i) mesh.parts[i].material = i;
    if (!is_split) {
      const bool is_done = sizes_.empty() || vertices_.topology != scene::Topology::triangles;
      if (is_done) vertices_.indices = std::move(corners_);
      mesh.parts[0].geometry = std::move(vertices_);
      if (is_done) return;
    }

    Triangulator triangulator;
    std::vector<std::uint32_t> polygon;
    for (std::size_t face = 0, corner = 0; corner < corners_.size(); ++face) {
      const std::size_t texture = face_textures_.empty() || mesh.parts.size() == 1 ? 0 : face_textures_[face];
      if (texture >= mesh.parts.size())
        fail("face {}: texture {} is out of range: there are {}", face, texture, mesh.parts.size());
      polygon.resize(sizes_.empty() ? 3 : sizes_[face]);
      for (std::uint32_t& vertex : polygon)
        vertex = is_split ? add_corner(face, corner++, mesh.parts[texture]) : corners_[corner++];
      triangulator.add_face(polygon, mesh.parts[texture]);
    }
  }

  File& file_;
  Budget budget_;
  Imported out_;
  scene::Geometry vertices_;
  glm::dvec3 origin_{0};
  std::vector<std::uint32_t> corners_, edges_, face_textures_;
  std::vector<std::uint32_t> sizes_;  // of the faces; empty while all are triangles
  std::vector<glm::vec4> face_colors_;
  std::vector<glm::vec2> corner_uvs_;
  CornerTable table_;
  double triangles_ = 0;
};

}  // namespace

Imported read(File& file, Loading& loading) { return Reader(file, loading).run(); }

}  // namespace sheer::models::ply
