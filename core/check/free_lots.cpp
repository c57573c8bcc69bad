#include <algorithm>
#include <cmath>
#include <map>

#include "core/check/rules.h"
#include "core/model/defaults.h"

namespace takt::checking {
namespace {

/// One step of an order with free lots.
struct Stage {
    std::vector<const Row*> rows;
    /// What its done lots took in, and what they gave.
    double taken = 0;
    double good = 0;
};

Time parts_needed_at(const Row* row) {
    const bool for_setup = row->step->attached_setup() && row->setup_start < row->setup_end && !row->setting_up;
    return for_setup ? row->setup_start : row->start;
}

void check_numbers_and_facts(Audit& audit, const OrderEntry& owner, const RouteEntry& route) {
    std::map<std::pair<int, std::uint32_t>, Row*> numbered;
    for (Row* row : owner.rows) {
        if (!numbered.emplace(std::pair(row->position, row->lot), row).second) audit.flag(11, *row, "is listed twice");
    }
    const auto row_of = [&](const auto& naming) {
        const auto found = numbered.find({route.find(naming.step()), lot_of(naming)});
        return found == numbered.end() ? nullptr : found->second;
    };
    for (const v1::Progress& fact : owner.order->progress()) {
        if (is_paused(fact)) continue;
        Row* row = row_of(fact);
        if (is_done(fact)) {
            if (row != nullptr) audit.flag(11, *row, "has the number of a lot that is done");
        } else if (row == nullptr) {
            if (audit.is_excerpt && is_setting_up(fact)) continue;
            audit.flag(12, *owner.order, "lot {} of step {} is under way and is not listed", lot_of(fact), fact.step());
        } else {
            check_under_way(audit, *row, fact);
            if (row->running && fact.has_quantity() && std::abs(row->quantity - fact.quantity()) >= kTolerance) {
                audit.flag(11, *row, "has quantity {}, and was started with {}", row->quantity, fact.quantity());
            }
        }
    }
    for (const v1::Pin& pin : owner.order->pins()) {
        if (Row* row = row_of(pin)) check_pin(audit, *row, pin);
    }
}

/// Returns whether the step has all its lots.
bool check_total(Audit& audit, const v1::Order& order, const v1::Step& step, const Stage& stage, double wanted) {
    double begun = stage.taken;
    double total = stage.taken;
    for (const Row* row : stage.rows) {
        total += row->quantity;
        if (row->is_fact()) {
            begun += row->quantity;
        } else if (row->quantity <= 0 || row->quantity != std::floor(row->quantity)) {
            audit.flag(11, *row, "has quantity {}, which is not a whole number above zero", row->quantity);
        }
    }
    const double lacking = std::max(wanted, begun) - total;
    if (audit.is_excerpt && lacking >= kTolerance) {
        audit.unlisted[&step] += lacking;
        return false;
    }
    if (std::abs(lacking) >= kTolerance) {
        audit.flag(11, order, "the lots of step {} add up to {}, and {} are wanted", step.id(), total, wanted);
    }
    return true;
}

void check_supply(Audit& audit, Stage& supplier, Seconds min_wait, Stage& stage) {
    std::ranges::sort(supplier.rows, {}, &Row::end);
    std::ranges::sort(stage.rows, {}, parts_needed_at);
    double on_hand = supplier.good - stage.taken;
    auto made = supplier.rows.begin();
    auto drawn = stage.rows.begin();
    for (const Row* row : stage.rows) {
        const Time at = parts_needed_at(row);
        for (; made != supplier.rows.end() && (*made)->end + min_wait <= at; ++made) on_hand += (*made)->quantity;
        for (; drawn != stage.rows.end() && parts_needed_at(*drawn) <= at; ++drawn) on_hand -= (*drawn)->quantity;
        if (!row->running && on_hand < -kTolerance) audit.flag(11, *row, "{} of its parts are not made yet", -on_hand);
    }
}

}  // namespace

void check_free_lots(Audit& audit, OrderEntry& owner, const RouteEntry& route) {
    check_numbers_and_facts(audit, owner, route);
    std::vector<Stage> stages(route.steps().size());
    Time end = audit.now;
    for (const Row* row : owner.rows) {
        stages[row->position].rows.push_back(row);
        if (row->position + 1 == route.steps().size()) audit.outputs.push_back({row, row->quantity});
        end = std::max(end, row->end);
    }
    owner.end = end;
    for (const v1::Progress& fact : owner.order->progress()) {
        const int step = route.find(fact.step());
        if (step < 0 || !is_done(fact)) continue;
        stages[step].taken += quantity_of(fact);
        stages[step].good += fact.has_good() ? fact.good() : quantity_of(fact);
    }
    double wanted = quantity_of(*owner.order);
    for (int step = 0; step < route.steps().size(); ++step) {
        if (!check_total(audit, *owner.order, route.steps()[step], stages[step], wanted)) owner.end.reset();
        wanted -= stages[step].taken - stages[step].good;
        for (const int earlier : route.before(step)) {
            check_supply(audit, stages[earlier], to_seconds(route.steps()[earlier].min_wait()), stages[step]);
        }
    }
}

void check_minimum_lots(Audit& audit) {
    if (!audit.has_free_lots) return;
    std::unordered_map<const v1::Step*, double> to_be_made = audit.unlisted;
    for (const Row& row : audit.rows) {
        if (!row.auxiliary && row.route->route().min_lot() > 0) to_be_made[row.step] += row.quantity;
    }
    for (const std::vector<Row*>& sequence : audit.sequences) {
        for (auto row = sequence.begin(); row != sequence.end();) {
            const Row& first = **row;
            double run = 0;
            for (; row != sequence.end() && (*row)->step == first.step; ++row) run += (*row)->quantity;
            if (audit.is_excerpt && row == sequence.end()) break;
            const double least = std::min(first.route->route().min_lot(), to_be_made[first.step]);
            if (!first.running && run < least - kTolerance) {
                audit.flag(11, first, "begins a run of {}, and the least is {}", run, least);
            }
        }
    }
}

}  // namespace takt::checking
