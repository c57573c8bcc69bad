#include "storage/sheets/write_back.h"

#include <algorithm>
#include <map>

#include "proto/values/text.h"
#include "proto/values/zone.h"
#include "storage/sheets/sheet.h"
#include "storage/sheets/words.h"
#include "takt/v1/import.pb.h"
#include "takt/v1/schedule.pb.h"

namespace takt::sheets {
namespace {

constexpr std::string_view kWrittenOfOrders = "order|product|quantity|due|promised|order_start|order_end|state|reason";
constexpr std::string_view kWrittenOfOperations = "step|lot|machine|step_quantity|setup_start|start|end";
constexpr std::string_view kUsuallyWritten =
    "order|product|quantity|due|order_start|order_end|state|step|lot|machine|start|end";
constexpr std::string_view kLabelPrefix = "label:";

std::vector<WriteBackLayout::Column> usual_columns(const v1::SheetTable& exported) {
    std::vector<WriteBackLayout::Column> columns;
    for (const std::string_view field : split(kUsuallyWritten, "|")) {
        const auto theirs =
            std::ranges::find(exported.columns(), field == "order" ? "id" : field, &v1::SheetTable::Column::field);
        columns.push_back(
            {theirs == exported.columns().end() ? std::string(field) : theirs->header(), std::string(field)});
    }
    return columns;
}

v1::Operation operation_done(const v1::Progress& fact) {
    v1::Operation done;
    done.set_step(fact.step());
    if (fact.has_lot()) done.set_lot(fact.lot());
    done.set_machine(fact.machine());
    if (fact.has_good()) done.set_quantity(fact.good());
    if (fact.has_setup_start()) *done.mutable_setup_start() = fact.setup_start();
    *done.mutable_start() = fact.has_start() ? fact.start() : fact.end();
    *done.mutable_end() = fact.end();
    return done;
}

class WriteBackRows {
public:
    WriteBackRows(const v1::Scenario& scenario, const v1::Schedule& plan, const WriteBackLayout& layout,
                  const v1::SheetTable& exported)
        : zone_(Zone::named(scenario.plant().time_zone()).value_or(Zone())),
          date_format_(layout.date_format),
          columns_(layout.columns.empty() ? usual_columns(exported) : layout.columns),
          sheet_{.name = "dates", .separator = exported.separator().empty() ? ',' : exported.separator().front()} {
        for (const v1::Operation& operation : plan.operations()) {
            if (!operation.auxiliary()) planned_[operation.order()].push_back(&operation);
        }
        for (const v1::Unplanned& unplanned : plan.unplanned()) reasons_[unplanned.order()] = unplanned.reason();
        add_row(true);
        for (const v1::Order& order : scenario.orders()) add_order(order);
    }

    Sheet take() { return std::move(sheet_); }

private:
    void add_row(bool is_header = false) {
        Row& row = sheet_.rows.emplace_back();
        row.number = sheet_.rows.size();
        for (std::uint32_t position = 0; position < columns_.size(); ++position) {
            const Cell cell = is_header ? Cell{.text = columns_[position].header} : values_[columns_[position].field];
            if (!cell.text.empty()) row.cells.emplace_back(cell).column = position;
        }
    }

    void put_number(const char* field, double number) {
        values_[field] = {.kind = Cell::Kind::kNumber, .text = fmt::format("{:.15G}", number)};
    }

    void put_date(const char* field, bool is_set, const google::protobuf::Timestamp& date, bool ends_day = false) {
        Time time = to_time(date);
        // "Due on the 25th" is kept as the following midnight, which would come back as the 26th.
        const cctz::civil_second local = zone_.local(time);
        if (ends_day && local == cctz::civil_second(cctz::civil_day(local))) --time;
        values_[field] = {.text = is_set ? zone_.format(time, date_format_) : ""};
    }

    void add_order(const v1::Order& order) {
        std::vector<v1::Operation> operations;
        for (const v1::Progress& fact : order.progress()) {
            if (fact.has_end()) operations.push_back(operation_done(fact));
        }
        for (const v1::Operation* operation : planned_[order.id()]) operations.push_back(*operation);
        std::ranges::stable_sort(operations, {}, [](const v1::Operation& each) { return to_time(each.start()); });
        const bool is_unplanned = reasons_.contains(order.id());
        values_.clear();
        values_["order"].text = order.id();
        values_["product"].text = order.product();
        values_["state"].text = planned_[order.id()].empty() ? "done" : "planned";
        if (order.hold() || is_unplanned) values_["state"].text = order.hold() ? "held" : "unplanned";
        if (is_unplanned) values_["reason"].text = reasons_[order.id()];
        for (const auto& [name, text] : order.labels()) values_[std::string(kLabelPrefix) + name].text = text;
        put_number("quantity", order.has_quantity() ? order.quantity() : 1);
        put_date("due", order.has_due(), order.due(), true);
        put_date("promised", order.has_promised(), order.promised(), true);
        if (operations.empty()) return add_row();
        put_date("order_start", true, operations.front().start());
        put_date("order_end", !order.hold() && !is_unplanned,
                 std::ranges::max_element(operations, {}, [](const v1::Operation& each) { return to_time(each.end()); })
                     ->end(),
                 true);
        const auto is_of_operation = [](const std::string& field) { return is_among(field, kWrittenOfOperations); };
        if (std::ranges::none_of(columns_, is_of_operation, &WriteBackLayout::Column::field)) return add_row();
        for (const v1::Operation& operation : operations) {
            values_["step"].text = operation.step();
            values_["machine"].text = operation.machine();
            values_.erase("step_quantity");
            if (operation.has_quantity()) put_number("step_quantity", operation.quantity());
            put_number("lot", operation.has_lot() ? operation.lot() : 1);
            put_date("setup_start", operation.has_setup_start(), operation.setup_start());
            put_date("start", true, operation.start());
            put_date("end", true, operation.end());
            add_row();
        }
    }

    Zone zone_;
    std::string date_format_;
    std::vector<WriteBackLayout::Column> columns_;
    Sheet sheet_;
    std::map<std::string, std::vector<const v1::Operation*>> planned_;
    std::map<std::string, std::string> reasons_;
    /// Of the next row, by field.
    std::map<std::string, Cell> values_;
};

}  // namespace

Result<> WriteBackLayout::add_column(const std::string& pair) {
    const std::size_t equals = pair.rfind('=');
    const std::string header(trim(pair.substr(0, equals)));
    if (equals == std::string::npos || header.empty())
        return fail(R"({} is not a column; expected HEADER=FIELD, such as "Endtermin=order_end")", quote(pair));
    std::string field(trim(pair.substr(equals + 1)));
    std::vector<std::string_view> fields = split(kWrittenOfOrders, "|");
    std::ranges::copy(split(kWrittenOfOperations, "|"), std::back_inserter(fields));
    if (field.starts_with(kLabelPrefix)) {
        field = std::string(kLabelPrefix).append(trim(field.substr(kLabelPrefix.size())));
    } else if (std::ranges::count(fields, field) == 0) {
        return fail("unknown field {}; {}", quote(field), suggest(field, fields));
    }
    columns.push_back({header, field});
    return {};
}

Sheet write_back_sheet(const v1::Scenario& scenario, const v1::Schedule& plan, const WriteBackLayout& layout,
                       const v1::SheetTable& exported) {
    return WriteBackRows(scenario, plan, layout, exported).take();
}

}  // namespace takt::sheets
