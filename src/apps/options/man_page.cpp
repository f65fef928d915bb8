#include <fmt/format.h>

#include <map>

#include "apps/options/help.h"

namespace sheer::options {
namespace {

/// One line of roff that shows `text` as it is, whatever it starts with.
std::string roff(std::string_view text) {
  std::string line = "\\&";
  for (const char letter : text) {
    switch (letter) {
      case '\\':
        line += "\\e";
        break;
      case '-':
        line += "\\-";
        break;
      case '\'':
        line += "\\(aq";
        break;
      case '\n':
        line += "\n.PP\n\\&";
        break;
      default:
        line += letter;
    }
  }
  return line + '\n';
}

std::string roff_examples(const Command& command) {
  std::string text;
  for (const auto& [what, command_line] : command.examples) {
    text += ".PP\n" + roff(what + ":") + ".RS\n.EX\n" + roff(command_line) + ".EE\n.RE\n";
  }
  return text;
}

/// For each flag's label and help, the command under which it is described.
using Described = std::map<std::string, std::string>;

/// Flags that an earlier command has too are only named.
std::string roff_options(const Command& command, Described& described) {
  std::string text;
  std::map<std::string, std::vector<std::string>> repeated;
  for (const Option& option : command.options) {
    const auto [first, is_new] = described.try_emplace(label(option) + explanation(option), full_name(command));
    if (is_new || option.name.empty()) {
      text += ".TP\n.B " + roff(label(option)) + roff(explanation(option) + ".");
    } else {
      repeated[first->second].push_back(option.name);
    }
  }
  for (const auto& [earlier, names] : repeated) {
    text += ".PP\n" + roff(fmt::format("As for {}: {}.", earlier, join(names, ", ")));
  }
  return text;
}

}  // namespace

std::string man_page(const Command& program) {
  std::string page = ".TH SHEER 1 \"\" \"sheer " SHEER_VERSION "\" \"User Commands\"\n.nh\n.ad l\n";
  page += ".SH NAME\nsheer \\- " + program.summary + "\n.SH SYNOPSIS\n.nf\n";
  for (const Command* command : all_commands(program)) {
    if (command->run) page += roff(usage_line(*command));
  }
  page += ".fi\n.SH DESCRIPTION\n" + roff(program.description) + ".SH COMMANDS\n";
  Described described;
  for (const Command* command : all_commands(program)) {
    if (command == &program) continue;
    page += ".SS " + roff(usage_line(*command)) + roff(command->summary + ". " + command->description);
    page += roff_options(*command, described) + roff_examples(*command);
  }
  return page + ".SH SEE ALSO\nThe whole manual is installed as Markdown, under share/doc/sheer.\n";
}

}  // namespace sheer::options
