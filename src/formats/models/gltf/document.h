#pragma once

#include "formats/models/gltf/container.h"
#include "formats/models/gltf/validate.h"

namespace sheer::models::gltf {

/// A file's JSON. Every value that is read has its right type, and every index into a list of the root is in range.
class Document {
 public:
  /// `bytes` must outlive it.
  Document(Bytes bytes, Loading& loading) : container_(unpack(bytes)) {
    parse_and_validate(container_.json, loading, json_);
  }

  Field root() const { return Field(&json_); }
  const std::optional<Bytes>& binary_chunk() const { return container_.binary; }

 private:
  Container container_;
  rapidjson::Document json_;
};

}  // namespace sheer::models::gltf
