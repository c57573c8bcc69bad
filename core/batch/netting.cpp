#include "core/batch/netting.h"

#include <charconv>
#include <cmath>
#include <map>
#include <optional>

#include "core/batch/batch_dates.h"
#include "core/batch/batch_mix.h"
#include "core/batch/needs.h"
#include "core/compile/compile.h"
#include "proto/json/binary.h"
#include "proto/values/text.h"

namespace takt {
namespace {

constexpr double kMostBatchesOfAProduct = 5000;

std::string netted_prefix(const std::string& product) { return "net-" + product + "-"; }

std::optional<std::uint64_t> netted_number(const std::string& id, const std::string& product) {
    const std::string prefix = netted_prefix(product);
    if (!id.starts_with(prefix)) return std::nullopt;
    std::uint64_t number = 0;
    const auto [end, error] = std::from_chars(id.data() + prefix.size(), id.data() + id.size(), number);
    return error == std::errc() && end == id.data() + id.size() ? std::optional(number) : std::nullopt;
}

bool is_nettings_own(const v1::Order& order) {
    return netted_number(order.id(), order.product()) && order.progress().empty() && order.pins().empty() &&
           !order.hold() && order.steps().empty();
}

/// What the orders so far do to one material.
struct MaterialFlows {
    std::vector<StockChange> draws;
    /// What each lot adds, by its order's date. kLongAgo for those with none, or under way.
    std::multimap<Time, std::pair<double, const v1::Order*>> receipts;
};

Table<MaterialIndex, MaterialFlows> flows_of(const Problem& problem) {
    const Table<OperationIndex, Seconds> leads = lead_times(problem);
    Table<MaterialIndex, MaterialFlows> flows(problem.materials.size());
    for (const OrderIndex index : problem.orders.indices()) {
        const Order& order = problem.orders[index];
        const Time date = date_of(order) < kNever && order.source->progress().empty() ? date_of(order) : kLongAgo;
        OutputIndex counted;
        for (const OperationIndex member : reckoned_operations(problem, index)) {
            const Operation& operation = problem.operations[member];
            for (const Draw& draw : operation.draws) {
                flows[draw.material].draws.push_back({expected_start(problem, member, leads), -draw.quantity});
            }
            if (!operation.output || std::exchange(counted, operation.output) == operation.output) continue;
            const Output& output = problem.outputs[operation.output];
            flows[output.material].receipts.emplace(date, std::pair(output.quantity, order.source));
        }
    }
    return flows;
}

class Netter {
public:
    Netter(const v1::Scenario& scenario, std::uint64_t first_number)
        : given_(scenario), first_number_(first_number), draft_(scenario) {
        draft_.clear_orders();
        for (const v1::Order& order : scenario.orders()) {
            if (is_nettings_own(order)) {
                former_[order.product()].push_back(&order);
            } else {
                *draft_.add_orders() = order;
            }
        }
        firm_orders_ = draft_.orders_size();
        for (const v1::Route& route : scenario.plant().routes()) routes_[route.product()].push_back(&route);
    }

    Result<Netting> run() {
        std::map<int, std::vector<MaterialIndex>> levels;
        const std::unordered_map<std::string, int> depths = recipe_depths(given_);
        for (int position = 0; position < given_.materials_size(); ++position) {
            const std::string& material = given_.materials(position).id();
            if (routes_.contains(material)) levels[depths.at(material)].push_back({position});
        }
        for (const auto& [depth, materials] : levels) {
            if (const Result<> netted = net_level(materials); !netted) return pass_on(netted);
        }
        set_releases();
        write_events();
        return std::move(netting_);
    }

private:
    Result<> net_level(const std::vector<MaterialIndex>& materials) {
        const int first_new = draft_.orders_size();
        const Table<MaterialIndex, MaterialFlows> flows = flows_of(*compile(draft_, calendars_));
        for (const MaterialIndex material : materials) {
            if (Result<> added = add_batches(given_.materials(material.value), flows[material]); !added) return added;
        }
        if (first_new == draft_.orders_size()) return {};
        const auto problem = compile(draft_, calendars_);
        std::map<std::string, std::vector<v1::Order*>> batches;
        for (const OrderIndex index : problem->orders.since(first_new)) {
            v1::Order& order = *draft_.mutable_orders(index.value);
            if (order.has_due())
                *order.mutable_due() = to_timestamp(latest_finish(*problem, index, to_time(order.due())));
            batches[order.product()].push_back(&order);
        }
        for (const auto& [product, orders] : batches) name_batches(product, orders);
        return {};
    }

