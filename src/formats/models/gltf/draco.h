#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "formats/models/gltf/accessors.h"

namespace sheer::models::gltf {

/// The decoded data of one primitive with KHR_draco_mesh_compression.
class DracoMesh {
 public:
  /// Refuses, before decoding, a stream that claims far more than the file's accessors do.
  DracoMesh(Bytes bytes, std::size_t declared_indices);
  ~DracoMesh();

  /// Three for each triangle.
  std::vector<std::uint32_t> indices() const;

  /// `declared`, with the values of the stream's attribute `id`. They last as long as this object.
  Accessor attribute(int id, const Accessor& declared);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace sheer::models::gltf
