#include "storage/sheets/export.h"

#include <fmt/format.h>

#include <algorithm>

#include "storage/sheets/formats.h"
#include "storage/sheets/sheet_draft.h"
#include "storage/sheets/steps.h"

namespace takt::sheets {
namespace {

class Exporter {
public:
    Exporter(const v1::Scenario& scenario, Language language) : scenario_(scenario) {
        const Zone zone = Zone::named(scenario.plant().time_zone()).value_or(Zone());
        for (const TableSpec& spec : table_specs()) {
            SheetDraft& draft = drafts_.emplace_back(spec.kind, zone, language);
            // An empty column of orders would clear what planners have set since the export.
            for (const FieldSpec& field : spec.fields) {
                if (field.required || (!field.target.empty() && !spec.holds_orders())) draft.offer(field.key);
            }
        }
    }

    std::vector<Sheet> sheets() {
        const v1::Plant& plant = scenario_.plant();
        for (const v1::Holiday& holiday : plant.holidays()) write_holiday(holiday, "");
        for (const v1::Calendar& calendar : plant.calendars()) write_calendar(calendar);
        for (const v1::Changeover& changeover : plant.changeovers()) write_changeover(changeover);
        for (const v1::Machine& machine : plant.machines()) row_of(Kind::kMachines, "id", machine.id()).put(machine);
        for (const v1::Resource& resource : plant.resources()) row_of(Kind::kPeople, "id", resource.id()).put(resource);
        for (const v1::Downtime& downtime : scenario_.downtimes()) {
            if (!downtime.breakdown()) row_of(Kind::kAbsences, "downtime", downtime.id()).put(downtime);
        }
        for (const v1::Material& material : scenario_.materials()) write_material(material);
        for (const v1::Route& route : plant.routes()) write_route(route);
        for (const v1::Order& order : scenario_.orders()) write_order(order);
        std::vector<Sheet> sheets;
        for (const SheetDraft& draft : drafts_) {
            if (!draft.is_empty()) sheets.push_back(draft.sheet());
        }
        return sheets;
    }

private:
    using Kind = TableSpec::Kind;

    SheetDraft& row_of(Kind kind, std::string_view key, const std::string& id) {
        SheetDraft& draft = drafts_[static_cast<std::size_t>(kind)];
        draft.add_row();
        draft.put(key, id);
        return draft;
    }

    SheetDraft& row_of(Kind kind, const v1::Route& route) {
        SheetDraft& row = row_of(kind, "product", route.product());
        row.put("route", route.id());
        return row;
    }

    void write_holiday(const v1::Holiday& holiday, const std::string& calendar) {
        SheetDraft& row = row_of(Kind::kHolidays, "first", holiday.first());
        row.put("last", holiday.last());
        row.put("calendar", calendar);
    }

    void write_calendar(const v1::Calendar& calendar) {
        for (const v1::Holiday& holiday : calendar.holidays()) write_holiday(holiday, calendar.id());
        for (const v1::Shift& shift : calendar.shifts()) {
            SheetDraft& row = row_of(Kind::kShifts, "calendar", calendar.id());
            std::vector<std::string> days;
            for (const int day : shift.days()) days.push_back(v1::Shift::Day_Name(day));
            for (const std::uint32_t day : shift.cycle().on()) days.push_back(std::to_string(day));
            row.put("days", fmt::format("{}", fmt::join(days, ", ")));
            row.put("start", shift.start());
            row.put("end", shift.end());
            row.put("cycle_start", shift.cycle().first());
            row.put(shift);
        }
    }

    void write_changeover(const v1::Changeover& changeover) {
        const auto write_entry = [&](const v1::Changeover::Entry& entry) {
            SheetDraft& row = row_of(Kind::kChangeovers, "changeover", changeover.id());
            row.put("from", entry.from().empty() ? "(none)" : entry.from());
            row.put("to", entry.to());
            row.put("time", 0);
            row.put(entry);
            row.put(changeover);
        };
        std::ranges::for_each(changeover.entries(), write_entry);
        if (!changeover.has_default_()) return;
        v1::Changeover::Entry any;
        any.set_from("*");
        any.set_to("*");
        *any.mutable_time() = changeover.default_();
        write_entry(any);
    }

