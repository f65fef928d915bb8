#pragma once

#include <functional>
#include <string_view>

#include "base/byte_source.h"
#include "sheer/limits.h"

namespace sheer::models {

/// An element's attributes, as names and values in turn.
struct XmlAttributes {
  /// By its name without the prefix. Empty if there is none.
  std::string_view operator[](std::string_view name) const;

  const char** items;
};

/// A name without its prefix.
inline std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

struct XmlHandlers {
  std::function<void(std::string_view name, XmlAttributes)> start;
  std::function<void(std::string_view name)> end{};
  std::function<void(std::string_view)> text{};  // which may come in pieces
};

/// Streams `source` through the handlers. Throws `Error` with the line, also for one from a handler.
void parse_xml(ByteSource source, const Limits& limits, const XmlHandlers& handlers);

}  // namespace sheer::models
