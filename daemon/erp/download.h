#pragma once

#include <stop_token>
#include <string>

#include "daemon/erp/erp_settings.h"

namespace takt {

/// Whether it is a URL that `download` can ask for.
Result<> check_url(const std::string& url);

/// The URL without its query, which may hold a key.
std::string public_part_of(const std::string& url);

/// The body of the answer to a GET of the settings' URL. Any status but 200 is an error, and so is a body cut short.
Result<std::string> download(const ErpSettings& settings, const std::stop_token& stop);

}  // namespace takt
