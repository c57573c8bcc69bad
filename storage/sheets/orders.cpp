#include <unordered_map>

#include "proto/values/text.h"
#include "storage/sheets/readers.h"

namespace takt::sheets {
namespace {

/// An event does not repeat what the floor has reported, and a new product ends the old one's routing.
v1::Order order_to_change(const v1::Order& known, const std::string& product) {
    v1::Order order = known;
    order.clear_progress();
    order.clear_pins();
    if (product != known.product()) {
        order.clear_route();
        order.clear_steps();
    }
    return order;
}

// False if a cell could not be read.
bool fill_order(const Record& record, v1::Order& order) {
    for (const char* field : {"route", "family", "quantity", "release", "due", "deadline", "weight", "after", "hold"}) {
        record.copy(order, field);
    }
    const CellReader quantity = record["quantity"];
    if (quantity.has_column() && quantity.is_empty())
        quantity.warn("empty", "empty, so the quantity is 1, here and in any other such row");
    return quantity.is_empty() || order.has_quantity();
}

}  // namespace

void read_orders(Tables tables, const v1::Scenario& base, Import& import) {
    const Zone zone = Zone::named(import.plant.time_zone()).value_or(Zone());
    KnownIds products("product");
    for (const v1::Route& route : import.plant.routes()) products.add(route.product());
    std::unordered_map<std::string_view, const v1::Order*> known;
    for (const v1::Order& order : base.orders()) known.emplace(order.id(), &order);
    FirstRows ids;
    for (const Table& table : tables) {
        OrderColumns& columns = import.order_tables.emplace_back();
        for (const Column& column : table.columns) columns.emplace(column.field->key, table.place(nullptr, &column));
        for (const Row* row : table.rows) {
            const Record record(table, *row, zone, import.findings);
            const std::string id = record["id"].required_text();
            const std::string product = record["product"].required_text();
            const auto before = known.find(id);
            v1::Order order = before == known.end() ? v1::Order() : order_to_change(*before->second, product);
            order.set_id(id);
            order.set_product(order.steps().empty() ? products.resolve(record["product"], product) : product);
            const bool is_new = !id.empty() && ids.claim(id, record["id"]);
            if (fill_order(record, order) && is_new && !order.product().empty()) {
                import.orders.push_back({std::move(order), import.order_tables.size() - 1, row->number});
            }
        }
    }
}

}  // namespace takt::sheets
