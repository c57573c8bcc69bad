#include <algorithm>

#include "proto/values/text.h"
#include "storage/sheets/readers.h"

// The tables of uses and of bills, whose rows add to the steps of routes.
namespace takt::sheets {
namespace {

using StepVisitor = std::function<void(const Record&, v1::Step&)>;

/// Calls `add` for each row, with its step in each route that it names. Before that, `clear` gets each step of those
/// routes once, or in a merge only the steps that are named.
void add_rows_to_steps(const Reading& reading, const StepVisitor& clear, const StepVisitor& add) {
    v1::Plant& plant = reading.import.plant;
    KnownIds products = products_of(plant);
    std::map<std::string, std::vector<int>> routes_of;
    for (int i = 0; i < plant.routes_size(); ++i) routes_of[plant.routes(i).product()].push_back(i);
    std::set<const v1::Step*> cleared;
    const auto add_to_route = [&](const Record& record, v1::Route& route) {
        const CellReader cell = record["step"];
        const std::string id = ids_of(route.steps(), "step").resolve(cell, cell.text());
        for (v1::Step& step : *route.mutable_steps()) {
            const bool is_named = cell.is_empty() ? &step == &route.steps(0) : step.id() == id;
            if ((is_named || !reading.options.merge) && cleared.insert(&step).second) clear(record, step);
            if (is_named) add(record, step);
        }
    };
    for (const Table& table : reading.tables) {
        RepeatedCell names;
        for (const Record& record : reading.records_of(table)) {
            const std::string product = products.resolve(record["product"], names.of(record["product"]));
            const std::string id = record["route"].text();
            bool is_found = product.empty();
            for (const int index : routes_of[product]) {
                if (!id.empty() && plant.routes(index).id() != id) continue;
                is_found = true;
                reading.import.plant_places.emplace(fmt::format("routes[{}]", index), record.place());
                add_to_route(record, *plant.mutable_routes(index));
            }
            if (!is_found)
                record["route"].refuse("{} has no route {}; expected one that it has", quote(product), quote(id));
        }
    }
}

v1::Option* option_named(const CellReader& cell, v1::Step& step) {
    auto& options = *step.mutable_options();
    auto found = std::ranges::find(options, cell.raw(), &v1::Option::id);
    if (found == options.end()) found = std::ranges::find(options, cell.raw(), &v1::Option::machine);
    if (found != options.end()) return &*found;
    cell.refuse("{} is not an option of step {}; expected one of its machines", quote(cell.raw()), quote(step.id()));
    return nullptr;
}

}  // namespace

void read_uses(const Reading& reading) {
    KnownIds resources = ids_of(reading.import.plant.resources(), "resource");
    const auto clear = [](const Record& /*record*/, v1::Step& step) {
        step.clear_uses();
        for (v1::Option& option : *step.mutable_options()) option.clear_uses();
    };
    add_rows_to_steps(reading, clear, [&resources](const Record& record, v1::Step& step) {
        if (record["step"].required_text().empty()) return;
        v1::Use use;
        record.fill(use);
        use.set_resource(resources.resolve(record["resource"], use.resource()));
        if (record["only_on"].is_empty()) {
            *step.add_uses() = use;
        } else if (v1::Option* option = option_named(record["only_on"], step)) {
            *option->add_uses() = use;
        }
    });
}

void read_bills(const Reading& reading) {
    KnownIds stocked = ids_of(reading.base.materials(), "material");
    for (const Placed<v1::Material>& material : reading.import.materials) stocked.add(material.value.id());
    const auto clear = [](const Record& record, v1::Step& step) {
        step.clear_consumes();
        if (record["produced"].has_column()) step.clear_produces();
    };
    add_rows_to_steps(reading, clear, [&stocked](const Record& record, v1::Step& step) {
        v1::Consume& line = record["produced"].flag().value_or(false) ? *step.add_produces() : *step.add_consumes();
        line.set_material(record["component"].required_text());
        record.fill(line);
        line.set_per_unit(line.per_unit() / record["per_unit"].base_quantity());
        if (record["per_unit"].is_empty() && record["per_lot"].is_empty()) {
            record["component"].refuse(R"(it has no amount; expected a "quantity per unit" or a "quantity per lot")");
        } else if (!stocked.contains(line.material())) {
            record["component"].warn("unlisted",
                                     fmt::format("{} is not among the materials, so there is no limit to it, "
                                                 "or to others like it",
                                                 quote(line.material())));
        }
    });
}

}  // namespace takt::sheets
