// A JavaScript object's properties, into the table of settings that the command's flags fill too.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "apps/options/command.h"
#include "formats/json/document.h"

namespace sheer::js {

/// `maxPixels` for `max_pixels`.
std::string property_name(std::string_view keyword);

/// For `spell_settings_with`: `maxPixels`, or `light: "traced"`.
std::string spell_as_property(std::string_view name, std::string_view value);

/// The pictures that were given as bytes, by the name of their property.
using Pictures = std::map<std::string, options::Value::Picture>;

/// Null is as good as left out, and `{}` stands for the property's entry in `pictures`. Throws `UsageError`.
void set_properties(options::Command& command, const json::Value& object, const Pictures& pictures);

/// The table as JSON, from which the TypeScript types are made.
std::string describe(const options::Command& command);

}  // namespace sheer::js
