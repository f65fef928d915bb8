#pragma once

#include <rapidjson/document.h>
#include <algorithm>
#include <concepts>
#include <glm/glm.hpp>
#include <optional>
#include <vector>

#include "base/text.h"

namespace sheer::models::gltf {

/// A value of a glTF's JSON. It may be missing, as may all that it is part of, and null counts as missing. The getters
/// take it that the value has passed its rule.
class Field {
 public:
  Field() = default;
  explicit Field(const rapidjson::Value* value) : value_(value != nullptr && value->IsNull() ? nullptr : value) {}

  explicit operator bool() const { return value_ != nullptr; }
  const rapidjson::Value* operator->() const { return value_; }

  Field operator[](std::string_view key) const {
    if (value_ == nullptr || !value_->IsObject()) return Field();
    const auto found = value_->FindMember(rapidjson::Value(rapidjson::StringRef(key.data(), key.size())));
    return Field(found != value_->MemberEnd() ? &found->value : nullptr);
  }
  Field extension(std::string_view name) const { return (*this)["extensions"][name]; }

  std::size_t size() const { return value_ != nullptr && value_->IsArray() ? value_->Size() : 0; }
  Field at(std::size_t index) const { return Field(index < size() ? value_->Begin() + index : nullptr); }
  std::vector<Field> items() const {
    return list<Field>([](Field item) { return item; });
  }
  std::vector<std::size_t> indices() const {
    return list<std::size_t>([](Field item) { return item.whole(); });
  }
  std::vector<float> numbers() const {
    return list<float>([](Field item) { return item.number(0.0F); });
  }

  /// Always fits a float.
  template <std::floating_point Number>
  Number number(Number fallback) const {
    return value_ != nullptr ? static_cast<Number>(std::clamp(value_->GetDouble(), -3e38, 3e38)) : fallback;
  }
  template <int N, class Number>
  glm::vec<N, Number> vector(glm::vec<N, Number> fallback) const {
    for (int i = 0; i < N; ++i) fallback[i] = at(i).number(fallback[i]);
    return fallback;
  }
  int integer(int fallback = -1) const { return static_cast<int>(number<double>(fallback)); }
  std::size_t whole() const { return static_cast<std::size_t>(number(0.0)); }
  std::optional<std::size_t> index() const { return value_ != nullptr ? std::optional(whole()) : std::nullopt; }
  bool boolean(bool fallback) const { return value_ != nullptr ? value_->GetBool() : fallback; }
  std::string_view text() const {
    return value_ != nullptr ? std::string_view(value_->GetString(), value_->GetStringLength()) : "";
  }
  /// For names, which end up in messages.
  std::string string() const { return one_line(text()); }

 private:
  template <class Item, class Convert>
  std::vector<Item> list(const Convert& convert) const {
    std::vector<Item> converted(size());
    for (std::size_t i = 0; i < converted.size(); ++i) converted[i] = convert(at(i));
    return converted;
  }

  const rapidjson::Value* value_ = nullptr;
};

}  // namespace sheer::models::gltf
