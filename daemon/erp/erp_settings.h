#pragma once

#include <chrono>
#include <string>

#include "storage/sheets/options.h"
#include "storage/sheets/write_back.h"

namespace takt {

struct ErpSettings {
    /// At most one of these two.
    std::string folder;
    std::string url;
    /// A pattern for the names in the folder.
    std::string files = "*";
    /// Holds the value of the URL's Authorization header.
    std::string authorization_file;
    std::string ca_file;
    /// Between two requests for the URL.
    std::chrono::milliseconds every = std::chrono::minutes(5);
    /// For how long an export must stay the same to count as complete.
    std::chrono::milliseconds settle = std::chrono::seconds(10);
    sheets::ImportOptions options{.sync = true};

    std::string write_back;
    sheets::WriteBackLayout layout;
    /// For how long the dates must stay the same to be written.
    std::chrono::milliseconds write_after = std::chrono::minutes(1);

    [[nodiscard]] bool watches() const { return !folder.empty() || !url.empty(); }
};

/// Checks that the keys fit together. A folder that is not there yet is no error: it may be a share that comes later.
Result<> check_erp_settings(const ErpSettings& settings);

}  // namespace takt
