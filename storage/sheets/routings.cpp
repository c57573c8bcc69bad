#include <algorithm>

#include "proto/values/text.h"
#include "storage/sheets/steps.h"

namespace takt::sheets {
namespace {

/// By the index of each route in the plant, which gains those that are new.
std::map<int, std::vector<StepRow>> rows_by_route(const Reading& reading) {
    v1::Plant& plant = reading.import.plant;
    std::map<std::pair<std::string, std::string>, int> indices;
    for (int i = 0; i < plant.routes_size(); ++i)
        indices.emplace(std::pair(plant.routes(i).product(), plant.routes(i).id()), i);
    std::map<int, std::vector<StepRow>> routes;
    for (const Table& table : reading.tables) {
        RepeatedCell products;
        std::string id;
        for (const Record& record : reading.records_of(table)) {
            const bool continues = record["product"].is_empty();
            const std::string& product = products.of(record["product"]);
            if (!continues || !record["route"].is_empty()) id = record["route"].text();
            if (product.empty()) continue;
            const auto [found, is_new] = indices.emplace(std::pair(product, id), plant.routes_size());
            if (is_new) plant.add_routes()->set_product(product);
            plant.mutable_routes(found->second)->set_id(id);
            std::vector<StepRow>& rows = routes[found->second];
            rows.push_back(step_row(record, continues && !rows.empty() ? &rows.back() : nullptr));
        }
    }
    return routes;
}

void note_removed_steps(const v1::Route& before, const v1::Route& route, const Place& place, Findings& findings) {
    const auto removed = std::ranges::count_if(before.steps(), [&route](const v1::Step& step) {
        return std::ranges::count(route.steps(), step.id(), &v1::Step::id) == 0;
    });
    if (removed == 0) return;
    findings.warn(place,
                  fmt::format("the route of {} loses {} of its {} steps, since they have no row; a merge keeps them",
                              quote(route.product()), removed, before.steps_size()));
}

}  // namespace

void read_routings(const Reading& reading) {
    Import& import = reading.import;
    KnownIds machines = ids_of(import.plant.machines(), "machine");
    for (auto& [index, rows] : rows_by_route(reading)) {
        v1::Route& route = *import.plant.mutable_routes(index);
        const Place place = rows.front().record.place();
        import.plant_places.emplace(fmt::format("routes[{}]", index), place);
        SharedFields shared;
        for (const StepRow& row : rows) {
            // One corrected row need not repeat what the route's first row says.
            for (const Column& column : row.record.table().columns) {
                if (!reading.options.merge || !row.record[column.field->key].is_empty())
                    shared.fill(row.record, route, column, nullptr);
            }
            shared.fill(row.record, *route.mutable_attributes(), "attribute");
        }
        read_steps(std::move(rows), *route.mutable_steps(), machines, reading.options.merge);
        if (index < reading.base.plant().routes_size())
            note_removed_steps(reading.base.plant().routes(index), route, place, import.findings);
    }
}

}  // namespace takt::sheets
