#include "base/fail.h"

#include <algorithm>
#include <atomic>

#include "base/text.h"

namespace sheer {
namespace {

std::atomic<SettingSpeller> client_speller = nullptr;

/// `format`, with each `name` or `name=value` in the client's spelling. Other words in backquotes stay.
std::string with_settings_spelled(std::string_view format, SettingSpeller speller) {
  std::string spelled;
  while (true) {
    const std::size_t open = format.find('`'), close = format.find('`', open + 1);
    if (open == std::string_view::npos || close == std::string_view::npos) return spelled.append(format);
    const std::string_view quoted = format.substr(open + 1, close - open - 1);
    const std::string_view name = quoted.substr(0, quoted.find('='));
    if (name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string_view::npos) {
      spelled.append(format.substr(0, open));
      spelled += speller(name, quoted.substr(std::min(name.size() + 1, quoted.size())));
    } else {
      spelled.append(format.substr(0, close + 1));
    }
    format.remove_prefix(close + 1);
  }
}

}  // namespace

void throw_error(std::string line) {
  line = one_line(line);
  line.erase(line.find_last_not_of(' ') + 1);
  throw Error(line);
}

void spell_settings_with(SettingSpeller speller) { client_speller = speller; }

std::string format_message(fmt::string_view format, fmt::format_args args) {
  const SettingSpeller speller = client_speller;
  if (speller == nullptr) return fmt::vformat(format, args);
  return fmt::vformat(with_settings_spelled({format.data(), format.size()}, speller), args);
}

std::string out_of_memory() {
  return message("out of memory; lower `size`, or refuse such files with `max_triangles` and `max_texture_bytes`");
}

}  // namespace sheer
