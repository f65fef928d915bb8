#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "apps/jobs/batch/record.h"

namespace sheer::jobs {

/// 16 hexadecimal digits, which are the same on every machine of a cluster.
std::string digest(std::string_view text);

/// Sums up all that a picture was made from, and its files. A record's stamp is `of_inputs` and then `of_outputs`.
class Stamper {
 public:
  Stamper(const BatchSettings& settings, const std::vector<std::string>& picture_words);

  /// Fills in the record's `uses` and `lookups` for a scene that was just read from `input`, and begins its stamp.
  /// That is done before drawing, so that a change meanwhile shows next time.
  void stamp_inputs(const std::filesystem::path& input, const SceneInfo& info, Record& record) const;

  std::string of_outputs(const std::vector<std::string>& outputs) const;

  /// Whether `job` would make just what `earlier` lists. Each name in the model is looked up again, since a file that
  /// has turned up elsewhere may now be the one that it means.
  bool is_up_to_date(const Job& job, const Record& earlier);

 private:
  std::string of_inputs(const std::filesystem::path& input, const std::vector<std::string>& uses,
                        const std::vector<FileLookup>& lookups) const;

  const BatchSettings& settings_;
  std::string common_;
  Record last_;  // The frames of a model share its lookups, so the last stamp of inputs is kept.
};

}  // namespace sheer::jobs
