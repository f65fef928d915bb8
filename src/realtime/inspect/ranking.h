#pragma once

#include <span>
#include "sheer/inspect.h"

namespace sheer::inspect {

/// For each pair of techniques, whether their pictures are the same.
using Likeness = std::vector<std::vector<bool>>;

/// The errors of order, edges and coverage together, over four views.
double four_sides(const TechniqueResult& result);

/// What the rank goes by: all the errors of four views, and the popping, added as squares.
double score(const TechniqueResult& result);

/// Sets the rank of each, and the recommendation of one.
void rank(std::span<TechniqueResult> results, const Likeness& alike);

/// The techniques but the reference, by rank. Each row starts with its cheapest.
std::vector<std::vector<const TechniqueResult*>> rows_of(const std::vector<TechniqueResult>& results);

/// `start` names the file and has the flags that all techniques share.
std::string explain_command(std::string_view start, const TechniqueResult& result);

/// The table for a terminal, and the recommendation.
std::string as_text(const std::vector<TechniqueResult>& results, std::string_view explain_start);

/// What the errors are measured from, as a sentence.
std::string_view reference_note(const TechniqueResult& reference);

}  // namespace sheer::inspect
