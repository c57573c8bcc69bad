#include "daemon/simulator/order_book.h"

#include <algorithm>
#include <cmath>

#include "core/model/quantities.h"
#include "proto/values/decimal.h"

namespace takt::simulation {
namespace {

constexpr double kQuantitySlack = 1e-9;

bool has_free_lots(Routing routing) { return routing.route->has_min_lot(); }

bool is_machineless(const v1::Option& option) { return option.machine().empty(); }

}  // namespace

double planned_scrap(const v1::Step& step, double quantity) {
    if (!step.has_yield()) return 0;
    // Rounded in the parts' favour, or together they would give less than the whole.
    if (step.has_split()) return decimal::whole_share(quantity, decimal::remainder(1, 1, step.yield()));
    return step.yield() < 1 ? quantity - decimal::whole_share(quantity, step.yield()) : 0;
}

bool may_take_a_machine(const v1::Step& step) {
    return std::ranges::any_of(step.options(), is_machineless) && !std::ranges::all_of(step.options(), is_machineless);
}

void OrderBook::add(const v1::Order& order) {
    Job& job = jobs_[order.id()];
    job.order = order;
    stirred_.insert(order.id());
    for (const v1::Progress& fact : order.progress()) {
        if (is_in_rework(fact))
            earlier_good_[{order.id(), fact.step(), lot_of(fact), part_of(fact)}] = fact.rework().good();
        if (!is_done(fact)) continue;
        const OperationKey operation{order.id(), fact.step(), lot_of(fact), part_of(fact)};
        const std::optional<Routing> routing = routing_of(job, order.route());
        const int position = routing && !has_free_lots(*routing) ? find_step(*routing->steps, fact.step()) : -1;
        double quantity = fact.has_quantity() ? fact.quantity() : quantity_of(order);
        double scrap = fact.scrap();
        if (position >= 0) {
            const v1::Step& step = routing->steps->Get(position);
            const std::vector<double> parts = parts_of(step, input_of(job, *routing, position, operation.lot));
            if (!fact.has_quantity() || !step.has_split())
                quantity = operation.part <= parts.size() ? parts[operation.part - 1] : 0;
            scrap = fact.has_good() ? quantity - fact.good() : planned_scrap(step, quantity);
            if (step.feeds_next()) note_lot_in(fact.machine(), operation);
        }
        begin(operation, order.route(), quantity);
        finish(operation, quantity, scrap, to_time(fact.end()));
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

void OrderBook::set_aside(const OperationKey& operation) {
    const double quantity = lots_.extract(operation).mapped().quantity;
    jobs_.at(operation.order).totals[operation.step].begun -= quantity;
}

bool OrderBook::can_be_interrupted(const v1::DispatchEntry& entry) const {
    const std::optional<Routing> routing = routing_of(entry);
    if (!routing || has_free_lots(*routing) || entry.load() != 0) return false;
    const v1::Step& step = *step_of(entry);
    return is_pausable(step) && !step.has_send_ahead() && !may_take_a_machine(step) &&
           last_pieces_for(entry).quantity == 0;
}

void OrderBook::finish(const OperationKey& operation, double quantity, double scrap, Time time) {
    if (const auto earlier = earlier_good_.extract(operation)) quantity += earlier.mapped();
    Lot& lot = lots_[operation];
    lot.end = time;
    lot.quantity = quantity;
    lot.scrap = scrap;
    const auto found = jobs_.find(operation.order);
    if (found == jobs_.end()) return;
    Job& job = found->second;
    job.totals[operation.step].good += lot.quantity - scrap;
    job.scrap += scrap;
    stirred_.insert(operation.order);

    const std::optional<Routing> routing = routing_of(job, job.order.route());
    if (!routing || job.complete) return;
    if (!has_free_lots(*routing)) note_steps_done(job, *routing, operation.lot);
    job.complete =
        has_free_lots(*routing)
            ? job.totals[routing->steps->rbegin()->id()].good + job.scrap + kQuantitySlack >= quantity_of(job.order)
            : std::ssize(job.done) >= lot_count_of(job.order, *routing->route) * routing->steps->size();
    if (!job.complete) return;
    completions_.push_back({&job.order, time});
    for (const auto& [id, other] : jobs_) {
        if (std::ranges::count(other.order.after(), operation.order) > 0) stirred_.insert(id);
    }
}

double OrderBook::input_of(const Job& job, Routing routing, int position, std::uint32_t lot) {
    std::vector<std::optional<double>> good;
    for (const v1::Step& step : *routing.steps) {
        const auto done = job.done.find({lot, step.id()});
        good.push_back(done != job.done.end() ? std::optional(done->second.good) : std::nullopt);
    }
    return quantities_of(*routing.steps, lot_size_of(job.order, *routing.route, lot), good).inputs[position];
}

void OrderBook::note_steps_done(Job& job, Routing routing, std::uint32_t lot) {
    for (int position = 0; position < routing.steps->size(); ++position) {
        const v1::Step& step = routing.steps->Get(position);
        if (job.done.contains({lot, step.id()})) continue;
        const auto first = lots_.lower_bound({job.order.id(), step.id(), lot, 0});
        const auto last = lots_.upper_bound({job.order.id(), step.id(), lot, UINT32_MAX});
        DoneStep done{.end = kLongAgo};
        double quantity = 0;
        for (auto part = first; part != last; ++part) {
            quantity += part->second.quantity;
            done.good += part->second.quantity - part->second.scrap;
            done.end = std::max(done.end, part->second.end.value_or(kNever));
        }
        if (first == last || done.end == kNever) continue;
        if (step.has_split() && quantity + kQuantitySlack < input_of(job, routing, position, lot)) continue;
        job.done[{lot, step.id()}] = done;
    }
}

std::optional<Routing> OrderBook::routing_of(const Job& job, const std::string& route) const {
    for (const Routing routing : routings_of(plant_, job.order)) {
        if (route.empty() || routing.route->id() == route) return routing;
    }
    return std::nullopt;
}

std::optional<Time> OrderBook::ready_at(const Job& job, Routing routing, const OperationKey& operation, double quantity,
                                        bool may_overlap) const {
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
        Time come = may_overlap && lot != lots_.end() ? lot->second.first_pieces : kNever;
        if (const auto done = job.done.find({operation.lot, step.id()}); done != job.done.end())
            come = std::min(come, done->second.end);
        if (come >= kNever) return std::nullopt;
        ready = std::max(ready, come + to_seconds(step.min_wait()) + to_seconds(step.transfer()));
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
    return ready_at(jobs_.at(entry.order()), *routing, OperationKey::of(entry), quantity_of(entry), true);
}

bool OrderBook::parts_are_there(const v1::DispatchEntry& entry) const {
    // A list also says WAITING until a release or a wait is over, which a daemon on the events' clock may not see.
    return entry.state() != v1::DispatchEntry::WAITING || ready_at(entry);
}

bool OrderBook::setup_needs_parts(const v1::DispatchEntry& entry) const {
    const v1::Step* step = step_of(entry);
    return step == nullptr || step->attached_setup();
}

const v1::Step* OrderBook::step_of(const v1::DispatchEntry& entry) const {
    const std::optional<Routing> routing = routing_of(entry);
    return routing ? &routing->steps->Get(find_step(*routing->steps, entry.step())) : nullptr;
}

OrderBook::LastPieces OrderBook::last_pieces_for(const v1::DispatchEntry& entry) const {
    const std::optional<Routing> routing = routing_of(entry);
    LastPieces last;
    if (!routing) return last;
    const Predecessors predecessors(*routing->steps);
    for (const int earlier : predecessors[find_step(*routing->steps, entry.step())]) {
        const v1::Step& step = routing->steps->Get(earlier);
        const auto lot = lots_.find({entry.order(), step.id(), lot_of(entry)});
        if (!step.has_send_ahead() || lot == lots_.end()) continue;
        const Time come = lot->second.end ? *lot->second.end + to_seconds(step.min_wait()) : kNever;
        if (come > last.come) last = {step.send_ahead(), come};
    }
    return last;
}

bool OrderBook::is_feeding(const std::string& machine) const {
    const auto last = last_lots_.find(machine);
    if (last == last_lots_.end()) return false;
    const OperationKey& held = last->second;
    const Job& job = jobs_.at(held.order);
    const std::optional<Routing> routing = routing_of(job, job.order.route());
    if (!routing) return false;
    const Predecessors predecessors(*routing->steps);
    const int tank = find_step(*routing->steps, held.step);
    for (int position = 0; position < routing->steps->size(); ++position) {
        const bool is_next = std::ranges::count(predecessors[position], tank) > 0;
        if (is_next && !job.done.contains({held.lot, routing->steps->Get(position).id()})) return true;
    }
    return false;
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
            if (job.done.contains({lot, step.id()})) continue;
            const double quantity = has_free_lots(*routing)
                                        ? quantity_of(job.order) - job.scrap
                                        : input_of(job, *routing, find_step(*routing->steps, step.id()), lot);
            const std::optional<Time> ready = ready_at(job, *routing, operation, quantity, false);
            if (!ready) continue;
            const std::vector<double> parts = parts_of(step, quantity);
            for (std::uint32_t part = 1; part <= parts.size(); ++part) {
                Errand errand{.operation = {job.order.id(), step.id(), lot, part},
                              .route = routing->route->id(),
                              .start = std::max(now, *ready),
                              .work = work_of(*option, nullptr, parts[part - 1]),
                              .step = &step,
                              .option = &*option,
                              .quantity = parts[part - 1]};
                if (!has_begun(errand.operation)) offer_errand(job, std::move(errand), is_unlisted, errands);
            }
        }
    }
}

void OrderBook::offer_errand(const Job& job, Errand errand, const IsUnlisted& is_unlisted,
                             std::vector<Errand>& errands) {
    const OperationKey& operation = errand.operation;
    if (may_take_a_machine(*errand.step) && !(is_unlisted && is_unlisted(operation, *errand.step))) {
        // The next plan may take it off its machine.
        stirred_.insert(job.order.id());
        return;
    }
    for (const v1::Progress& fact : job.order.progress()) {
        if (!is_running(fact) || OperationKey{operation.order, fact.step(), lot_of(fact), part_of(fact)} != operation)
            continue;
        errand.start = to_time(fact.start());
        errand.started = true;
    }
    begin(operation, errand.route, errand.quantity);
    errands.push_back(std::move(errand));
}

}  // namespace takt::simulation
