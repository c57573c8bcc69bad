#pragma once

#include <filesystem>
#include <memory>

#include "storage/database/store.h"

namespace takt {

inline constexpr const char* kDatabaseFileName = "takt.db";

/// Opens the SQLite database in `directory`, creating both if need be, and migrates it to the current schema.
/// The directory stays locked for as long as the store lives. A database that another process has open, that a newer
/// release wrote or that is damaged is refused, and left as it is.
Result<std::unique_ptr<Store>> open_database(const std::filesystem::path& directory);

}  // namespace takt
