#pragma once

#include <functional>
#include <list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "apps/options/values.h"

namespace sheer::options {

enum ExitCode { kDone = 0, kFailed = 1, kWrongUsage = 2 };

/// A setting, or an argument that has no flag. The parser, Python's keywords, `--help`, the man page and completion all
/// read this.
struct Option {
  std::string name;        ///< "--output"; empty for an argument.
  std::string short_name;  ///< "-o", or empty.
  std::string value_name;  ///< Empty for a switch. FILE and OUT complete as files, DIR as folders.
  std::string help;
  std::string heading;
  std::vector<std::string> choices;
  bool is_required = false;
  bool repeats = false;
  bool takes_picture = false;  ///< From a client that has pictures in memory.
  std::function<void(const Value&)> read;
  std::vector<Value> given;  ///< What `set` has taken.

  bool is_switch() const { return value_name.empty(); }
  /// `max_pixels` for `--max-pixels`: its name in messages, and in clients other than the command.
  std::string keyword() const;

  Option& required(bool yes = true);
  /// For a number; both ends are allowed.
  Option& range(double least, double most);
  /// Reads `value` into the option's variable; false leaves a switch out, and an option that repeats takes a list.
  /// Throws `UsageError`, with the option's name in the client's spelling.
  void set(const Value& value);
};

template <class T>
using Choices = std::vector<std::pair<std::string, T>>;

struct Example {
  std::string what, command_line;
};

/// One command: what it says of itself, its options, and what it does.
struct Command {
  std::string name;         ///< As typed after the program's name: "render", "texture bleed".
  std::string summary;      ///< One line, with no full stop.
  std::string description;  ///< Whole sentences. A line break starts a paragraph.
  std::vector<Example> examples;
  /// Called once every option is read; returns the exit code. A command with subcommands has none.
  std::function<int()> run;
  bool is_hidden = false;  ///< From the help and completion: it is for the program's own use.

  std::string heading = "Options";  ///< In the help, of the options that are added from now on.
  std::list<Option> options;
  std::list<Command> subcommands;

  /// A place for the options' values that lives as long as the command.
  template <class Settings>
  Settings& settings() {
    const auto made = std::make_shared<Settings>();
    kept_.push_back(made);
    return *made;
  }

  /// `names` is "--output" or "-o,--output". `value` is of any type that `read_value` takes; a vector repeats.
  template <class T>
  Option& option(const std::string& names, std::string value_name, T& value, std::string help) {
    Option& added = add(names, std::move(value_name), std::move(help));
    added.read = [&value](const Value& given) { read_value(given, value); };
    added.repeats = requires { value.emplace_back(); };
    return added;
  }

  /// A flag whose value `read` takes.
  Option& option_read_by(const std::string& names, std::string value_name, std::function<void(const Value&)> read,
                         std::string help) {
    Option& added = add(names, std::move(value_name), std::move(help));
    added.read = std::move(read);
    return added;
  }

  /// A required word with no flag. A vector takes all the words that are left.
  template <class T>
  Option& argument(std::string value_name, T& value, std::string help) {
    return option("", std::move(value_name), value, std::move(help)).required();
  }

  /// A switch, which sets `value`.
  Option& flag(const std::string& names, bool& value, std::string help);

  /// One word of several, which the help lists. `value` is a `T`, an optional one, or a vector of them.
  template <class T, class Variable>
  Option& choice(const std::string& names, std::string value_name, Variable& value, Choices<T> choices,
                 std::string help) {
    Option& added = add(names, std::move(value_name), std::move(help));
    for (const auto& entry : choices) added.choices.push_back(entry.first);
    added.repeats = requires { value.emplace_back(); };
    added.read = [&value, &added, choices](const Value& given) {
      const T& chosen = choices[find_word(given, added.choices)].second;
      if constexpr (requires { value.emplace_back(); }) {
        value.push_back(chosen);
      } else {
        value = chosen;
      }
    };
    return added;
  }

  Command& subcommand(const std::string& word);

  /// The option of that long name, or null.
  Option* find(std::string_view long_name);
  /// The option that has that `keyword`, or null.
  Option* find_keyword(std::string_view keyword);
  /// Whether that option was given.
  bool has(std::string_view long_name) const;
  /// Drops a flag that came with a group and means nothing here.
  void remove(std::string_view long_name);
  /// The last word of `name`.
  std::string word() const;

 private:
  Option& add(const std::string& names, std::string value_name, std::string help);
  std::vector<std::shared_ptr<void>> kept_;
};

}  // namespace sheer::options
