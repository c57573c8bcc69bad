#pragma once

#include "daemon/history/timings.h"
#include "takt/v1/report.pb.h"

namespace takt {

/// How far back the operations count, unless somebody asks otherwise.
inline constexpr Seconds kLearntFrom = 90 * kDay;

/// The standards that the operations of the period contradict, those with the most evidence first.
///
/// Most steps run too seldom to be judged alone, so run times are judged for a whole group, else for a machine, and
/// then what that leaves for each step. Each correction is right whether or not the others are made.
Result<v1::CorrectionsReport> learn_corrections(RecordSource& records, const v1::Plant& plant, Interval period);

}  // namespace takt
