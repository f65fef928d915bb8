#include "apps/options/command.h"

#include <fmt/format.h>

#include <algorithm>

#include "base/fail.h"

namespace sheer::options {

Option& Option::required(bool yes) {
  is_required = yes;
  return *this;
}

Option& Option::range(double least, double most) {
  read = [least, most, read_any = std::move(read)](const Value& value) {
    read_any(value);
    double number = 0;
    read_value(value, number);
    if (number < least || number > most)
      throw UsageError(fmt::format("{} is not from {} to {}", value.text(), least, most));
  };
  return *this;
}

std::string Option::keyword() const {
  std::string word = name.empty() ? name : name.substr(2);
  std::ranges::replace(word, '-', '_');
  return word;
}

void Option::set(const Value& value) {
  if (const auto* list = value.as<Value::List>(); list != nullptr && repeats) {
    for (const Value& item : *list) set(item);
    return;
  }
  try {
    if (is_switch() && find_word(value, {"off", "on"}) == 0) return;
    read(value);
  } catch (const UsageError& error) {
    std::string place = name.empty() ? value_name : format_message("`" + keyword() + "`", {});
    if (place.ends_with('=')) place.pop_back();
    throw UsageError(fmt::format("{}: {}", place, error.what()));
  }
  given.push_back(value);
}

Option& Command::flag(const std::string& names, bool& value, std::string help) {
  Option& added = add(names, "", std::move(help));
  added.read = [&value](const Value&) { value = true; };
  return added;
}

Command& Command::subcommand(const std::string& word) {
  Command& added = subcommands.emplace_back();
  added.name = name.empty() ? word : name + " " + word;
  return added;
}

Option* Command::find(std::string_view long_name) {
  const auto found = std::ranges::find(options, long_name, &Option::name);
  return found == options.end() ? nullptr : &*found;
}

Option* Command::find_keyword(std::string_view keyword) {
  return keyword.find('-') == std::string_view::npos ? find(spell_as_flag(keyword, "")) : nullptr;
}

bool Command::has(std::string_view long_name) const {
  return std::ranges::any_of(options, [&](const Option& one) { return one.name == long_name && !one.given.empty(); });
}

void Command::remove(std::string_view long_name) {
  options.remove_if([&](const Option& one) { return one.name == long_name; });
}

std::string Command::word() const { return name.substr(name.rfind(' ') + 1); }

Option& Command::add(const std::string& names, std::string value_name, std::string help) {
  Option& added = options.emplace_back();
  const std::size_t comma = names.find(',');
  if (comma != std::string::npos) added.short_name = names.substr(0, comma);
  added.name = names.substr(comma + 1);
  added.value_name = std::move(value_name);
  added.help = std::move(help);
  added.heading = names.empty() ? "Arguments" : heading;
  return added;
}

}  // namespace sheer::options
