#include "formats/models/gltf/draco.h"

#include <draco/compression/decode.h>
#include <draco/compression/point_cloud/point_cloud_decoder.h>
#include <draco/core/varint_decoding.h>
#include <draco/metadata/metadata_decoder.h>

#include <deque>

#include "base/fail.h"

namespace sheer::models::gltf {
namespace {

draco::DecoderBuffer open(Bytes bytes) {
  draco::DecoderBuffer buffer;
  buffer.Init(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  return buffer;
}

struct Claims {
  std::uint32_t faces = 0, vertices = 0;
};

/// The sizes with which the decoder would allocate.
Claims read_claims(Bytes bytes) {
  draco::DecoderBuffer buffer = open(bytes);
  draco::DracoHeader header{};
  if (!draco::PointCloudDecoder::DecodeHeader(&buffer, &header).ok()) fail("the Draco data has no header");
  if (header.encoder_type != draco::TRIANGULAR_MESH) fail("the Draco data is not a triangle mesh");
  const int version = DRACO_BITSTREAM_VERSION(header.version_major, header.version_minor);
  if (version < DRACO_BITSTREAM_VERSION(2, 0))
    fail("Draco version {}.{} is not supported", header.version_major, header.version_minor);
  buffer.set_bitstream_version(version);
  draco::GeometryMetadata metadata;
  bool ok =
      (header.flags & METADATA_FLAG_MASK) == 0 || draco::MetadataDecoder().DecodeGeometryMetadata(&buffer, &metadata);

  Claims claims;
  const bool before_2_2 = version < DRACO_BITSTREAM_VERSION(2, 2);
  if (header.encoder_method == draco::MESH_SEQUENTIAL_ENCODING) {
    for (std::uint32_t* size : {&claims.faces, &claims.vertices}) {
      ok = ok && (before_2_2 ? buffer.Decode(size) : draco::DecodeVarint(size, &buffer));
    }
  } else {
    std::uint8_t traversal = 0;
    std::uint32_t new_vertices = 0;
    ok = ok && buffer.Decode(&traversal) && (!before_2_2 || draco::DecodeVarint(&new_vertices, &buffer)) &&
         draco::DecodeVarint(&claims.vertices, &buffer) && draco::DecodeVarint(&claims.faces, &buffer);
  }
  if (!ok) fail("the Draco data is damaged");
  return claims;
}

int component_type_of(draco::DataType type) {
  switch (type) {
    case draco::DT_INT8:
      return kInt8;
    case draco::DT_UINT8:
      return kUint8;
    case draco::DT_INT16:
      return kInt16;
    case draco::DT_UINT16:
      return kUint16;
    case draco::DT_INT32:
      return kInt32;
    case draco::DT_UINT32:
      return kUint32;
    case draco::DT_FLOAT32:
      return kFloat;
    default:
      fail("a Draco attribute has a type that glTF does not");
  }
}

}  // namespace

struct DracoMesh::State {
  std::unique_ptr<draco::Mesh> mesh;
  std::deque<std::vector<std::uint8_t>> attributes;
};

DracoMesh::DracoMesh(Bytes bytes, std::size_t declared_indices) : state_(std::make_unique<State>()) {
  // Encoders merge and split vertices, and not all of them correct the accessors.
  constexpr std::size_t kSlack = 1024;
  const Claims claims = read_claims(bytes);
  const std::size_t corners = declared_indices + kSlack;
  if (claims.faces > corners / 3 || claims.vertices > 3 * corners) {
    fail("the Draco data claims {} triangles and {} vertices, far more than its accessors", claims.faces,
         claims.vertices);
  }
  draco::DecoderBuffer buffer = open(bytes);
  auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
  if (!decoded.ok()) fail("the Draco data is damaged: {}", decoded.status().error_msg_string());
  state_->mesh = std::move(decoded).value();
}

DracoMesh::~DracoMesh() = default;

std::vector<std::uint32_t> DracoMesh::indices() const {
  const draco::Mesh& mesh = *state_->mesh;
  std::vector<std::uint32_t> indices;
  indices.reserve(std::size_t{3} * mesh.num_faces());
  for (draco::FaceIndex face(0); face < mesh.num_faces(); ++face) {
    for (const draco::PointIndex& corner : mesh.face(face)) indices.push_back(corner.value());
  }
  return indices;
}

Accessor DracoMesh::attribute(int id, const Accessor& declared) {
  const draco::PointAttribute* source = state_->mesh->GetAttributeByUniqueId(id);
  if (source == nullptr) fail("the Draco data has no attribute {}", id);
  const int component_type = component_type_of(source->data_type());
  const std::size_t count = state_->mesh->num_points(),
                    size = component_bytes(component_type) * source->num_components();
  const bool whole = source->buffer() != nullptr && static_cast<std::size_t>(source->byte_stride()) == size &&
                     source->buffer()->data_size() >= source->size() * size &&
                     (source->is_mapping_identity() || source->indices_map_size() >= count);
  if (!whole) fail("the Draco data is damaged");

  std::vector<std::uint8_t>& bytes = state_->attributes.emplace_back(count * size);
  for (std::uint32_t point = 0; point < count; ++point) {
    const draco::AttributeValueIndex value = source->mapped_index(draco::PointIndex(point));
    if (value.value() >= source->size()) fail("the Draco data is damaged");
    std::copy_n(source->GetAddress(value), size, bytes.data() + point * size);
  }
  Accessor accessor;
  accessor.index = declared.index;
  accessor.components = source->num_components();
  accessor.normalized = declared.normalized;
  accessor.dense = {bytes.data(), count, size, component_type};
  return accessor;
}

}  // namespace sheer::models::gltf
