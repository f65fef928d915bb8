#include "properties.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include "formats/json/writer.h"

namespace sheer::js {
namespace {

options::Value value_of(const json::Value& given, const std::string& name) {
  if (given.is_boolean()) return given.boolean();
  if (given.is_string()) return given.string();
  if (given.is_number()) {
    // JavaScript has one type for whole numbers and others.
    const double number = given.number();
    const bool is_whole = number == std::trunc(number) && std::abs(number) <= 0x1p53;
    return is_whole ? options::Value(static_cast<std::int64_t>(number)) : options::Value(number);
  }
  if (!given.is_array()) throw options::UsageError(name + " must be a boolean, a number, a string or an array");
  options::Value::List items;
  for (const json::Value& item : given.items()) items.push_back(value_of(item, name));
  return items;
}

}  // namespace

std::string property_name(std::string_view keyword) {
  std::string name;
  for (std::size_t i = 0; i < keyword.size(); ++i) {
    if (keyword[i] == '_') continue;
    name += i > 0 && keyword[i - 1] == '_' ? static_cast<char>(std::toupper(keyword[i])) : keyword[i];
  }
  return name;
}

std::string spell_as_property(std::string_view name, std::string_view value) {
  if (value.empty()) return property_name(name);
  // A number, or a placeholder such as N, has no quotes.
  const bool is_word = std::isdigit(value[0]) == 0 && std::isupper(value[0]) == 0;
  return fmt::format("{0}: {1}{2}{1}", property_name(name), is_word ? "\"" : "", value);
}

void set_properties(options::Command& command, const json::Value& object, const Pictures& pictures) {
  const auto name_of = [](const options::Option& option) { return property_name(option.keyword()); };
  for (const json::Value& member : object.members()) {
    const std::string name = member.key();
    if (!object.find(name)) continue;
    const auto option = std::ranges::find(command.options, name, name_of);
    if (option == command.options.end()) {
      std::vector<std::string> known;
      std::ranges::transform(command.options, std::back_inserter(known), name_of);
      throw options::UsageError(fmt::format("there is no option \"{}\"{}", name, options::suggestion(name, known)));
    }
    if (option->is_switch() && !member.is_boolean()) throw options::UsageError(name + " must be true or false");
    const bool is_picture = option->takes_picture && member.is_object() && pictures.contains(name);
    option->set(is_picture ? options::Value(pictures.at(name)) : value_of(member, name));
  }
}

std::string describe(const options::Command& command) {
  json::Writer json;
  json.begin_array();
  for (const options::Option& option : command.options) {
    json.begin_object().field("name", property_name(option.keyword())).field("value", option.value_name);
    json.field("help", option.help).field("choices", option.choices).field("repeats", option.repeats);
    json.field("takes_picture", option.takes_picture).end_object();
  }
  return json.end_array().line();
}

}  // namespace sheer::js
