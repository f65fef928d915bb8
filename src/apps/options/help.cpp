#include "apps/options/help.h"

#include <fmt/format.h>

#include <algorithm>

namespace sheer::options {
namespace {

constexpr std::size_t kPageWidth = 100;

/// Breaks `text` into lines that start at column `indent`; the first is taken to be there already.
std::string wrap(std::string_view text, std::size_t indent) {
  std::string lines;
  std::size_t column = indent;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of(" \n", start), text.size());
    const bool paragraph = start > 0 && text[start - 1] == '\n';
    if (paragraph || (column > indent && column + 1 + end - start > kPageWidth)) {
      lines += fmt::format("{}{:{}}", paragraph ? "\n\n" : "\n", "", indent);
      column = indent;
    } else if (column > indent) {
      lines += ' ';
      ++column;
    }
    lines += text.substr(start, end - start);
    column += end - start;
    start = end + 1;
  }
  return lines + '\n';
}

std::string row(std::string_view term, std::size_t width, std::string_view text) {
  return fmt::format("  {:<{}}  {}", term, width, wrap(text, width + 4));
}

std::string list_subcommands(const Command& command) {
  if (command.subcommands.empty()) return "";
  std::size_t width = 0;
  for (const Command& one : command.subcommands) width = std::max(width, one.is_hidden ? 0 : one.word().size());
  std::string text = "\nCommands:\n";
  for (const Command& one : command.subcommands) {
    if (!one.is_hidden) text += row(one.word(), width, one.summary);
  }
  return text;
}

std::string list_options(const Command& command) {
  std::size_t width = 0;
  std::vector<std::string> headings;
  for (const Option& option : command.options) {
    width = std::max(width, label(option).size());
    if (std::ranges::count(headings, option.heading) == 0) headings.push_back(option.heading);
  }
  std::string text;
  for (const std::string& heading : headings) {
    text += fmt::format("\n{}:\n", heading);
    for (const Option& option : command.options) {
      if (option.heading == heading) text += row(label(option), width, explanation(option));
    }
  }
  return text;
}

}  // namespace

std::string help_text(const Command& command) {
  std::string text = fmt::format("{}\n\nUsage: {}\n", command.summary, usage_line(command));
  if (!command.description.empty()) text += '\n' + wrap(command.description, 0);
  text += list_subcommands(command) + list_options(command);
  if (!command.examples.empty()) text += "\nExamples:\n";
  for (const Example& example : command.examples) {
    text += fmt::format("  # {}\n  {}\n", example.what, example.command_line);
  }
  if (!command.subcommands.empty()) {
    text += fmt::format("\n'{} COMMAND --help' describes one command.\n", full_name(command));
  }
  return text;
}

std::string full_name(const Command& command) { return command.name.empty() ? "sheer" : "sheer " + command.name; }

std::string usage_line(const Command& command) {
  std::string line = full_name(command);
  if (!command.subcommands.empty()) return line + " COMMAND ...";
  bool has_more = false;
  for (const Option& option : command.options) {
    if (option.name.empty()) {
      line += option.is_required ? " " + label(option) : fmt::format(" [{}]", label(option));
    } else if (option.is_required) {
      line += fmt::format(" {} {}", option.short_name.empty() ? option.name : option.short_name, option.value_name);
    } else {
      has_more = true;
    }
  }
  return has_more ? line + " [options]" : line;
}

std::string label(const Option& option) {
  if (option.name.empty()) return option.value_name + (option.repeats ? "..." : "");
  const std::string names = option.short_name.empty() ? option.name : option.short_name + ", " + option.name;
  return option.value_name.empty() ? names : names + " " + option.value_name;
}

std::string explanation(const Option& option) {
  return option.choices.empty() ? option.help : fmt::format("{}. One of: {}", option.help, join(option.choices, ", "));
}

std::vector<const Command*> all_commands(const Command& command) {
  std::vector<const Command*> commands{&command};
  for (const Command& subcommand : command.subcommands) {
    if (subcommand.is_hidden) continue;
    for (const Command* one : all_commands(subcommand)) commands.push_back(one);
  }
  return commands;
}

}  // namespace sheer::options
