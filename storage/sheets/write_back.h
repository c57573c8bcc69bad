#pragma once

#include <string>
#include <vector>

#include "proto/values/result.h"

namespace takt::v1 {
class Scenario;
class Schedule;
class SheetTable;
}  // namespace takt::v1

/// The file in which a business system gets its dates back.
namespace takt::sheets {

struct WriteBackLayout {
    struct Column {
        std::string header;
        std::string field;
    };
    /// The usual ones if empty.
    std::vector<Column> columns;
    /// For strftime, in the plant's zone.
    std::string date_format = "%Y-%m-%d %H:%M";

    /// From "HEADER=FIELD".
    Result<> add_column(const std::string& pair);
};

struct Sheet;

/// A row for each operation, done or planned, and one for an order that has none. With no column about operations, a
/// row for each order. `exported` is the table that the orders came in, whose headers and separator it takes.
Sheet write_back_sheet(const v1::Scenario& scenario, const v1::Schedule& plan, const WriteBackLayout& layout,
                       const v1::SheetTable& exported);

}  // namespace takt::sheets
