#pragma once

#include <string>
#include <string_view>

#include "takt/v1/scenario.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt {

/// Quoted where needed. Text that a spreadsheet would run as a formula gets a leading apostrophe.
std::string csv_text_cell(std::string_view text);

/// A row for each operation and then for each unplanned order, as spreadsheets like it: UTF-8 with a byte-order mark,
/// CR LF, and times in the plant's zone.
std::string schedule_to_csv(const v1::Scenario& scenario, const v1::Schedule& schedule);

}  // namespace takt
