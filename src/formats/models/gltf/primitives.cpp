#include "formats/models/gltf/primitives.h"

#include <algorithm>
#include <numeric>

#include "base/fail.h"
#include "formats/models/gltf/draco.h"
#include "formats/models/splats/readers.h"
#include "renderer/scene/gaussians.h"
#include "renderer/scene/mesh.h"

namespace sheer::models::gltf {
namespace {

using Indices = std::vector<std::uint32_t>;

enum Mode : int { kPoints, kLines, kLineLoop, kLineStrip, kTriangles, kTriangleStrip, kTriangleFan };

int mode_of(Field primitive) { return primitive["mode"].integer(kTriangles); }

scene::Topology topology_of(int mode) {
  if (mode == kPoints) return scene::Topology::points;
  return mode <= kLineStrip ? scene::Topology::lines : scene::Topology::triangles;
}

/// How many indices a list of single primitives needs, for `count` in this mode.
std::size_t unrolled_count(int mode, std::size_t count) {
  switch (mode) {
    case kPoints:
      return count;
    case kLines:
      return count / 2 * 2;
    case kLineLoop:
      return count < 2 ? 0 : 2 * count;
    case kLineStrip:
      return count < 2 ? 0 : 2 * (count - 1);
    case kTriangles:
      return count / 3 * 3;
    default:
      return count < 3 ? 0 : 3 * (count - 2);
  }
}

Indices unroll(int mode, Indices in) {
  const std::size_t count = unrolled_count(mode, in.size());
  if (mode == kPoints || mode == kLines || mode == kTriangles) {
    in.resize(count);
    return in;
  }
  Indices out;
  out.reserve(count);
  for (std::size_t i = 0; out.size() < count; ++i) {
    if (mode == kTriangleStrip) {
      out.insert(out.end(), {in[i], in[i + 1 + i % 2], in[i + 2 - i % 2]});
    } else if (mode == kTriangleFan) {
      out.insert(out.end(), {in[i + 1], in[i + 2], in[0]});
    } else {
      out.insert(out.end(), {in[i], in[(i + 1) % in.size()]});
    }
  }
  return out;
}

/// Picks the vertices that `indices` use, and renumbers those to match. Many primitives often share one large
/// accessor, and each must not take a copy of it all.
Picks pick_used(Indices& indices, std::size_t vertex_count) {
  if (indices.empty()) return {};
  const auto [lowest, highest] = std::ranges::minmax(indices);
  if (highest >= vertex_count) fail("index {} is out of range: there are {} vertices", highest, vertex_count);

  Indices chosen;
  const std::size_t range = std::size_t{highest} - lowest + 1;
  if (range > 16 * indices.size()) {  // too scattered for a table
    chosen = indices;
    std::ranges::sort(chosen);
    chosen.erase(std::unique(chosen.begin(), chosen.end()), chosen.end());
    for (std::uint32_t& index : indices) index = std::ranges::lower_bound(chosen, index) - chosen.begin();
    return {chosen.size(), std::move(chosen)};
  }
  std::vector<std::uint8_t> used(range);
  for (const std::uint32_t index : indices) used[index - lowest] = 1;
  if (lowest == 0 && std::ranges::find(used, 0) == used.end()) return {range};
  Indices renumbered(range);
  for (std::size_t i = 0; i < range; ++i) {
    renumbered[i] = chosen.size();
    if (used[i] != 0) chosen.push_back(lowest + i);
  }
  for (std::uint32_t& index : indices) index = renumbered[index - lowest];
  return {chosen.size(), std::move(chosen)};
}

/// How many indices there are, or vertices if there are none, before unrolling.
std::size_t declared_count(const File& file, Field source) {
  const int position = source["attributes"]["POSITION"].integer();
  return position < 0 ? 0 : file.accessors[source["indices"].integer(position)].count();
}

/// Cesium's extension is a draft, and its files have had three names for it.
Field spz_compression_of(Field primitive) {
  for (const char* name : {"KHR_gaussian_splatting_compression_spz_2", "KHR_gaussian_splatting_compression_spz"}) {
    if (const Field found = primitive.extension("KHR_gaussian_splatting").extension(name)) return found;
  }
  return primitive.extension("KHR_spz_gaussian_splats_compression");
}

class PrimitiveReader {
 public:
  PrimitiveReader(File& file, Field source)
      : file_(file),
        source_(source),
        attributes_(source["attributes"]),
        compression_(source.extension("KHR_draco_mesh_compression")) {
    if (compression_) {
      const Bytes bytes = file.buffers.view(compression_["bufferView"].integer());
      draco_.emplace(bytes, unrolled_count(mode_of(source), declared_count(file, source)));
    }
  }

