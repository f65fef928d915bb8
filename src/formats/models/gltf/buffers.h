#pragma once

#include <deque>
#include <map>
#include <vector>

#include "formats/models/gltf/document.h"

namespace sheer::models::gltf {

/// The bytes of every buffer view: loaded, checked and decompressed. A GLB's are not copied.
class Buffers {
 public:
  Buffers(const Document& document, const Loading& loading);

  Bytes view(std::size_t index) const { return views_[index]; }

 private:
  Bytes buffer(std::size_t index);
  Bytes load(std::size_t index);
  Bytes slice(std::size_t buffer_index, std::uint64_t offset, std::uint64_t length);
  Bytes resolve(Field view);

  const Document& document_;
  const Loading& loading_;
  std::deque<std::vector<std::uint8_t>> owned_;
  std::map<std::filesystem::path, Bytes> files_;
  std::vector<std::optional<Bytes>> buffers_;  // loaded when first needed: most fallback buffers never are
  std::vector<Bytes> views_;
  std::uint64_t loaded_bytes_ = 0, decompressed_bytes_ = 0;
};

}  // namespace sheer::models::gltf
