#pragma once

#include <map>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "storage/sheets/findings.h"
#include "storage/sheets/options.h"
#include "takt/v1/scenario.pb.h"

/// From spreadsheets to master data and orders. A row changes the thing of its id in the columns that the sheet has,
/// or else adds it.
namespace takt::sheets {

struct SheetFile {
    /// For errors, and to tell the kind of table. May be empty.
    std::string name;
    std::string bytes;
};

/// The columns of a table of orders, by field, each as a place without a row.
using OrderColumns = std::map<std::string, Place, std::less<>>;

struct ImportedOrder {
    /// Without what the floor has reported and what the daemon keeps, as in an event.
    v1::Order order;
    /// Into `Import::order_tables`.
    std::size_t table = 0;
    std::uint32_t row = 0;
};

/// Something of which a row says all or the first part.
template <typename Value>
struct Placed {
    Value value;
    Place place;
};

/// What the sheets say. The caller validates it, and applies it only if there is no error.
struct Import {
    v1::Plant plant;
    bool changes_plant = false;
    std::vector<Placed<v1::Material>> materials;
    /// As events: one that takes another's place follows that one's cancellation.
    std::vector<Placed<v1::Downtime>> downtimes;
    /// Only those whose rows could be read.
    std::vector<ImportedOrder> orders;
    std::vector<OrderColumns> order_tables;
    /// Whose status says that they are done with.
    std::set<std::string> closed_orders;
    /// The ids in all rows of orders, skipped ones included.
    std::set<std::string> listed_orders;
    /// A skipped row that may be any order's.
    std::optional<Place> nameless_order;
    /// Of the row on which each item of the plant begins, by its path such as "routes[3]", if it came from a sheet.
    std::map<std::string, Place> plant_places;
    /// The rows that were read.
    std::size_t row_count = 0;
    std::vector<v1::SheetTable> tables;
    Findings findings;

    /// The cell of a field of an order, or its row if the field has no column.
    [[nodiscard]] Place place_of(const ImportedOrder& order, std::string_view field) const;
};

/// The files may come in any order. The `skipped` rows are left out, each with the other rows of its record.
Import read_import(const v1::Scenario& base, std::span<const SheetFile> files, const ImportOptions& options,
                   const std::set<RowName>& skipped = {});

/// The order without what an ImportedOrder lacks.
v1::Order as_imported(v1::Order order);

}  // namespace takt::sheets