    Result<> add_batches(const v1::Material& material, const MaterialFlows& flows) {
        const MaterialNeeds needs(given_, material, flows.draws, MaterialNeeds::Review::kAtEachDaysEnd);
        double supply = 0;
        for (const auto& [date, receipt] : flows.receipts) {
            if (const Time needed = needs.first_beyond(supply).time; needed < date) {
                netting_.warnings.push_back(fmt::format("{} runs short at {}, before order {} is due: bring it forward",
                                                        quote(material.id()), format_instant(needed),
                                                        quote(receipt.second->id())));
            }
            supply += receipt.first;
        }
        const auto add = [&](const v1::Route& route, double quantity) {
            v1::Order& order = *draft_.add_orders();
            // Any id that is unique will do until the batch is named.
            order.set_id(fmt::format("\n{}", draft_.orders_size()));
            order.set_product(material.id());
            order.set_route(route.id());
            order.set_quantity(quantity);
            if (const Time due = needs.first_beyond(supply).time; due < kNever)
                *order.mutable_due() = to_timestamp(due);
            supply += quantity;
        };
        std::vector<const v1::Route*> routes = routes_[material.id()];
        std::ranges::stable_sort(routes, std::greater(), &v1::Route::batch_size);
        std::vector<double> sizes;
        for (const v1::Route* route : routes) {
            if (route->batch_size() > 0) sizes.push_back(route->batch_size());
        }
        if (sizes.empty()) {
            while (needs.total() > supply + kQuantityTolerance) {
                const double missing = needs.first_beyond(supply).quantity - supply - kQuantityTolerance / 2;
                add(*routes.front(), std::max(std::ceil(missing), routes.front()->min_lot()));
            }
            return {};
        }
        const double missing = needs.total() - supply;
        if (missing / sizes.back() > kMostBatchesOfAProduct) {
            return fail("material {}: {:.10g} is missing, which is more than {} batches of {:.10g}; check its demands",
                        quote(material.id()), missing, kMostBatchesOfAProduct, sizes.back());
        }
        const std::vector<std::int64_t> counts = mix_batches(sizes, missing);
        for (std::size_t route = 0; route < sizes.size(); ++route) {
            for (std::int64_t count = 0; count < counts[route]; ++count) add(*routes[route], sizes[route]);
        }
        return {};
    }

    /// A batch that an earlier netting made keeps its id, and all that others have added to it.
    void name_batches(const std::string& product, std::vector<v1::Order*> batches) {
        std::vector<const v1::Order*>& former = former_[product];
        const Time now = to_time(given_.now());
        for (const bool needs_same_due : {true, false}) {
            std::erase_if(batches, [&](v1::Order* batch) {
                const auto has_same_due = [&](const v1::Order* order) {
                    return order->has_due() == batch->has_due() &&
                           std::max(now, to_time(order->due())) == std::max(now, to_time(batch->due()));
                };
                const auto match = std::ranges::find_if(former, [&](const v1::Order* order) {
                    return !needs_same_due || (order->route() == batch->route() && has_same_due(order));
                });
                if (match == former.end()) return false;
                v1::Order merged = **match;
                merged.set_route(batch->route());
                merged.set_quantity(batch->quantity());
                if (!has_same_due(*match)) *merged.mutable_due() = batch->due();
                if (!batch->has_due()) merged.clear_due();
                merged.clear_release();
                *batch = std::move(merged);
                former.erase(match);
                return true;
            });
        }
        std::uint64_t number = first_number_;
        for (const v1::Order& order : given_.orders()) {
            number = std::max(number, netted_number(order.id(), product).value_or(0) + 1);
        }
        for (v1::Order* batch : batches) batch->set_id(netted_prefix(product) + std::to_string(number++));
    }

    /// A release that is still a true bound stays, so that the mere passing of time changes no order.
    void set_releases() {
        const auto problem = compile(draft_, calendars_);
        const EarliestBegins found = earliest_begins(*problem);
        std::ranges::copy(found.warnings, std::back_inserter(netting_.warnings));
        for (const v1::Order& order : given_.orders()) given_orders_[order.id()] = &order;
        for (const OrderIndex index : problem->orders.since(firm_orders_)) {
            v1::Order& order = *draft_.mutable_orders(index.value);
            Time release = found.begins[index];
            if (const auto given = given_orders_.find(order.id()); given != given_orders_.end()) {
                const Time former = to_time(given->second->release());
                const bool holds = former <= release && std::max(former, problem->now) >= found.supplied[index];
                if (given->second->has_release() && holds) release = former;
            }
            *order.mutable_release() = to_timestamp(release);
        }
    }

    void write_events() {
        for (const auto& [product, unneeded] : former_) {
            for (const v1::Order* order : unneeded) {
                netting_.events.emplace_back().mutable_order_cancelled()->set_order(order->id());
            }
        }
        for (int position = firm_orders_; position < draft_.orders_size(); ++position) {
            const v1::Order& order = draft_.orders(position);
            const auto given = given_orders_.find(order.id());
            if (given != given_orders_.end() && canonical_bytes(*given->second) == canonical_bytes(order)) continue;
            *netting_.events.emplace_back().mutable_order() = order;
        }
    }

    const v1::Scenario& given_;
    std::uint64_t first_number_;
    /// The orders that stay, and then the batches so far.
    v1::Scenario draft_;
    int firm_orders_ = 0;
    CalendarCache calendars_;
    std::unordered_map<std::string, std::vector<const v1::Route*>> routes_;
    /// Netting's own orders by product, until a batch takes them over.
    std::map<std::string, std::vector<const v1::Order*>> former_;
    std::unordered_map<std::string, const v1::Order*> given_orders_;
    Netting netting_;
};

}  // namespace

Result<Netting> net(const v1::Scenario& scenario, std::uint64_t first_number) {
    return Netter(scenario, first_number).run();
}

}  // namespace takt
