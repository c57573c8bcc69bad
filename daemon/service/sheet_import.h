#pragma once

#include <span>

#include "storage/sheets/import.h"
#include "takt/v1/import.pb.h"

namespace takt {

/// The events that spreadsheets stand for, each of which `scenario` accepts, or else all the errors and no event.
/// Without errors, `scenario` is as the events leave it; with errors it is of no further use.
v1::ImportResult import_sheets(v1::Scenario& scenario, std::span<const sheets::SheetFile> files,
                               const sheets::ImportOptions& options);

}  // namespace takt
