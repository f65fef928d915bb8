#include "formats/models/stl/reader.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <numeric>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "base/color.h"
#include "base/fail.h"
#include "base/text.h"
#include "base/words.h"
#include "formats/models/common/polygons.h"
#include "formats/models/common/vertices.h"
#include "formats/models/model_checks.h"
#include "formats/text/utf8.h"

namespace sheer::models::stl {
namespace {

constexpr std::size_t kHeaderBytes = 84, kFacetBytes = 50;

template <class Number>
Number number_at(std::string_view bytes, std::size_t offset) {
  Number number;
  std::memcpy(&number, &bytes[offset], sizeof number);
  return number;
}

/// Five bits a channel. Materialise puts a colour in the header, red in the low bits, and clears the top bit of a facet
/// that has its own. VisCAM and SolidView put blue there, and set it.
void color_facets(std::string_view header, const std::vector<std::uint16_t>& words, glm::vec4& plain,
                  scene::Geometry& geometry) {
  const std::size_t key = header.find("COLOR=");
  const bool is_materialise = key != std::string_view::npos && key + 10 <= 80;
  for (int c = 0; is_materialise && c < 3; ++c)
    plain[c] = linear_from_srgb(static_cast<float>(static_cast<std::uint8_t>(header[key + 6 + c])) / 255);
  const auto has_color = [&](std::uint16_t word) { return (word >= 0x8000) != is_materialise; };
  // Writers that mean no colour leave the bits of one at zero, whatever they do with the top bit.
  if (std::ranges::none_of(words, [&](std::uint16_t word) { return (word & 0x7FFF) != 0 && has_color(word); }) &&
      (is_materialise || std::ranges::all_of(words, has_color) || std::ranges::none_of(words, has_color))) {
    if (glm::vec3(plain) == glm::vec3(0)) plain = ImportedMaterial().factors.color;
    return;
  }

  std::array<float, 32> levels{};
  for (int i = 0; i < 32; ++i) levels[i] = linear_from_srgb(static_cast<float>(i) / 31);
  reserve_in_huge_pages(geometry.colors, 3 * words.size());
  for (const std::uint16_t word : words) {
    const float low = levels[word & 31], green = levels[word >> 5 & 31], high = levels[word >> 10 & 31];
    geometry.colors.insert(geometry.colors.end(), 3,
                           !has_color(word) ? plain
                           : is_materialise ? glm::vec4(low, green, high, 1)
                                            : glm::vec4(high, green, low, 1));
  }
}

void read_binary(Input& input, const Budget& budget, Loading& loading, Imported& out) {
  const std::string header(input.take(kHeaderBytes));
  if (header.size() < kHeaderBytes) fail("the STL is cut short: it ends inside its header");
  std::uint64_t count = number_at<std::uint32_t>(header, 80);
  // Writers leave the count at 0, or keep only its low bytes. A file that ends with a whole facet tells it by its
  // length.
  if (input.bytes_left() % kFacetBytes == 0) count = std::max(count, input.bytes_left() / kFacetBytes);
  const auto cut_short = [&, size = kHeaderBytes + input.bytes_left()] {
    fail("the STL is cut short: its {} triangles need {} bytes, but there are {}", count,
         kHeaderBytes + count * kFacetBytes, size);
  };
  if (count * kFacetBytes > input.bytes_left()) cut_short();
  budget.check_triangles(static_cast<double>(count));
  budget.check_vertices(3 * static_cast<double>(count));

  ImportedMesh mesh;
  scene::Geometry& geometry = mesh.parts.emplace_back().geometry;
  reserve_in_huge_pages(geometry.positions, 3 * count);
  std::vector<std::uint16_t> words(count);
  for (std::uint16_t& word : words) {
    const std::string_view facet = input.take(kFacetBytes);
    if (facet.size() < kFacetBytes) cut_short();
    // The normal is passed over: it is the facet's own, where it is right at all.
    for (const std::size_t offset : {12, 24, 36}) geometry.positions.push_back(number_at<glm::vec3>(facet, offset));
    word = number_at<std::uint16_t>(facet, 48);
  }
  if (input.bytes_left() >= kFacetBytes && !trimmed(input.peek(kFacetBytes)).empty())
    loading.warn(
        fmt::format("{} bytes after the {} triangles that it counts are not drawn", input.bytes_left(), count));
  reserve_in_huge_pages(geometry.indices, 3 * count);
  geometry.indices.resize(3 * count);
  std::iota(geometry.indices.begin(), geometry.indices.end(), 0);
  color_facets(header, words, out.materials[0].factors.color, geometry);
  out.add_mesh(std::move(mesh), {});
}

/// Writers are careless with every keyword but `vertex`, so any other word ends a facet's loop.
class TextReader {
 public:
  TextReader(Input& input, const Budget& budget, Loading& loading, Imported& out)
      : input_(input), budget_(budget), loading_(loading), out_(out) {}

