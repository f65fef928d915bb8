#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "base/fail.h"
#include "base/text.h"
#include "formats/models/input.h"
#include "formats/models/model_loading.h"

namespace sheer::models::obj {

/// The statements of an OBJ or an MTL: its lines, with those that end in a backslash joined to the next.
class Statements {
 public:
  /// `file` is for messages, and empty for the model's own.
  Statements(Input& input, Loading& loading, std::string file)
      : input_(input), loading_(loading), file_(std::move(file)) {
    input.expect_text();
  }

  /// The next that is not blank or a comment, as its first word in lower case and the rest. False at the end.
  /// ZBrush's `#MRGB` counts as a statement.
  bool next(std::string_view& keyword, std::string_view& rest) {
    while (input_.take_line(rest)) {
      if (rest.find('\0') != std::string_view::npos) refuse_zeros(rest);
      rest = trimmed(rest);
      if (rest.empty() || (rest[0] == '#' && !rest.starts_with("#MRGB "))) continue;
      if (rest.back() == '\\') join(rest);
      if (rest.starts_with("\xEF\xBB\xBF")) rest.remove_prefix(3);  // of files that were joined
      keyword = take_word(rest);
      if (keyword.size() > 2 || (!keyword.empty() && keyword[0] < 'a')) keyword = lower_case_ = ascii_lower(keyword);
      return true;
    }
    return false;
  }

  std::uint64_t line() const { return input_.line_number(); }
  void warn(std::string_view cause) const { loading_.warn_of_line(file_, line(), cause); }

 private:
  /// A download or a disk that fails leaves zeros where the text should be. Writers leave a few too: one that ends a C
  /// string, or those that pad a name.
  void refuse_zeros(std::string_view text) const {
    const std::size_t most = input_.line_end().empty() ? 3 : 255;
    if (text.find(std::string(most + 1, '\0')) == std::string_view::npos) return;
    fail("{}{}line {}: the file is cut short or damaged: NUL bytes stand where its text should be", file_,
         file_.empty() ? "" : ": ", line());
  }

  void join(std::string_view& rest) {
    joined_ = rest;
    while (joined_.ends_with('\\') && input_.take_line(rest)) {
      joined_.back() = ' ';
      joined_ += trimmed(rest);
    }
    rest = joined_;
  }

  Input& input_;
  Loading& loading_;
  std::string file_, joined_, lower_case_;
};

/// Whether nothing but a comment is left.
inline bool is_done(std::string_view rest) {
  skip_blanks(rest);
  return rest.empty() || rest[0] == '#';
}

/// The rest of a statement as a name, which may hold spaces: without a comment after it, or quotes around it.
inline std::string name_of(std::string_view rest) {
  rest = trimmed(rest);
  rest = trimmed(rest.substr(0, std::min(rest.find(" # "), rest.find("\t#"))));
  const bool is_quoted = rest.size() >= 2 && rest.front() == '"' && rest.find('"', 1) == rest.size() - 1;
  return std::string(is_quoted ? rest.substr(1, rest.size() - 2) : rest);
}

}  // namespace sheer::models::obj