  std::size_t read(scene::Primitive& out) {
    auto geometry = std::make_shared<scene::Geometry>();
    out.geometry = geometry;
    if (const Field spz = spz_compression_of(source_)) return read_spz(spz, *geometry);
    const std::optional<Accessor> positions = find(attributes_, "POSITION");
    if (!positions) return 0;  // glTF says to skip it
    vertex_count_ = positions->all().count;
    geometry->topology = draco_ ? scene::Topology::triangles : topology_of(mode_of(source_));
    geometry->indices = draco_ ? draco_->indices() : unroll(mode_of(source_), read_indices());
    picks_ = pick_used(geometry->indices, vertex_count_);

    geometry->positions = in_context("POSITION", [&] { return positions->expect(3).floats<glm::vec3>(picks_); });
    if (source_.extension("KHR_gaussian_splatting") && geometry->topology == scene::Topology::points)
      return read_splats(*geometry);
    geometry->normals = attribute<glm::vec3>(attributes_, "NORMAL");
    if (!geometry->normals.empty()) geometry->tangents = attribute(attributes_, "TANGENT", glm::vec4(0, 0, 0, 1), 3);
    for (const int set : uv_sets_ = uv_sets_of(out)) {
      geometry->uvs.resize(set + 1);
      geometry->uvs[set] = attribute<glm::vec2>(attributes_, fmt::format("TEXCOORD_{}", set));
    }
    geometry->colors = attribute(attributes_, "COLOR_0", glm::vec4(0, 0, 0, 1), 3);

    for (const Field& target : source_["targets"].items()) {
      out.targets.push_back(
          in_context(fmt::format("targets[{}]", out.targets.size()), [&] { return read_target(target); }));
    }
    while (attributes_[fmt::format("JOINTS_{}", out.influence_sets.size())]) {
      out.influence_sets.push_back(read_influences(out.influence_sets.size()));
    }
    return repair(*geometry);
  }

 private:
  /// These three return how many splats were left out.
  std::size_t finish_splats(scene::GaussianBuilder builder, std::size_t count, scene::Geometry& geometry) const {
    builder.gaussians.is_linear =
        source_.extension("KHR_gaussian_splatting")["colorSpace"].text() == "lin_rec709_display";
    builder.gaussians.sorts_by_distance = true;
    std::string told_by_the_count;
    geometry = std::move(builder).finish(told_by_the_count);
    return count - geometry.gaussians->items.size();
  }

  /// The draft has the axes converted from SPZ's, but Cesium writes and reads them as they are stored.
  std::size_t read_spz(Field compression, scene::Geometry& geometry) const {
    splats::Spz spz =
        splats::decode_spz(file_.buffers.view(compression["bufferView"].integer()), file_.loading.options.limits);
    // The accessor's count is the one that was checked against the limits, with the instances.
    const std::size_t declared = declared_count(file_, source_);
    if (spz.count > declared) fail("the SPZ has {} splats, but POSITION counts {}", spz.count, declared);
    return finish_splats(std::move(spz.builder), spz.count, geometry);
  }

  std::size_t read_splats(scene::Geometry& geometry) {
    const auto name_of = [](std::string_view name) { return fmt::format("KHR_gaussian_splatting:{}", name); };
    const auto require = [&](std::string_view name, int components) {
      const std::optional<Accessor> accessor = find(attributes_, name_of(name));
      if (!accessor) fail("there is no attribute {}", name_of(name));
      return in_context(name_of(name), [&] { return accessor->expect(components); });
    };
    const auto scales = require("SCALE", 3).floats<glm::vec3>(picks_),
               colors = require("SH_DEGREE_0_COEF_0", 3).floats<glm::vec3>(picks_);
    const auto rotations = require("ROTATION", 4).floats<glm::vec4>(picks_);
    const auto opacities = require("OPACITY", 1).floats<float>(picks_);
    std::vector<std::vector<glm::vec3>> harmonics;
    for (int degree = 1; degree <= 3 && attributes_[name_of(fmt::format("SH_DEGREE_{}_COEF_0", degree))]; ++degree) {
      for (int k = 0; k <= 2 * degree; ++k)
        harmonics.push_back(require(fmt::format("SH_DEGREE_{}_COEF_{}", degree, k), 3).floats<glm::vec3>(picks_));
    }
    scene::GaussianBuilder builder(picks_.count, harmonics.size());
    for (std::size_t i = 0; i < picks_.count; ++i) {
      for (std::size_t k = 0; k < harmonics.size(); ++k) builder.harmonics[k] = harmonics[k][i];
      builder.add(geometry.positions[i], scales[i], rotations[i], opacities[i], 0.5F + scene::kHarmonic0 * colors[i]);
    }
    return finish_splats(std::move(builder), picks_.count, geometry);
  }