  void run() {
    std::string last;  // the last line, with no blanks
    for (std::string_view line; input_.take_line(line);) {
      if (trimmed(line).empty()) continue;
      if (input_.bytes_left() < 1024) last = fold_word(trimmed(line));
      read_line(line);
    }
    end_loop();
    end_solid();
    if (!is_open_) return;
    if (!last.ends_with("endfacet"))
      fail("line {}: the STL is cut short: there is no \"endsolid\"", input_.line_number());
    loading_.warn("the STL may be cut short: there is no \"endsolid\"");
  }

 private:
  void read_line(std::string_view line) {
    while (true) {
      for (double number = 0; wanted_ > 0 && take_number(line, number);) positions_.back()[3 - wanted_--] = number;
      const std::string word = ascii_lower(take_word(line));
      if (word.empty() || word[0] == '#' || word.starts_with("//")) return;
      if (wanted_ > 0) fail("line {}: a vertex needs three numbers, but has \"{:.40}\"", input_.line_number(), word);
      if (word == "vertex") {
        budget_.check_vertices(static_cast<double>(positions_.size()));
        positions_.emplace_back(0);
        wanted_ = 3, is_open_ = true;
        continue;
      }
      if (double unused = 0; std::from_chars(word.data(), word.data() + word.size(), unused).ptr != word.data())
        continue;
      end_loop();
      if (word.starts_with("solid") || word.starts_with("endsolid")) {
        end_solid();
        is_open_ = word.starts_with("solid") && !follows_end_;
        // A file may be all on one line.
        const std::size_t facets = ascii_lower(line).find(" facet normal");
        name_ = trimmed(line.substr(0, facets));
        line.remove_prefix(std::min(facets, line.size()));
      }
      follows_end_ = word == "end" && !trimmed(line).empty();
    }
  }

  void end_loop() {
    const std::span loop = std::span(positions_).subspan(first_);
    if (loop.size() < 3 && !loop.empty() && input_.bytes_left() > 0)
      loading_.warn_of_line("", input_.line_number(), "a facet has fewer than three vertices");
    for (const std::uint32_t corner : triangulator_.run(loop)) indices_.push_back(first_ + corner);
    triangles_ += static_cast<double>(std::max<std::size_t>(loop.size(), 2) - 2);
    budget_.check_triangles(triangles_);
    first_ = positions_.size();
  }

  void end_solid() {
    if (!indices_.empty()) {
      const glm::dvec3 origin = origin_for(positions_);
      ImportedMesh mesh{one_line(name_), {}, {}};
      scene::Geometry& geometry = mesh.parts.emplace_back().geometry;
      geometry.positions.reserve(positions_.size());
      for (const glm::dvec3& position : positions_) geometry.positions.emplace_back(position - origin);
      geometry.indices = std::move(indices_);
      out_.add_mesh(std::move(mesh), origin);
    }
    positions_.clear(), indices_.clear();
    first_ = 0;
  }

  Input& input_;
  const Budget& budget_;
  Loading& loading_;
  Imported& out_;
  Triangulator triangulator_;
  std::string name_;
  std::vector<glm::dvec3> positions_;  // of the solid
  std::vector<std::uint32_t> indices_;
  std::uint32_t first_ = 0;  // of the loop
  int wanted_ = 0;           // numbers, by the last vertex
  double triangles_ = 0;
  bool is_open_ = false, follows_end_ = false;
};

/// A binary file may start with "solid" too.
bool is_text(Input& input) {
  const std::string_view start = input.peek(1024);
  if (start.size() >= kHeaderBytes &&
      input.bytes_left() == kHeaderBytes + kFacetBytes * number_at<std::uint32_t>(start, 80))
    return false;
  const std::string text = ascii_lower(to_utf8(as_bytes(start)));
  const std::size_t zero = text.find('\0');
  if (zero != std::string::npos && text.find("endsolid") > zero) return false;
  return trimmed(text).starts_with("solid") || text.find("facet") != std::string::npos;
}

}  // namespace

Imported read(Input& input, Loading& loading) {
  Imported out;
  out.materials.emplace_back();
  const Budget budget(loading.options.limits);
  if (is_text(input)) {
    input.expect_text();
    TextReader(input, budget, loading, out).run();
  } else {
    read_binary(input, budget, loading, out);
  }
  return out;
}

}  // namespace sheer::models::stl
