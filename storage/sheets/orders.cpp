#include <algorithm>
#include <unordered_map>

#include "proto/values/text.h"
#include "storage/sheets/status.h"
#include "storage/sheets/steps.h"
#include "storage/sheets/words.h"

namespace takt::sheets {
namespace {

/// One row, or one for each operation.
struct OrderRows {
    std::string id;
    std::vector<Record> records;
};

std::vector<OrderRows> rows_by_order(const Reading& reading, const Table& table, FirstRows& ids) {
    const bool lists_operations = table.spec->kind == TableSpec::Kind::kOperations;
    std::vector<OrderRows> orders;
    std::map<std::string, std::size_t> indices;
    RepeatedCell repeated;
    for (const Record& record : reading.records_of(table)) {
        std::string id = lists_operations ? repeated.of(record["id"]) : record["id"].required_text();
        if (lists_operations && indices.contains(id)) {
            orders[indices[id]].records.push_back(record);
            continue;
        }
        indices.emplace(id, orders.size());
        if (!id.empty() && !ids.claim(id, record["id"])) id.clear();
        orders.push_back({std::move(id), {record}});
    }
    return orders;
}

bool gives_steps(const Table& table) {
    const auto has = [&table](const char* key) { return table.find(key) != nullptr; };
    return has("step") && has("machine") && (has("time") || has("time_per_unit") || has("rate"));
}

// A later export often lacks the operations that are done.
void keep_reported_steps(const v1::Order& known, v1::Order& order) {
    Steps steps;
    for (const v1::Step& step : known.steps()) {
        if (std::ranges::count(known.progress(), step.id(), &v1::Progress::step) > 0 &&
            std::ranges::count(order.steps(), step.id(), &v1::Step::id) == 0)
            *steps.Add() = step;
    }
    steps.MergeFrom(order.steps());
    order.mutable_steps()->Swap(&steps);
}

class OrderReader {
public:
    explicit OrderReader(const Reading& reading)
        : reading_(reading),
          import_(reading.import),
          products_(products_of(import_.plant)),
          machines_(ids_of(import_.plant.machines(), "machine")),
          order_ids_(ids_of(reading.base.orders(), "order")) {
        for (const v1::Order& order : reading.base.orders()) known_.emplace(order.id(), &order);
    }

    void read() {
        FirstRows ids;
        std::vector<std::vector<OrderRows>> tables;
        for (const Table& table : reading_.tables) {
            for (const OrderRows& rows : tables.emplace_back(rows_by_order(reading_, table, ids)))
                import_.listed_orders.insert(rows.id);
        }
        for (const std::string& id : import_.listed_orders) order_ids_.add(id);
        for (std::size_t i = 0; i < tables.size(); ++i) {
            note_table(reading_.tables[i]);
            for (const OrderRows& rows : tables[i]) read_order(rows);
        }
    }

private:
    static bool promise_is_due(const Table& table) {
        const Column* promised = table.find("promised");
        return promised != nullptr && !promised->is_mapped && table.find("due") == nullptr;
    }

    void note_table(const Table& table) {
        OrderColumns& columns = import_.order_tables.emplace_back();
        columns.emplace("id", table.place());
        for (const Column& column : table.columns)
            columns[std::string(column.field->key)] = table.place(nullptr, &column);
        if (promise_is_due(table)) {
            import_.findings.warn(table.place(table.header, table.find("promised")),
                                  "taken as the due date too, since no column gives that");
        }
        if (table.find("step") != nullptr && !gives_steps(table)) {
            import_.findings.warn(table.place(table.header, table.find("step")),
                                  "the orders follow their products' routes, since steps of their own need a machine "
                                  "and a time");
        }
    }

    [[nodiscard]] Standing standing_in(const Record& record) const {
        const CellReader closed = record["closed"];
        const bool is_dated =
            date_to_iso(closed.raw(), DateOrder::kDayFirst) || date_to_iso(closed.raw(), DateOrder::kMonthFirst);
        if (is_dated || closed.flag().value_or(false)) return Standing::kClosed;
        const std::string status = record["status"].text();
        if (reading_.options.closed_statuses.contains(key_of(status))) return Standing::kClosed;
        if (reading_.options.open_statuses.contains(key_of(status))) return Standing::kOpen;
        const Standing standing = standing_of(status);
        if (standing != Standing::kUnknown) return standing;
        record["status"].warn(status, fmt::format("the status {} is not known, and is taken as open", quote(status)),
                              {"closed", {status}});
        return Standing::kOpen;
    }

