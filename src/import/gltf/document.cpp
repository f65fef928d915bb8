#include "import/gltf/document.h"

#include <climits>

#include "core/fail.h"

namespace sheer::importing::gltf {
namespace {

/// Puts back what the rules passed under another key.
void restore_from_extras(tinygltf::Model& gltf) {
  for (tinygltf::BufferView& view : gltf.bufferViews) {
    if (view.extras.IsInt()) view.byteStride = view.extras.GetNumberAsInt();
  }
  for (tinygltf::Mesh& mesh : gltf.meshes) {
    for (tinygltf::Primitive& primitive : mesh.primitives) {
      if (primitive.extras.IsInt()) primitive.indices = primitive.extras.GetNumberAsInt();
    }
  }
}

}  // namespace

Document::Document(Bytes bytes, Loading& loading)
    : container_(unpack(bytes)), validated_(validate(container_.json, loading)) {
  std::string json = std::move(validated_.json);
  json.append("  ");  // tinygltf takes no text under four characters
  if (json.size() > UINT_MAX) fail("the JSON is over 4 GiB");
  std::string error, warning;
  if (!tinygltf::TinyGLTF().LoadASCIIFromString(&gltf_, &error, &warning, json.data(), json.size(), "",
                                                tinygltf::NO_REQUIRE)) {
    // Only its last line is the cause; those before are about things that it let pass.
    error.erase(error.find_last_not_of('\n') + 1);
    fail("not valid glTF: {}", error.substr(error.rfind('\n') + 1));
  }
  restore_from_extras(gltf_);
}

Document::~Document() = default;

Field::Field(const tinygltf::ExtensionMap& extensions, const std::string& name) {
  const auto found = extensions.find(name);
  value_ = found != extensions.end() ? &found->second : nullptr;
}

Field Field::operator[](const std::string& key) const {
  return Field(value_ != nullptr && value_->Has(key) ? &value_->Get(key) : nullptr);
}

std::vector<Field> Field::items() const {
  std::vector<Field> fields;
  if (value_ == nullptr) return fields;
  for (const tinygltf::Value& item : value_->Get<tinygltf::Value::Array>()) fields.push_back(Field(&item));
  return fields;
}

float Field::number(float fallback) const {
  return value_ != nullptr ? static_cast<float>(value_->GetNumberAsDouble()) : fallback;
}
int Field::integer(int fallback) const { return value_ != nullptr ? value_->GetNumberAsInt() : fallback; }
bool Field::boolean(bool fallback) const { return value_ != nullptr ? value_->Get<bool>() : fallback; }
std::string Field::string() const { return value_ != nullptr ? value_->Get<std::string>() : ""; }

}  // namespace sheer::importing::gltf
