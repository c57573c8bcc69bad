#pragma once

#include <string>
#include <string_view>

#include "proto/values/result.h"
#include "storage/sheets/vocabulary.h"

namespace takt::sheets {

enum class FileFormat { kCsv, kXlsx };

/// The bytes of a file to fill in, for one kind of table or for "all" in one workbook. Its example rows import as
/// they are, and together make a small plant.
Result<std::string> make_template(std::string_view kind, Language language, FileFormat format);

}  // namespace takt::sheets
