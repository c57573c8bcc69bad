#pragma once

#include <chrono>
#include <optional>
#include <stop_token>
#include <string>

#include "daemon/erp/erp_settings.h"
#include "proto/values/time.h"

namespace takt {

struct ExportFile {
    std::string name;
    std::string bytes;
    /// A digest of the bytes.
    std::string id;
    /// Empty for a URL.
    std::optional<Time> modified;
};

/// The watched folder or URL. It gives an export once that has stopped changing.
class ExportSource {
public:
    using Clock = std::chrono::steady_clock;

    explicit ExportSource(const ErpSettings& settings) : settings_(settings) {}

    /// A folder's newest file is given once. A URL's answer is given for each request, changed or not.
    Result<std::optional<ExportFile>> poll(Clock::time_point now, const std::stop_token& stop);

private:
    Result<std::optional<ExportFile>> poll_folder(Clock::time_point now);
    Result<std::optional<ExportFile>> poll_url(Clock::time_point now, const std::stop_token& stop);
    /// Whether this has been the version for long enough.
    bool has_settled(const std::string& version, Clock::time_point now);

    const ErpSettings& settings_;
    std::string seen_;
    Clock::time_point seen_since_;
    std::string given_;
    Clock::time_point next_request_;
    /// The last request's failure, which stands until the next.
    std::optional<Error> failure_;
};

}  // namespace takt
