#pragma once

#include <glm/vec4.hpp>
#include <optional>
#include <span>
#include <string>

#include "import/gltf/container.h"
#include "import/gltf/tinygltf.h"
#include "import/gltf/validate.h"

namespace sheer::importing::gltf {

/// A file's JSON as structs. Every value has its right type, and every index into a list of the root is in range.
class Document {
 public:
  /// `bytes` must outlive it.
  Document(Bytes bytes, Loading& loading);
  Document(const Document&) = delete;
  Document& operator=(const Document&) = delete;
  ~Document();

  const tinygltf::Model& gltf() const { return gltf_; }
  const std::vector<BufferEntry>& buffers() const { return validated_.buffers; }
  const std::vector<ImageEntry>& images() const { return validated_.images; }
  const std::optional<Bytes>& binary_chunk() const { return container_.binary; }

 private:
  Container container_;
  Validated validated_;
  tinygltf::Model gltf_;
};

/// A value inside an extension, which may be missing, as may all that it is part of.
class Field {
 public:
  Field(const tinygltf::ExtensionMap& extensions, const std::string& name);

  explicit operator bool() const { return value_ != nullptr; }
  Field operator[](const std::string& key) const;
  std::vector<Field> items() const;

  float number(float fallback) const;
  int integer(int fallback = -1) const;
  bool boolean(bool fallback) const;
  std::string string() const;

  template <int N>
  glm::vec<N, float> vector(glm::vec<N, float> fallback) const {
    const std::vector<Field> numbers = items();
    for (int i = 0; i < N && !numbers.empty(); ++i) fallback[i] = numbers[i].number(0);
    return fallback;
  }

 private:
  explicit Field(const tinygltf::Value* value) : value_(value) {}
  const tinygltf::Value* value_;
};

/// tinygltf's -1 as nothing.
inline std::optional<std::size_t> optional_index(int index) {
  return index >= 0 ? std::optional<std::size_t>(index) : std::nullopt;
}

}  // namespace sheer::importing::gltf
