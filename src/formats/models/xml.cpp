#include "formats/models/xml.h"

#include <expat.h>
#include <cstdint>
#include <exception>
#include <memory>
#include <string_view>
#include <utility>

#include "base/fail.h"
#include "formats/models/input.h"

namespace sheer::models {
namespace {

struct XmlParse {
  /// An exception must not pass through the library's frames.
  template <class Work>
  static void call(void* user, const Work& work) {
    XmlParse& parse = *static_cast<XmlParse*>(user);
    if (parse.failure) return;
    try {
      work(parse);
    } catch (...) {
      parse.failure = std::current_exception();
      XML_StopParser(parse.parser.get(), XML_FALSE);
    }
  }

  static void start(void* user, const char* name, const char** attributes) {
    call(user, [&](XmlParse& parse) {
      if (++parse.depth > parse.limits.nesting)
        fail("nested deeper than the limit of {} (`max_nesting`)", parse.limits.nesting);
      parse.handlers.start(name, {attributes});
    });
  }

  static void end(void* user, const char* name) {
    call(user, [&](XmlParse& parse) {
      --parse.depth;
      if (parse.handlers.end) parse.handlers.end(name);
    });
  }

  static void text(void* user, const char* first, int count) {
    call(user, [&](XmlParse& parse) { parse.handlers.text({first, static_cast<std::size_t>(count)}); });
  }

  const Limits& limits;
  const XmlHandlers& handlers;
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser{XML_ParserCreate(nullptr), XML_ParserFree};
  std::uint64_t depth = 0;
  std::exception_ptr failure{};
};

}  // namespace

std::string_view XmlAttributes::operator[](std::string_view name) const {
  for (const char** item = items; *item != nullptr; item += 2) {
    if (local_name(item[0]) == name) return item[1];
  }
  return {};
}

void parse_xml(ByteSource source, const Limits& limits, const XmlHandlers& handlers) {
  XmlParse parse{limits, handlers};
  XML_Parser parser = parse.parser.get();
  if (parser == nullptr) throw std::bad_alloc();
  XML_SetUserData(parser, &parse);
  XML_SetElementHandler(parser, XmlParse::start, XmlParse::end);
  if (handlers.text) XML_SetCharacterDataHandler(parser, XmlParse::text);

  Input input(std::move(source));
  while (!input.peek(1).empty() && std::string_view(" \t\r\n").find(input.peek(1)) != std::string_view::npos)
    input.take(1);
  for (bool is_last = false; !is_last;) {
    const std::string_view piece = input.take(1 << 20);
    is_last = piece.empty();
    if (XML_Parse(parser, piece.data(), static_cast<int>(piece.size()), is_last ? 1 : 0) == XML_STATUS_OK) continue;
    in_context(fmt::format("line {}", XML_GetCurrentLineNumber(parser)), [&] {
      if (parse.failure) std::rethrow_exception(parse.failure);
      fail("the XML is {}: {}", is_last ? "cut short" : "damaged", XML_ErrorString(XML_GetErrorCode(parser)));
    });
  }
}

}  // namespace sheer::models
