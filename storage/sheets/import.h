#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "storage/sheets/findings.h"
#include "storage/sheets/options.h"
#include "takt/v1/scenario.pb.h"

/// From spreadsheets to master data and orders. A row changes the thing of its id in the columns that the sheet has,
/// or else adds it. Nothing is ever removed for being absent from a sheet.
namespace takt::sheets {

struct SheetFile {
    /// For errors, and to tell the kind of table. May be empty.
    std::string name;
    std::string bytes;
};

/// The columns of a table of orders, by field, each as a place without a row.
using OrderColumns = std::map<std::string, Place, std::less<>>;

struct ImportedOrder {
    /// Without progress and pins, as in an event.
    v1::Order order;
    /// Into `Import::order_tables`.
    std::size_t table = 0;
    std::uint32_t row = 0;
};

/// What the sheets say. The caller validates it, and applies it only if there is no error.
struct Import {
    v1::Plant plant;
    bool changes_plant = false;
    /// Only those whose rows could be read.
    std::vector<ImportedOrder> orders;
    std::vector<OrderColumns> order_tables;
    /// Of the row on which each of the plant's routes begins, by its index, if it came from a sheet.
    std::map<int, Place> route_places;
    Findings findings;

    /// The cell of a field of an order, or its row if the field has no column.
    [[nodiscard]] Place place_of(const ImportedOrder& order, std::string_view field) const;
};

/// The files may come in any order.
Import read_import(const v1::Scenario& base, std::span<const SheetFile> files, const ImportOptions& options);

}  // namespace takt::sheets
