#pragma once

#include <optional>
#include <string>
#include <vector>

#include "storage/sheets/readers.h"

/// The steps of a product's route, or of an order's own, from their rows.
namespace takt::sheets {

using Steps = google::protobuf::RepeatedPtrField<v1::Step>;

struct StepRow {
    Record record;
    /// In its cell, or in the one above.
    std::string step;
    /// From the column of the steps' order.
    std::optional<double> position;
};

/// `above` is the row before it if that is of the same route, whose step an empty cell repeats.
StepRow step_row(const Record& record, const StepRow* above);

/// 20 for "20", "0020" or "OP20". Empty for a name.
std::optional<double> step_number(const std::string& id);

/// Gives `steps` the steps and machines of the rows, and with `merge` leaves the others too. Each starts as what it
/// was, so that what no column says is kept.
void read_steps(std::vector<StepRow> rows, Steps& steps, KnownIds& machines, bool merge);

}  // namespace takt::sheets