    void write_material(const v1::Material& material) {
        SheetDraft& row = row_of(Kind::kMaterials, "id", material.id());
        row.put("stock", 0);
        row.put(material);
        for (const auto* movements : {&material.deliveries(), &material.demands()}) {
            for (const v1::Material::Movement& movement : *movements) {
                SheetDraft& moved = row_of(Kind::kDeliveries, "material", material.id());
                moved.put("quantity", 0);
                moved.put(movement);
                moved.put_flag("demand", movements == &material.demands());
            }
        }
    }

    /// `begin_row` gives a row with the columns of the steps' owner.
    static void write_steps(const Steps& steps, const std::function<SheetDraft&()>& begin_row) {
        const auto number_of = [](const v1::Step& step) { return step_number(step.id()); };
        const bool would_be_sorted =
            std::ranges::all_of(steps, [&](const v1::Step& step) { return number_of(step).has_value(); }) &&
            !std::ranges::is_sorted(steps, {}, number_of);
        for (int i = 0; i < steps.size(); ++i) {
            for (const v1::Option& option : steps[i].options()) {
                SheetDraft& row = begin_row();
                row.offer("machine");
                row.offer("time");
                row.put("step", steps[i].id());
                if (would_be_sorted) row.put("step_order", i + 1);
                row.put("machine", option.machine());
                row.put(option);
                if (&option != &steps[i].options(0)) continue;
                row.put(steps[i]);
                row.put("step_attribute", steps[i].attributes());
            }
        }
    }

    void write_route(const v1::Route& route) {
        bool is_first = true;
        write_steps(route.steps(), [&]() -> SheetDraft& {
            SheetDraft& row = row_of(Kind::kRoutings, route);
            if (std::exchange(is_first, false)) {
                row.put(route);
                row.put("attribute", route.attributes());
            }
            return row;
        });
        for (const v1::Step& step : route.steps()) write_needs(route, step);
    }

    void write_needs(const v1::Route& route, const v1::Step& step) {
        const auto write_use = [&](const v1::Use& use, const std::string& option) {
            SheetDraft& row = row_of(Kind::kUses, route);
            row.put("step", step.id());
            row.put("only_on", option);
            row.put(use);
        };
        for (const v1::Use& use : step.uses()) write_use(use, "");
        for (const v1::Option& option : step.options()) {
            for (const v1::Use& use : option.uses())
                write_use(use, option.id().empty() ? option.machine() : option.id());
        }
        for (const auto* lines : {&step.consumes(), &step.produces()}) {
            for (const v1::Consume& line : *lines) {
                SheetDraft& row = row_of(Kind::kBills, route);
                row.put("step", step.id());
                row.put("component", line.material());
                row.put("per_unit", 0);
                row.put(line);
                if (lines == &step.produces()) row.put_flag("produced", true);
            }
        }
    }

    void write_order(const v1::Order& order) {
        const auto begin_row = [&]() -> SheetDraft& {
            SheetDraft& row = row_of(order.steps().empty() ? Kind::kOrders : Kind::kOperations, "id", order.id());
            for (const char* key : {"product", "quantity", "due"}) row.offer(key);
            row.put("product", order.product());
            row.put(order);
            row.put("label", order.labels());
            row.put("attribute", order.attributes());
            return row;
        };
        if (order.steps().empty()) begin_row();
        write_steps(order.steps(), begin_row);
    }

    const v1::Scenario& scenario_;
    /// By kind.
    std::vector<SheetDraft> drafts_;
};

}  // namespace

Result<std::string> export_workbook(const v1::Scenario& scenario, Language language) {
    const std::vector<Sheet> sheets = Exporter(scenario, language).sheets();
    if (sheets.empty()) return fail("there is nothing to export; expected a plant with machines");
    return write_xlsx(sheets);
}

}  // namespace takt::sheets
