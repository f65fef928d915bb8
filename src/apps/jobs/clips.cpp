#include "apps/jobs/clips.h"

#include <algorithm>
#include <set>
#include <sstream>

#include "base/fail.h"
#include "base/words.h"

namespace sheer::jobs {
namespace {

std::vector<Clip> all_clips(const SceneInfo& info) {
  std::vector<Clip> clips;
  std::set<std::string> taken;
  for (const auto& [name, seconds] : info.animations) {
    const std::string number = std::to_string(clips.size());
    Clip clip{name.empty() || taken.contains(name) ? number : name, name, seconds};
    while (clip.name.empty() || !taken.insert(clip.name).second) clip.name += (clip.name.empty() ? "" : "_") + number;
    clips.push_back(std::move(clip));
  }
  return clips;
}

/// A name comes before a number, and both before a pattern.
std::vector<std::size_t> clips_matching(const std::vector<Clip>& clips, const std::string& word, bool may_be_pattern) {
  for (const bool by_name : {true, false}) {
    for (std::size_t i = 0; i < clips.size(); ++i) {
      if (word == (by_name ? clips[i].name : std::to_string(i))) return {i};
    }
  }
  std::vector<std::size_t> matches;
  for (std::size_t i = 0; may_be_pattern && i < clips.size(); ++i) {
    if (word == "all" || matches_pattern(clips[i].name, word)) matches.push_back(i);
  }
  return matches;
}

}  // namespace

std::vector<Clip> choose_clips(const SceneInfo& info, const std::string& wanted) {
  const std::vector<Clip> all = all_clips(info);
  const std::string file = info.files.empty() ? "the scene" : info.files[0].string();
  if (all.empty()) fail("{}: there is no animation for `animate`; `turntable=N` turns a still model", file);
  // With no name, each model of a scene file plays its own first animation.
  if (wanted.empty()) return {{"", all[0].name, all[0].seconds}};
  if (const auto one = clips_matching(all, wanted, false); !one.empty())
    return {{wanted, all[one[0]].name, all[one[0]].seconds}};

  std::vector<Clip> chosen;
  std::set<std::size_t> taken;
  std::istringstream list(wanted);
  for (std::string word; std::getline(list, word, ',');) {
    const std::vector<std::size_t> matches = clips_matching(all, word, true);
    if (matches.empty()) {
      std::vector<std::string_view> names(all.size());
      std::ranges::transform(all, names.begin(), &Clip::name);
      fail("{}: unknown animation \"{}\"; {}", file, word, suggest_word(word, names));
    }
    for (const std::size_t i : matches) {
      if (taken.insert(i).second) chosen.push_back(all[i]);
    }
  }
  return chosen;
}

}  // namespace sheer::jobs
