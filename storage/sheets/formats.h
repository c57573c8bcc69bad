#pragma once

#include <string>
#include <vector>

#include "storage/sheets/sheet.h"

/// The file formats behind `read_sheets`.
namespace takt::sheets {

/// Finds the encoding and the separator by itself.
Result<Sheet> read_csv(const std::string& bytes, const std::string& encoding);
std::string write_csv(const Sheet& sheet);

/// A formula counts as the value that was saved with it.
Result<std::vector<Sheet>> read_xlsx(const std::string& bytes);

/// A column of words is formatted as text, so that an id typed there keeps its leading zeros. In the others, the
/// spreadsheet takes numbers and dates in its user's own way.
Result<std::string> write_xlsx(const std::vector<Sheet>& sheets);

}  // namespace takt::sheets
