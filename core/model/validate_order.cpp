#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

#include "core/model/defaults.h"
#include "core/model/quantities.h"
#include "core/model/validate_parts.h"
#include "proto/values/text.h"

namespace takt {
namespace {

// As routings_of, with the reason if there is none.
std::vector<Routing> inspect_routings(Inspector& inspector, const v1::Order& order, const PlantIds& plant,
                                      Orphans orphans) {
    if (!order.steps().empty()) {
        if (!order.route().empty()) {
            inspector.refuse("route", "{} cannot stand beside the order's own steps; expected one or the other",
                             quote(order.route()));
        }
        inspect_steps(inspector, order.steps(), plant, orphans);
        return {{&v1::Route::default_instance(), &order.steps()}};
    }
    inspector.required("product", !order.product().empty(), "a product that has a route, or steps of the order's own");
    std::vector<Routing> routings = plant.routings_of(order);
    if (!routings.empty() || orphans == Orphans::kKeep || inspector.failed()) return routings;
    const auto found = plant.routes_by_product.find(order.product());
    if (found == plant.routes_by_product.end()) {
        inspector.refuse("product", "unknown product {}; {}", quote(order.product()),
                         plant.suggest_product(order.product()));
        return routings;
    }
    IdSet known;
    for (const v1::Route* route : found->second) known.insert(route->id());
    known.erase("");
    inspector.reference("route", order.route(), "route", known);
    return routings;
}

// Returns the number of parts.
std::int64_t inspect_step_size(Inspector& inspector, const v1::Order& order, const v1::Step& step, double input,
                               const PlantIds& plant) {
    if (input > limits::kLargestNumber) {
        inspector.refuse("quantity", "{} needs {} at step {}, by the yields; expected at most {:g}", quantity_of(order),
                         input, quote(step.id()), limits::kLargestNumber);
        return 1;
    }
    std::int64_t count = 1;
    if (step.has_split()) {
        if (input == std::floor(input) && step.split().has_max_quantity() && step.split().max_quantity() < 1) {
            inspector.refuse("quantity",
                             "{} is cut into whole parts at step {}, whose max_quantity is {}; expected a "
                             "smaller unit",
                             input, quote(step.id()), step.split().max_quantity());
        }
        const std::vector<double> parts = parts_of(step, input);
        count = std::ssize(parts);
        input = parts.front();
    }
    for (const v1::Option& option : step.options()) {
        if (work_of(option, plant.rated_machine(option.machine()), input) <= limits::kLongestSpan) continue;
        inspector.refuse("quantity", "{} makes step {} too long; expected at most {} of work in one operation",
                         quantity_of(order), quote(step.id()), format_span(limits::kLongestSpan));
    }
    return count;
}

// Returns the number of operations.
std::int64_t inspect_order_size(Inspector& inspector, const v1::Order& order, const Routing& routing,
                                const PlantIds& plant) {
    const Steps& steps = *routing.steps;
    const std::int64_t lots = lot_count_of(order, *routing.route);
    const std::int64_t most = std::min(limits::kLotsPerOrder, limits::kOperationsPerOrder / steps.size());
    if (lots > most) {
        inspector.refuse("quantity", "{} in batches of {} makes {} lots; expected at most {}", quantity_of(order),
                         routing.route->batch_size(), lots, most);
        return 0;
    }
    double largest_lot = lot_size_of(order, *routing.route, order.lots_size() + 1);
    for (const v1::Order::Lot& lot : order.lots()) largest_lot = std::max(largest_lot, lot.quantity());
    const std::vector<double> inputs =
        has_yields(steps) ? quantities_of(steps, largest_lot).inputs : std::vector<double>();
    std::int64_t operations = lots * steps.size();
    for (int step = 0; step < steps.size() && !inspector.failed(); ++step) {
        const double input = inputs.empty() ? largest_lot : inputs[step];
        operations += lots * (inspect_step_size(inspector, order, steps[step], input, plant) - 1);
        if (operations <= limits::kOperationsPerOrder) continue;
        inspector.refuse("quantity", "{} makes too many parts by the split of step {}; expected at most {} operations",
                         quantity_of(order), quote(steps[step].id()), limits::kOperationsPerOrder);
    }
    return operations;
}

// Pins and progress entries each name an operation, by step, lot and part.
template <typename Entry, typename Inspect>
void each_operation_entry(Inspector& inspector, std::string_view field,
                          const google::protobuf::RepeatedPtrField<Entry>& entries, const Inspect& inspect) {
    std::set<std::tuple<std::string_view, std::uint32_t, std::uint32_t>> seen;
    inspector.each(field, entries, [&](const Entry& entry) {
        inspector.id("step", entry.step());
        if (lot_of(entry) == 0) inspector.refuse("lot", "0 is not a lot; expected a number from 1");
        if (part_of(entry) == 0 || part_of(entry) > limits::kOperationsPerOrder) {
            inspector.refuse("part", "{} is not a part; expected a number from 1 to {}", part_of(entry),
                             limits::kOperationsPerOrder);
        }
        if (!seen.emplace(entry.step(), lot_of(entry), part_of(entry)).second) {
            inspector.refuse("", "step {}, lot {}{} is a duplicate; expected one entry for each", quote(entry.step()),
                             lot_of(entry), entry.has_part() ? fmt::format(", part {}", entry.part()) : "");
        }
        inspect(entry);
    });
}

void inspect_interruptions(Inspector& inspector, const v1::Progress& fact) {
    if (fact.paused() || fact.has_rework()) inspector.required("start", fact.has_start(), "when the work began");
    inspector.number("rework.quantity", fact.rework().quantity());
    inspector.number("rework.good", fact.rework().good());
    inspector.number("rework.scrap", fact.rework().scrap());
    inspector.number("rework.in_stock", fact.rework().in_stock());
    inspector.each("stints", fact.stints(), [&](const v1::Progress::Stint& stint) {
        inspector.instant("start", stint.start());
        inspector.instant("end", stint.end());
    });
}

void inspect_progress(Inspector& inspector, const v1::Progress& fact, const PlantIds& plant, Orphans orphans) {
    inspector.required("start", fact.has_setup_start() || fact.has_start() || fact.has_end(),
                       "a setup_start, a start or an end");
    inspector.instant("setup_start", fact.setup_start());
    inspector.instant("start", fact.start());
    inspector.instant("end", fact.end());
    inspector.instant("reported", fact.reported());
    inspector.number("quantity", fact.quantity());
    inspector.number("good", fact.good());
    inspector.number("scrap", fact.scrap());
    inspect_interruptions(inspector, fact);
    if (orphans == Orphans::kKeep) return;
    if (!fact.machine().empty()) inspector.reference("machine", fact.machine(), "machine", plant.machines);
    inspector.each("resources", fact.resources(),
                   [&](const std::string& id) { inspector.reference("", id, "resource", plant.resources); });
    if (fact.has_start() && fact.has_end() && to_time(fact.end()) < to_time(fact.start())) {
        inspector.refuse("end", "{} is before the start; expected {} or later", format_instant(to_time(fact.end())),
                         format_instant(to_time(fact.start())));
    }
}

IdSet machines_of_options(const v1::Step& step) {
    IdSet machines;
    for (const v1::Option& option : step.options()) machines.insert(option.machine());
    return machines;
}

template <typename Entry>
void inspect_part_and_option(Inspector& inspector, const Entry& entry, const v1::Step& step) {
    if (part_of(entry) > 1 && !step.has_split())
        inspector.refuse("part", "{} is not a part of step {}, which has no split; expected 1", entry.part(),
                         quote(step.id()));
    if (entry.option().empty() || find_option(step, entry.machine(), entry.option()) != nullptr) return;
    std::vector<std::string_view> names;
    for (const v1::Option& option : step.options()) {
        if (option.machine() == entry.machine() && !option.id().empty()) names.emplace_back(option.id());
    }
    inspector.refuse("option", "{} is not an option of step {} on {}; {}", quote(entry.option()), quote(step.id()),
                     entry.machine().empty() ? "no machine" : quote(entry.machine()),
                     names.empty() ? "expected none" : suggest(entry.option(), names));
}

// Whether the order, with its pins and progress, can follow this route.
void inspect_fit(Inspector& inspector, const v1::Order& order, const Routing& routing) {
    const bool has_free_lots = routing.route->has_min_lot();
    if (has_free_lots) inspect_whole_quantity(inspector, order);
    if (order.pins().empty() && order.progress().empty()) return;
    IdSet step_ids;
    for (const v1::Step& step : *routing.steps) step_ids.insert(step.id());
    const std::int64_t lots = lot_count_of(order, *routing.route);
    const auto step_of = [&](const auto& entry) -> const v1::Step& {
        inspector.reference("step", entry.step(), "step", step_ids);
        if (!has_free_lots && lot_of(entry) > lots) {
            inspector.refuse("lot", "{} is not a lot of the order; expected at most {}", lot_of(entry), lots);
        }
        return inspector.failed() ? v1::Step::default_instance()
                                  : (*routing.steps)[find_step(*routing.steps, entry.step())];
    };
    inspector.each("progress", order.progress(), [&](const v1::Progress& fact) {
        const v1::Step& step = step_of(fact);
        if (has_free_lots) inspector.required("quantity", fact.has_quantity(), "the size of a free lot");
        if (!is_done(fact) && !is_paused(fact) && fact.machine().empty()) {
            inspector.required("machine", machines_of_options(step).contains(""), "the machine that the work is on");
        }
        if (!is_done(fact)) inspect_part_and_option(inspector, fact, step);
    });
    inspector.each("pins", order.pins(), [&](const v1::Pin& pin) {
        const v1::Step& step = step_of(pin);
        const IdSet machines = machines_of_options(step);
        if (machines.contains(pin.machine())) return inspect_part_and_option(inspector, pin, step);
        inspector.required("machine", !pin.machine().empty(), "one of the step's machines");
        std::vector<std::string_view> names(machines.begin(), machines.end());
        std::ranges::sort(names);
        inspector.refuse("machine", "{} is not an option of step {}; {}", quote(pin.machine()), quote(pin.step()),
                         suggest(pin.machine(), names));
    });
}

}  // namespace

void inspect_whole_quantity(Inspector& inspector, const v1::Order& order) {
    if (quantity_of(order) == std::floor(quantity_of(order))) return;
    inspector.refuse("quantity", "{} is fractional; expected a whole number on a route with min_lot",
                     quantity_of(order));
}

std::int64_t inspect_order(Inspector& inspector, const v1::Order& order, const PlantIds& plant, Orphans orphans) {
    inspector.id("id", order.id());
    inspector.number("quantity", quantity_of(order), limits::kSmallestQuantity);
    inspector.number("weight", weight_of(order));
    inspector.instant("release", order.release(), kLongAgo);
    inspector.names("attributes", order.attributes());
    inspector.names("labels", order.labels());
    inspector.each("lots", order.lots(), [&](const v1::Order::Lot& lot) {
        inspector.number("quantity", lot.quantity(), lot.has_begun_for() ? 0 : limits::kSmallestQuantity);
        inspector.number("begun_for", lot.begun_for());
    });
    inspector.each("after", order.after(), [&](const std::string& id) { inspector.id("", id); });
    const std::vector<Routing> routings = inspect_routings(inspector, order, plant, orphans);
    each_operation_entry(inspector, "pins", order.pins(),
                         [&](const v1::Pin& pin) { inspector.instant("start", pin.start()); });
    each_operation_entry(inspector, "progress", order.progress(),
                         [&](const v1::Progress& fact) { inspect_progress(inspector, fact, plant, orphans); });
    if (inspector.failed()) return 0;

    std::int64_t operations = 0;
    for (const Routing& routing : routings)
        operations = std::max(operations, inspect_order_size(inspector, order, routing, plant));
    const auto fits = [&](const Routing& routing) {
        Inspector trial;
        inspect_fit(trial, order, routing);
        return trial.result().has_value();
    };
    if (orphans == Orphans::kRefuse && std::ranges::none_of(routings, fits))
        inspect_fit(inspector, order, routings.front());
    return operations;
}

}  // namespace takt