  /// The first, which a scene file's material may want, and those that its own materials read.
  static std::set<int> uv_sets_of(const scene::Primitive& primitive) {
    constexpr int kMostSets = 256;
    std::set<int> sets{0};
    const auto add = [&](const scene::Material& material) {
      for (const scene::TextureUse* texture : scene::textures_of(material)) {
        if (texture->uv_set < kMostSets) sets.insert(texture->uv_set);
      }
    };
    add(*primitive.material);
    for (const auto& [variant, material] : primitive.variant_materials) add(*material);
    return sets;
  }

  std::optional<Accessor> find(const Field& attributes, const std::string& name) {
    if (!attributes[name]) return {};
    const Accessor& declared = file_.accessors[attributes[name].whole()];
    const Field id = compression_["attributes"][name];
    const Accessor accessor =
        draco_ && id && &attributes == &attributes_ ? draco_->attribute(id.integer(), declared) : declared;
    if (accessor.count() < vertex_count_) {
      fail("{}: accessors[{}] has {} elements, but there are {} vertices", name, accessor.index, accessor.count(),
           vertex_count_);
    }
    return accessor;
  }

  Indices read_indices() const {
    if (const auto index = source_["indices"].index()) {
      const Accessor& accessor = file_.accessors[*index];
      return in_context("indices", [&] { return accessor.expect(1).integers(accessor.all()); });
    }
    Indices indices(vertex_count_);
    std::iota(indices.begin(), indices.end(), 0);
    return indices;
  }

  /// Empty if there is no such attribute.
  template <class Vector>
  std::vector<Vector> attribute(const Field& attributes, const std::string& name, Vector fill = Vector(0),
                                int least_components = Vector::length()) {
    const std::optional<Accessor> accessor = find(attributes, name);
    if (!accessor) return {};
    return in_context(name, [&] { return accessor->expect(least_components, Vector::length()).floats(picks_, fill); });
  }

  template <class Vector>
  void read_offsets(const Field& target, const std::string& name, std::vector<Vector>& offsets) {
    if (!target[name] || file_.accessors[target[name].whole()].is_all_zeros()) return;
    file_.budget.add_values(static_cast<double>(picks_.count));
    offsets = attribute(target, name, Vector(0), std::min(3, Vector::length()));
    zero_if_not_finite(offsets);
  }

  scene::MorphTarget read_target(const Field& source) {
    scene::MorphTarget target;
    read_offsets(source, "POSITION", target.positions);
    read_offsets(source, "NORMAL", target.normals);
    read_offsets(source, "TANGENT", target.tangents);
    target.uvs.resize(*uv_sets_.rbegin() + 1);
    for (const int set : uv_sets_) read_offsets(source, fmt::format("TEXCOORD_{}", set), target.uvs[set]);
    read_offsets(source, "COLOR_0", target.colors);
    return target;
  }

  std::vector<scene::Influences> read_influences(std::size_t set) {
    file_.budget.add_values(static_cast<double>(picks_.count));
    // As floats, which some exporters write, and which hold every joint's number exactly.
    const auto joints = attribute<glm::vec4>(attributes_, fmt::format("JOINTS_{}", set));
    auto weights = attribute<glm::vec4>(attributes_, fmt::format("WEIGHTS_{}", set));
    if (weights.size() != joints.size()) fail("there is JOINTS_{0}, but no WEIGHTS_{0}", set);
    zero_if_not_finite(weights);
    std::vector<scene::Influences> influences(joints.size());
    for (std::size_t vertex = 0; vertex < joints.size(); ++vertex) {
      for (int i = 0; i < 4; ++i) {
        if (weights[vertex][i] <= 0) continue;
        const float joint = joints[vertex][i];
        if (!(joint >= 0 && joint <= UINT16_MAX)) fail("JOINTS_{}: joint {} is out of range", set, joint);
        influences[vertex].joints[i] = static_cast<std::uint16_t>(joint);
        influences[vertex].weights[i] = weights[vertex][i];
      }
    }
    return influences;
  }

  File& file_;
  Field source_, attributes_, compression_;
  std::set<int> uv_sets_;
  std::optional<DracoMesh> draco_;
  std::size_t vertex_count_ = 0;
  Picks picks_;
};

}  // namespace

double count_triangles(const File& file, Field source) {
  return triangles_drawn(topology_of(mode_of(source)),
                         static_cast<double>(unrolled_count(mode_of(source), declared_count(file, source))));
}

std::size_t read_primitive(File& file, Field source, scene::Primitive& out) {
  return PrimitiveReader(file, source).read(out);
}

}  // namespace sheer::models::gltf
