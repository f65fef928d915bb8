#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace sheer {

/// A name that people type, and what it stands for.
template <class T>
struct Word {
  std::string_view name;
  T value;
};

/// In lower case, with no spaces, hyphens or underscores: `Alpha-Test` and `alpha_test` fold to the same.
std::string fold_word(std::string_view word);

/// `did you mean "color"?` if one of `known` is near `word`, and else nothing.
std::string did_you_mean(std::string_view word, std::span<const std::string_view> known);

/// `the nearest names are: a, b, c`, for the few of `known` that are most like `word`.
std::string list_nearest(std::string_view word, std::vector<std::string_view> known);

/// The end of a message about the unknown `word`: that question, or else `expected one of: a, b, c`.
std::string suggest_word(std::string_view word, std::span<const std::string_view> known);

/// Whether all of `text` fits `pattern`, in which `*` stands for any text and `?` for one byte.
bool matches_pattern(std::string_view text, std::string_view pattern);

/// Where `word` is in `known`, once both are folded. Throws `Error`: `unknown KIND "WORD"; ` and a suggestion.
std::size_t find_word(std::string_view kind, std::string_view word, std::span<const std::string_view> known);

/// The same for a table of `Word`s.
template <class Words>
auto parse_word(std::string_view kind, std::string_view word, const Words& words) {
  std::vector<std::string_view> names;
  names.reserve(std::size(words));
  for (const auto& known : words) names.push_back(known.name);
  return words[find_word(kind, word, names)].value;
}

/// The first name that the table has for `value`.
template <class T, class Words>
std::string_view name_in(const Words& words, const T& value) {
  for (const auto& word : words) {
    if (word.value == value) return word.name;
  }
  return {};
}

}  // namespace sheer
