#include "daemon/simulator/order_book.h"

#include <algorithm>

#include "proto/values/decimal.h"

namespace takt::simulation {
namespace {

constexpr double kQuantitySlack = 1e-9;

bool has_free_lots(Routing routing) { return routing.route->has_min_lot(); }

bool is_machineless(const v1::Option& option) { return option.machine().empty(); }

}  // namespace

bool may_take_a_machine(const v1::Step& step) {
    return std::ranges::any_of(step.options(), is_machineless) && !std::ranges::all_of(step.options(), is_machineless);
}

void OrderBook::add(const v1::Order& order) {
    jobs_[order.id()].order = order;
    stirred_.insert(order.id());
    for (const v1::Progress& fact : order.progress()) {
        if (!is_done(fact)) continue;
        const OperationKey operation{order.id(), fact.step(), lot_of(fact)};
        begin(operation, order.route(), fact.has_quantity() ? fact.quantity() : quantity_of(order));
        finish(operation, fact.scrap(), to_time(fact.end()));
    }
}

void OrderBook::begin(const OperationKey& operation, const std::string& route, double quantity) {
    lots_[operation] = {.quantity = quantity};
    prepared_starts_.erase(operation);
    if (const auto found = jobs_.find(operation.order); found != jobs_.end()) {
        found->second.order.set_route(route);
        found->second.totals[operation.step].begun += quantity;
    }
}

void OrderBook::finish(const OperationKey& operation, double scrap, Time time) {
    Lot& lot = lots_[operation];
    lot.end = time;
    const auto found = jobs_.find(operation.order);
    if (found == jobs_.end()) return;
    Job& job = found->second;
    job.totals[operation.step].good += lot.quantity - scrap;
    job.scrap += scrap;
    ++job.finished_operations;
    stirred_.insert(operation.order);

    const std::optional<Routing> routing = routing_of(job, job.order.route());
    if (!routing || job.complete) return;
    job.complete =
        has_free_lots(*routing)
            ? job.totals[routing->steps->rbegin()->id()].good + job.scrap + kQuantitySlack >= quantity_of(job.order)
            : job.finished_operations >= lot_count_of(job.order, *routing->route) * routing->steps->size();
    if (!job.complete) return;
    completions_.push_back({&job.order, time});
    for (const auto& [id, other] : jobs_) {
        if (std::ranges::count(other.order.after(), operation.order) > 0) stirred_.insert(id);
    }
}

std::optional<Routing> OrderBook::routing_of(const Job& job, const std::string& route) const {
    for (const Routing routing : routings_of(plant_, job.order)) {
        if (route.empty() || routing.route->id() == route) return routing;
    }
    return std::nullopt;
}

std::optional<Time> OrderBook::ready_at(const Job& job, Routing routing, const OperationKey& operation,
                                        double quantity) const {
    const int position = find_step(*routing.steps, operation.step);
    for (const std::string& id : job.order.after()) {
        if (const auto before = jobs_.find(id); before != jobs_.end() && !before->second.complete) return std::nullopt;
    }
    const auto totals = [&](const std::string& step) {
        const auto found = job.totals.find(step);
        return found != job.totals.end() ? found->second : StepTotals{};
    };

    Time ready = std::max(to_time(job.order.release()), to_time(routing.steps->Get(position).release()));
    const Predecessors predecessors(*routing.steps);
    for (const int earlier : predecessors[position]) {
        const v1::Step& step = routing.steps->Get(earlier);
        if (has_free_lots(routing)) {
            if (totals(step.id()).good + kQuantitySlack < totals(operation.step).begun + quantity) return std::nullopt;
            continue;
        }
        const auto lot = lots_.find({operation.order, step.id(), operation.lot});
        if (lot == lots_.end() || !lot->second.end) return std::nullopt;
        ready = std::max(ready, *lot->second.end + to_seconds(step.min_wait()) + to_seconds(step.transfer()));
    }
    return ready;
}

std::optional<Routing> OrderBook::routing_of(const v1::DispatchEntry& entry) const {
    const auto job = jobs_.find(entry.order());
    const std::optional<Routing> routing = job != jobs_.end() ? routing_of(job->second, entry.route()) : std::nullopt;
    return routing && find_step(*routing->steps, entry.step()) >= 0 ? routing : std::nullopt;
}

std::optional<Time> OrderBook::ready_at(const v1::DispatchEntry& entry) const {
    const std::optional<Routing> routing = routing_of(entry);
    if (!routing) return std::nullopt;
    return ready_at(jobs_.at(entry.order()), *routing, OperationKey::of(entry), quantity_of(entry));
}

bool OrderBook::parts_are_there(const v1::DispatchEntry& entry) const {
    // A list also says WAITING until a release or a wait is over, which a daemon on the events' clock may not see.
    return entry.state() != v1::DispatchEntry::WAITING || ready_at(entry);
}

bool OrderBook::setup_needs_parts(const v1::DispatchEntry& entry) const {
    const std::optional<Routing> routing = routing_of(entry);
    return !routing || routing->steps->Get(find_step(*routing->steps, entry.step())).attached_setup();
}

Seconds OrderBook::transfer_into(const v1::DispatchEntry& entry) const {
    const std::optional<Routing> routing = routing_of(entry);
    if (!routing) return 0;
    const Predecessors predecessors(*routing->steps);
    Seconds longest = 0;
    for (const int earlier : predecessors[find_step(*routing->steps, entry.step())]) {
        longest = std::max(longest, to_seconds(routing->steps->Get(earlier).transfer()));
    }
    return longest;
}

void OrderBook::note_preparation(const v1::DispatchEntry& entry, Time now) {
    const Time start = to_time(entry.start());
    const Time begins = entry.auxiliary() ? to_time(entry.setup_start()) : start - transfer_into(entry);
    // A limit on waiting ties the lot's other steps to the one that is being prepared.
    const bool lot_is_prepared = std::ranges::any_of(prepared_starts_, [&](const auto& other) {
        return other.first.order == entry.order() && other.first.lot == lot_of(entry) && other.second > now;
    });
    if ((begins > now && !lot_is_prepared) || start <= now || has_begun(OperationKey::of(entry))) return;
    Time& prepared = prepared_starts_.try_emplace(OperationKey::of(entry), start).first->second;
    if (prepared < now) prepared = start;
}

Time OrderBook::start_of(const v1::DispatchEntry& entry, Time now) const {
    const Time listed = to_time(entry.start());
    const auto prepared = prepared_starts_.find(OperationKey::of(entry));
    if (prepared == prepared_starts_.end()) return listed;
    Time earliest = std::max(now, ready_at(entry).value_or(kNever));
    if (to_time(entry.setup_start()) < to_time(entry.setup_end())) {
        earliest = std::max(earliest, to_time(entry.setup_end()));
    }
    return earliest <= prepared->second ? std::min(listed, prepared->second) : listed;
}

std::vector<Errand> OrderBook::take_errands(Time now, const IsUnlisted& is_unlisted) {
    std::vector<Errand> errands;
    for (const std::string& order : std::exchange(stirred_, {})) {
        collect_errands(jobs_.at(order), now, is_unlisted, errands);
    }
    return errands;
}

void OrderBook::collect_errands(const Job& job, Time now, const IsUnlisted& is_unlisted, std::vector<Errand>& errands) {
    const std::optional<Routing> routing = routing_of(job, job.order.route());
    if (!routing || job.order.hold()) return;
    for (const v1::Step& step : *routing->steps) {
        const auto option = std::ranges::find_if(step.options(), is_machineless);
        if (option == step.options().end()) continue;
        for (std::uint32_t lot = 1; lot <= lot_count_of(job.order, *routing->route); ++lot) {
            const OperationKey operation{job.order.id(), step.id(), lot};
            const double lost = has_free_lots(*routing) ? job.scrap : 0;
            const double quantity = lot_size_of(job.order, *routing->route, lot) - lost;
            const std::optional<Time> ready = ready_at(job, *routing, operation, quantity);
            if (!ready || has_begun(operation)) continue;
            if (may_take_a_machine(step) && !(is_unlisted && is_unlisted(operation, step))) {
                // The next plan may take it off its machine.
                stirred_.insert(job.order.id());
                continue;
            }

            Errand errand{operation, routing->route->id(), std::max(now, *ready),
                          decimal::work(option->time(), quantity, option->time_per_unit())};
            for (const v1::Progress& fact : job.order.progress()) {
                if (!is_running(fact) || fact.step() != step.id() || lot_of(fact) != lot) continue;
                errand.start = to_time(fact.start());
                errand.started = true;
            }
            begin(operation, errand.route, quantity);
            errands.push_back(std::move(errand));
        }
    }
}

}  // namespace takt::simulation
