#include "base/words.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "base/fail.h"

namespace sheer {
namespace {

// No word that people mean is longer, and a file may hold a "word" of any length.
constexpr std::size_t kLongestWord = 80;
constexpr std::size_t kMostWordsListed = 48;

/// The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`, or into any part of it.
std::size_t edit_distance(std::string_view a, std::string_view b, bool any_part = false) {
  std::vector<std::size_t> two_back(b.size() + 1), last(b.size() + 1), row(b.size() + 1);
  if (!any_part) std::iota(last.begin(), last.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) row[j] = std::min(row[j], two_back[j - 2] + 1);
    }
    two_back.swap(last);
    last.swap(row);
  }
  return any_part ? std::ranges::min(last) : last.back();
}

/// From 0 for the same word. Above 1, a suggestion would mislead.
double unlikeness(const std::string& typed, const std::string& known) {
  const auto [shorter, longer] = std::minmax(typed, known, [](auto& a, auto& b) { return a.size() < b.size(); });
  const double edits = static_cast<double>(edit_distance(typed, known)) / (1 + static_cast<double>(longer.size()) / 4);
  const bool abbreviates = shorter.size() >= 3 && longer.find(shorter) != std::string::npos;
  return abbreviates ? std::min(edits, 1 - 0.1 * static_cast<double>(shorter.size()) / longer.size()) : edits;
}

}  // namespace

std::string fold_word(std::string_view word) {
  std::string folded;
  for (const char c : word) {
    if (c != ' ' && c != '-' && c != '_') folded += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  }
  return folded;
}

std::string did_you_mean(std::string_view word, std::span<const std::string_view> known) {
  const std::string typed = fold_word(word.substr(0, kLongestWord));
  std::vector<double> scores;
  for (const std::string_view name : known)
    scores.push_back(unlikeness(typed, fold_word(name.substr(0, kLongestWord))));
  const auto best = std::ranges::min_element(scores);
  return best != scores.end() && *best <= 1 ? fmt::format("did you mean \"{}\"?", known[best - scores.begin()]) : "";
}

std::string list_nearest(std::string_view word, std::vector<std::string_view> known) {
  constexpr std::size_t kListed = 5;
  if (known.empty()) return "there are no names";
  std::string typed = fold_word(word.substr(0, kLongestWord));
  std::erase(typed, '*');
  std::ranges::stable_sort(known, {}, [&](std::string_view name) {
    const std::string folded = fold_word(name.substr(0, kLongestWord));
    return std::pair(edit_distance(typed, folded, true), unlikeness(typed, folded));
  });
  known.resize(std::min(known.size(), kListed));
  return fmt::format("the nearest names are: {}", fmt::join(known, ", "));
}

std::string suggest_word(std::string_view word, std::span<const std::string_view> known) {
  if (known.empty()) return "there are none";
  if (std::string question = did_you_mean(word, known); !question.empty()) return question;
  const auto listed = known.first(std::min(known.size(), kMostWordsListed));
  return fmt::format("expected one of: {}{}", fmt::join(listed, ", "), listed.size() < known.size() ? ", ..." : "");
}

bool matches_pattern(std::string_view text, std::string_view pattern) {
  // After a mismatch, the latest star takes one more byte. No earlier star needs to be tried again.
  std::size_t at = 0, star = pattern.npos, taken = 0;
  for (std::size_t i = 0; i < text.size();) {
    if (at < pattern.size() && pattern[at] == '*') {
      star = at++, taken = i;
    } else if (at < pattern.size() && (pattern[at] == '?' || pattern[at] == text[i])) {
      ++at, ++i;
    } else if (star == pattern.npos) {
      return false;
    } else {
      at = star + 1, i = ++taken;
    }
  }
  return pattern.find_first_not_of('*', at) == pattern.npos;
}

std::size_t find_word(std::string_view kind, std::string_view word, std::span<const std::string_view> known) {
  auto found = std::ranges::find(known, word);
  if (found == known.end()) found = std::ranges::find(known, fold_word(word), fold_word);
  if (found == known.end()) fail("unknown {} \"{:.{}}\"; {}", kind, word, kLongestWord, suggest_word(word, known));
  return found - known.begin();
}

}  // namespace sheer
