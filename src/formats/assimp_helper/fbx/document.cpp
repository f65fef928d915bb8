#include "formats/assimp_helper/fbx/document.h"

#include <algorithm>

#include "base/text.h"

namespace sheer::assimp_helper::fbx {
namespace {

/// A property's record has its name, two words for its type, and its flags before that.
constexpr std::size_t kFirstValue = 4;

/// It is "Class::name" in text, and "name", 0, 1, "Class" in binary.
std::string name_of(const Value& label) {
  const std::string_view text = label.text();
  if (label.is_binary) return std::string(text.substr(0, text.find('\0')));
  return std::string(text.substr(text.find("::") == std::string_view::npos ? 0 : text.find("::") + 2));
}

}  // namespace

Properties::Properties(const Record& owner, const Properties* defaults) : defaults_(defaults) {
  for (const Record& property : owner["Properties70"].children) {
    if (property.values.size() > kFirstValue) records_[ascii_lower(property.value().text())] = &property;
  }
}

bool Properties::states(std::string_view name) const { return records_.contains(ascii_lower(name)); }

const Record* Properties::find(std::string_view name) const {
  if (const auto found = records_.find(ascii_lower(name)); found != records_.end()) return found->second;
  return defaults_ != nullptr ? defaults_->find(name) : nullptr;
}

glm::dvec3 Properties::vector(std::string_view name, glm::dvec3 fallback) const {
  const Record* record = find(name);
  if (record == nullptr) return fallback;
  const auto at = [&](std::size_t i) { return record->values[kFirstValue + i].number(); };
  return record->values.size() >= kFirstValue + 3 ? glm::dvec3(at(0), at(1), at(2)) : glm::dvec3(at(0));
}

int Properties::choice(std::string_view name, int fallback) const {
  return static_cast<int>(std::clamp(number(name, fallback), -1e6, 1e6));
}

std::string_view Properties::text(std::string_view name) const {
  const Record* record = find(name);
  return record != nullptr ? record->value(kFirstValue).text() : "";
}

std::vector<const Object*> Object::sources_of(std::string_view wanted_type, std::string_view wanted_subtype) const {
  std::vector<const Object*> found;
  for (const auto& [object, property] : sources) {
    if (property.empty() && object->type == wanted_type &&
        (wanted_subtype.empty() || object->subtype == wanted_subtype))
      found.push_back(object);
  }
  return found;
}

const Object* Object::source_at(std::string_view property, std::string_view wanted_type) const {
  const std::string wanted = ascii_lower(property);
  for (const Connection& source : sources) {
    if (!wanted.empty() && source.property == wanted && source.object->type == wanted_type) return source.object;
  }
  return nullptr;
}

Document::Document(const Record& root)
    : settings(root["GlobalSettings"]), creator(root["FBXHeaderExtension"]["Creator"].value().text()) {
  for (const Record& type : root["Definitions"].children)
    defaults_.try_emplace(type.value().text(), type["PropertyTemplate"]);

  by_id_[0] = {&root, "Model", {}, {}, {}, {}, {}};
  for (const Record& record : root["Objects"].children) {
    const auto [entry, is_new] = by_id_.try_emplace(record.value().integer());
    if (!is_new) continue;
    const Properties properties(record, &defaults_[record.name]);
    entry->second = {&record, record.name, record.value(2).text(), name_of(record.value(1)), properties, {}, {}};
    objects.push_back(&entry->second);
  }
  for (const Record& connection : root["Connections"].children) {
    const std::string_view kind = connection.value().text();  // from an object, to an object or to a property
    const auto from = by_id_.find(connection.value(1).integer()), to = by_id_.find(connection.value(2).integer());
    if ((kind != "OO" && kind != "OP") || from == by_id_.end() || to == by_id_.end()) continue;
    const std::string property = kind == "OP" ? ascii_lower(connection.value(3).text()) : "";
    to->second.sources.push_back({&from->second, property});
    from->second.destinations.push_back({&to->second, property});
  }
}

}  // namespace sheer::assimp_helper::fbx
