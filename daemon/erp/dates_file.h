#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "daemon/erp/erp_settings.h"
#include "storage/sheets/sheet.h"

namespace takt {

/// The write-back. It is replaced when the dates have stayed the same for a while, so that the business system does not
/// see each step of the optimizer. A plant that never rests gets it after ten times as long.
class DatesFile {
public:
    using Clock = std::chrono::steady_clock;

    explicit DatesFile(const ErpSettings& settings) : settings_(settings) {}

    /// The rows of a new plan.
    void offer(sheets::Sheet sheet, Clock::time_point now);

    /// Empty if nothing is due. After a failure it is due again when the dates would have settled anew.
    std::optional<Result<>> write_if_due(Clock::time_point now);

private:
    const ErpSettings& settings_;
    sheets::Sheet sheet_;
    /// As CSV.
    std::string offered_;
    std::string written_;
    Clock::time_point changed_at_;
    Clock::time_point stale_since_;
};

}  // namespace takt
