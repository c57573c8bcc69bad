#include "daemon/service/sheet_import.h"

#include "core/model/validate.h"
#include "core/state/fold.h"

namespace takt {
namespace {

void report_order_error(sheets::Import& import, const sheets::ImportedOrder& order, std::string message) {
    constexpr std::string_view kPath = "order.";
    std::string field;
    if (message.starts_with(kPath)) {
        message.erase(0, kPath.size());
        field = message.substr(0, message.find_first_of(":.["));
    }
    const sheets::Place place = import.place_of(order, field);
    if (place.column) message.erase(0, message.find(": ") + 2);
    import.findings.error(place, message);
}

// Validation stops at a plant's first error, so each imported route is tried alone.
void check_imported_plant(sheets::Import& import) {
    const Result<> valid = validate_plant(import.plant);
    if (valid) return;
    constexpr std::string_view kPath = "plant.routes[0].";
    v1::Plant trial = import.plant;
    for (const auto& [index, place] : import.route_places) {
        trial.clear_routes();
        *trial.add_routes() = import.plant.routes(index);
        const Result<> alone = validate_plant(trial);
        if (alone) continue;
        if (!alone.error().message.starts_with(kPath)) break;
        import.findings.error(place, "the route that begins here: " + alone.error().message.substr(kPath.size()));
    }
    if (import.findings.error_count() == 0) import.findings.error({}, valid.error().message);
}

// One pass over all the orders is far quicker than one for each, which is only needed to find every error.
void check_imported_orders(sheets::Import& import) {
    v1::Scenario trial;
    *trial.mutable_plant() = import.plant;
    for (const sheets::ImportedOrder& imported : import.orders) *trial.add_orders() = imported.order;
    if (validate_scenario(trial) || !validate_plant(import.plant)) return;
    for (const sheets::ImportedOrder& imported : import.orders) {
        if (import.findings.error_count() >= sheets::Findings::kMostListed) return;
        const Result<> valid = validate_order(import.plant, imported.order);
        if (!valid) report_order_error(import, imported, valid.error().message);
    }
}

std::vector<v1::Event> apply_import(v1::Scenario& scenario, sheets::Import& import) {
    std::vector<v1::Event> events;
    if (import.changes_plant) {
        *events.emplace_back().mutable_plant() = import.plant;
        if (const Result<> folded = fold(scenario, events.back()); !folded) {
            import.findings.error({}, folded.error().message);
            return {};
        }
    }
    IndexedState indexed(scenario);
    for (const sheets::ImportedOrder& imported : import.orders) {
        *events.emplace_back().mutable_order() = imported.order;
        if (indexed.order(imported.order.id()) == nullptr) {
            indexed.put(imported.order);
        } else if (const Result<> folded = fold(indexed, events.back()); !folded) {
            report_order_error(import, imported, folded.error().message);
        }
    }
    if (const Result<> valid = validate_scenario(scenario, Orphans::kKeep); !valid) {
        import.findings.error({}, valid.error().message);
    }
    return events;
}

}  // namespace

v1::ImportResult import_sheets(v1::Scenario& scenario, std::span<const sheets::SheetFile> files,
                               const sheets::ImportOptions& options) {
    sheets::Import import = sheets::read_import(scenario, files, options);
    // A plant with unreadable rows has gaps, whose errors would only repeat those.
    if (import.findings.error_count() == 0) check_imported_plant(import);
    check_imported_orders(import);
    std::vector<v1::Event> events;
    if (import.findings.error_count() == 0) events = apply_import(scenario, import);
    v1::ImportResult result = import.findings.result();
    if (!result.errors().empty()) return result;
    for (v1::Event& event : events) *result.add_events() = std::move(event);
    return result;
}

}  // namespace takt
