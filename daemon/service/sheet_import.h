#pragma once

#include <span>

#include "storage/sheets/import.h"
#include "takt/v1/import.pb.h"

namespace takt {

enum class EventForm {
    /// A `plant` event, and an `order` event for each order of the sheets.
    kWhole,
    /// Only what differs, so that what somebody else changes meanwhile stays.
    kChanges,
};

struct ImportRequest {
    std::span<const sheets::SheetFile> files;
    sheets::ImportOptions options;
    EventForm form = EventForm::kChanges;
    /// Orders that were cancelled lately. One that comes back has its hold, its promise and its pins again.
    std::vector<v1::Order> recalled;
};

/// The events that spreadsheets stand for, each of which `scenario` accepts, or else all the errors and no event.
/// `scenario` ends up as the events leave it. The caller sends none before the result's question has been answered.
v1::ImportResult import_sheets(v1::Scenario& scenario, const ImportRequest& request);

}  // namespace takt