    void read_order(const OrderRows& rows) {
        std::vector<Standing> standings;
        standings.reserve(rows.records.size());
        for (const Record& record : rows.records) {
            const bool repeats = !standings.empty() && record["status"].is_empty() && record["id"].is_empty();
            standings.push_back(repeats ? standings.back() : standing_in(record));
        }
        const Record& first = rows.records.front();
        if (std::ranges::count(standings, Standing::kClosed) == std::ssize(standings)) {
            import_.closed_orders.insert(rows.id);
            first[first["closed"].is_empty() ? "status" : "closed"].warn(
                "closed",
                fmt::format("{} is closed, so it is not planned, and neither are others like it", quote(rows.id)));
            return;
        }
        const auto found = known_.find(rows.id);
        const v1::Order& known = found == known_.end() ? v1::Order::default_instance() : *found->second;
        v1::Order order = as_imported(known);
        order.set_id(rows.id);
        const bool has_product = read_product(first, known, order);
        const bool has_details = read_details(rows.records, order);
        if (gives_steps(first.table())) read_own_steps(rows.records, standings, known, order);
        const auto held = std::ranges::find(standings, Standing::kHeld);
        read_hold(held == standings.end() ? nullptr : &rows.records[held - standings.begin()], first, order);
        if (has_product && has_details && !rows.id.empty())
            import_.orders.push_back({std::move(order), import_.order_tables.size() - 1, first.place().row});
    }

    // A new product ends the old one's routing.
    bool read_product(const Record& record, const v1::Order& known, v1::Order& order) {
        const CellReader cell = record["product"];
        const bool has_own_steps = gives_steps(record.table());
        if (!cell.has_column()) {
            if (has_own_steps || !known.id().empty()) return true;
            record["id"].refuse("{} has no product; expected a column for it, or a machine and a time for each step",
                                quote(order.id()));
            return false;
        }
        std::string product = has_own_steps ? cell.text() : cell.required_text();
        if (!has_own_steps && product != known.product()) product = products_.resolve(cell, product);
        if (product != known.product()) {
            order.clear_route();
            order.clear_steps();
        }
        order.set_product(product);
        return has_own_steps || !product.empty();
    }

    // False if the quantity could not be read.
    bool read_details(const std::vector<Record>& records, v1::Order& order) const {
        SharedFields shared;
        for (const Record& record : records) {
            shared.fill(record, order, &order_ids_);
            shared.fill(record, *order.mutable_labels(), "label");
            shared.fill(record, *order.mutable_attributes(), "attribute");
            const CellReader product = record["product"];
            if (!product.is_empty() && product.raw() != records.front()["product"].raw()) {
                product.refuse("{} differs from {} in row {}; expected one product for the order", quote(product.raw()),
                               quote(records.front()["product"].raw()), records.front().place().row);
            }
        }
        const Record& first = records.front();
        if (promise_is_due(first.table()) && order.has_promised()) *order.mutable_due() = order.promised();
        for (const std::string& id : order.after()) {
            if (first["after"].has_column() && !order_ids_.contains(id))
                first["after"].warn("", fmt::format("{} is no known order, so nothing waits for it", quote(id)));
        }
        const CellReader quantity = first["quantity"];
        if (quantity.has_column() && quantity.is_empty() && !order.has_quantity())
            quantity.warn("empty", "empty, so the quantity is 1, here and in any other such row");
        return quantity.is_empty() || order.has_quantity();
    }

    void read_own_steps(const std::vector<Record>& records, const std::vector<Standing>& standings,
                        const v1::Order& known, v1::Order& order) {
        std::vector<StepRow> rows;
        std::optional<StepRow> above;
        for (std::size_t i = 0; i < records.size(); ++i) {
            above = step_row(records[i], above ? &*above : nullptr);
            if (standings[i] != Standing::kClosed ||
                std::ranges::count(known.progress(), above->step, &v1::Progress::step) > 0) {
                rows.push_back(*above);
            } else {
                records[i]["status"].warn("done",
                                          fmt::format("step {} is closed, so it is not planned, and neither are "
                                                      "others like it",
                                                      quote(above->step)));
            }
        }
        if (products_.contains(order.product()) && known.steps().empty()) {
            records.front()["step"].warn("own",
                                         fmt::format("{} follows the steps of its rows, not the route of {}, and so "
                                                     "do others like it",
                                                     quote(order.id()), quote(order.product())));
        }
        order.clear_route();
        read_steps(std::move(rows), *order.mutable_steps(), machines_, reading_.options.merge);
        keep_reported_steps(known, order);
    }

    /// `held` is a row whose status holds the order, if there is one.
    static void read_hold(const Record* held, const Record& first, v1::Order& order) {
        if (held != nullptr && !order.hold()) {
            order.set_hold(true);
            (*order.mutable_labels())[kHoldLabel] = (*held)["status"].raw();
        } else if (held == nullptr && first["status"].has_column() && order.mutable_labels()->erase(kHoldLabel) > 0 &&
                   !first["hold"].has_column()) {
            order.set_hold(false);
        }
    }

    const Reading& reading_;
    Import& import_;
    KnownIds products_;
    KnownIds machines_;
    KnownIds order_ids_;
    std::unordered_map<std::string_view, const v1::Order*> known_;
};

}  // namespace

v1::Order as_imported(v1::Order order) {
    order.clear_progress();
    order.clear_pins();
    order.clear_lots();
    order.clear_changed();
    return order;
}

void read_orders(const Reading& reading) { OrderReader(reading).read(); }

}  // namespace takt::sheets
