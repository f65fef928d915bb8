#include <fmt/format.h>

#include <algorithm>

#include "apps/options/help.h"

namespace sheer::options {
namespace {

bool takes_file(const Option& option) { return option.value_name == "FILE" || option.value_name == "OUT"; }
bool takes_folder(const Option& option) { return option.value_name == "DIR"; }

std::vector<std::string> names_of(const Option& option) {
  if (option.short_name.empty()) return {option.name};
  return {option.short_name, option.name};
}

/// What may come next where no flag waits for its value. If nothing is listed, a file may.
std::vector<std::string> next_words(const Command& command) {
  std::vector<std::string> words;
  for (const Command& subcommand : command.subcommands) {
    if (!subcommand.is_hidden) words.push_back(subcommand.word());
  }
  for (const Option& option : command.options) {
    if (option.name.empty()) words.insert(words.end(), option.choices.begin(), option.choices.end());
  }
  return words;
}

std::string bash_case(const Command& command) {
  std::vector<std::string> flags{"--help"};
  std::string values;
  for (const Option& option : command.options) {
    if (option.name.empty()) continue;
    flags.push_back(option.name);
    if (option.value_name.empty()) continue;
    const std::string reply = takes_file(option)     ? "kind=-f"
                              : takes_folder(option) ? "kind=-d"
                                                     : fmt::format("kind= words='{}'", join(option.choices, " "));
    values += fmt::format("        {}) {} ;;\n", join(names_of(option), "|"), reply);
  }
  const std::vector<std::string> words = next_words(command);
  return fmt::format(R"(    '{} '*)
      case $previous in
{}        *) if [[ $current == -* ]]; then words='{}'; else {}; fi ;;
      esac ;;
)",
                     full_name(command), values, join(flags, " "),
                     words.empty() ? "kind=-f" : fmt::format("words='{}'", join(words, " ")));
}

std::string bash_function(const Command& program) {
  std::string cases;
  for (const Command* command : all_commands(program)) cases.insert(0, bash_case(*command));  // the longest name first
  return fmt::format(R"(_sheer_complete() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} line='sheer ' kind= words= word i
  for ((i = 1; i < COMP_CWORD; i++)); do line+="${{COMP_WORDS[i]}} "; done
  case $line in
{}  esac
  COMPREPLY=()
  while IFS= read -r word; do COMPREPLY+=("$word"); done < <(
    if [[ $kind ]]; then compgen $kind -- "$current"; else compgen -W "$words" -- "$current"; fi
  )
}}
complete -o filenames -F _sheer_complete sheer
)",
                     cases);
}

/// In single quotes for zsh or fish, less the characters that either would read as syntax there.
std::string as_description(std::string text) {
  std::erase_if(text, [](char letter) { return std::string_view("'\\[]:\"$`").find(letter) != std::string::npos; });
  return text;
}

std::string zsh_specification(const Option& option) {
  std::string value;
  if (!option.value_name.empty()) {
    const std::string action = !option.choices.empty()                     ? "(" + join(option.choices, " ") + ")"
                               : takes_folder(option)                      ? "_files -/"
                               : takes_file(option) || option.name.empty() ? "_files"
                                                                           : " ";
    value = fmt::format(":{}:{}", as_description(option.value_name), action);
  }
  if (option.name.empty()) return fmt::format(" '{}{}'", option.repeats ? "*" : "", value);
  std::string text;
  for (const std::string& name : names_of(option)) {
    text += fmt::format(" \\\n    '{}[{}]{}'", name, as_description(option.help), value);
  }
  return text;
}

std::string zsh_function(const Command& command) {
  std::string name = "_" + full_name(command);
  std::ranges::replace(name, ' ', '_');
  std::string body;
  if (command.subcommands.empty()) {
    body = "  _arguments --help";
    for (const Option& option : command.options) body += zsh_specification(option);
  } else {
    body = "  local -a names=(";
    for (const Command& one : command.subcommands) {
      if (!one.is_hidden) body += fmt::format("\n    '{}:{}'", one.word(), as_description(one.summary));
    }
    body += fmt::format(R"()
  ((CURRENT == 2)) && {{ _describe command names; return; }}
  shift words
  ((CURRENT--))
  (($+functions[{0}_$words[1]])) && {0}_$words[1])",
                        name);
  }
  return fmt::format("{}() {{\n{}\n}}\n", name, body);
}

std::string fish_lines(const Command& command) {
  const std::string complete = fmt::format("complete -c sheer -n '__sheer_is {}'", command.name);
  std::string lines;
  if (const std::vector<std::string> words = next_words(command); !words.empty()) {
    lines += fmt::format("complete -c sheer -n '__sheer_is_exactly {}' -f -a '{}'\n", command.name, join(words, " "));
  }
  for (const Option& option : command.options) {
    if (option.name.empty()) continue;
    lines += fmt::format("{} -l {} -d '{}'", complete, option.name.substr(2), as_description(option.help));
    if (!option.short_name.empty()) lines += " -s " + option.short_name.substr(1);
    if (takes_file(option) || takes_folder(option)) {
      lines += " -r";
    } else if (!option.value_name.empty()) {
      lines += fmt::format(" -x -a '{}'", join(option.choices, " "));
    }
    lines += '\n';
  }
  return lines;
}

constexpr const char* kFishConditions = R"(function __sheer_is
    string match -q -- "$argv *" (string join ' ' -- (commandline -opc)[2..] '')
end
function __sheer_is_exactly
    set -l words (commandline -opc)[2..]
    test "$words" = "$argv"
end
)";

}  // namespace

std::string completion_script(const Command& program, Shell shell) {
  if (shell == Shell::bash) return bash_function(program);
  const bool zsh = shell == Shell::zsh;
  std::string script = zsh ? "#compdef sheer\n" : kFishConditions;
  for (const Command* command : all_commands(program)) script += zsh ? zsh_function(*command) : fish_lines(*command);
  // zsh either loads the file as the body of _sheer, or is told to read it.
  return zsh ? script + "if [[ $funcstack[1] == _sheer ]]; then _sheer; else compdef _sheer sheer; fi\n" : script;
}

}  // namespace sheer::options
