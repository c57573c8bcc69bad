#include "core/mip/lot_program.h"

#include <fmt/core.h>

#include <cmath>

namespace takt::mip {

LotProgram::LotProgram(const Periods& periods, const Scope& scope, Surplus surplus)
    : periods_(periods),
      scope_(scope),
      surplus_(surplus),
      work_price_(periods.model().price(0, kHour)),
      setup_price_(periods.model().price(kHour, 0)),
      by_queue_(queues().size(), std::vector<std::vector<int>>(periods.count())),
      by_machine_(machines().size(), std::vector<std::vector<int>>(periods.count())) {
    if (setup_price_ == 0) work_price_ = setup_price_ = 1;
    for (const QueueIndex queue : queues().indices()) {
        for (std::int32_t option = 0; queues()[queue].is_free && option < std::ssize(queues()[queue].options);
             ++option) {
            for (std::int32_t period = 0; period < periods.count(); ++period) add_slot(queue, option, period, surplus);
        }
    }
}

void LotProgram::add_slot(QueueIndex index, std::int32_t option, std::int32_t period, Surplus surplus) {
    const sizing::Queue& queue = queues()[index];
    const sizing::LotOption& source = queue.options[option];
    Slot slot{index, option, period, source.machine};
    if (scope_.freedom) slot.freedom = scope_.freedom(index, option, period);
    for (const PeriodLot& lot : scope_.given) {
        if (lot.queue == index && lot.option == option && lot.period == period) slot.given = &lot;
    }
    if (slot.is_fixed() && slot.given == nullptr) return;

    slot.setup = to_hours(source.setup);
    slot.time_per_unit = to_hours(source.work_before.back()) / queue.quantity();
    slot.time_per_lot = to_hours(source.time_per_lot);
    slot.is_set_up =
        slot.machine && periods_.model().machines[slot.machine].setup.kind == queue.operation->setup_state.kind;
    slot.least = std::min(std::ceil(queue.minimum_run), queue.quantity());
    slot.most = queue.quantity() + (surplus == Surplus::kAllowed ? slot.least * periods_.count() : 0);
    if (slot.time_per_unit > 0)
        slot.most =
            std::min(slot.most, std::floor(periods_.capacity(slot.machine, period) / slot.time_per_unit + 1e-9));
    // The part of a run that a period's end has cut off may be small.
    if (slot.given != nullptr) slot.least = std::min({slot.least, slot.given->quantity, slot.most});
    if (slot.most < slot.least) return;

    const bool is_counted = slot.freedom == Freedom::kFree || slot.freedom == Freedom::kKept;
    slot.quantity = slot.freedom == Freedom::kSized ? slot.given->quantity : column("q", slot, slot.most, is_counted);
    by_queue_[index][period].push_back(static_cast<int>(slots_.size()));
    if (slot.machine) by_machine_[slot.machine][period].push_back(static_cast<int>(slots_.size()));
    slots_.push_back(std::move(slot));
}

int LotProgram::slot_before(int slot) const {
    if (slot == 0) return -1;
    const Slot& own = slots_[slot];
    const Slot& other = slots_[slot - 1];
    return other.queue == own.queue && other.option == own.option && other.period + 1 == own.period ? slot - 1 : -1;
}

QueueIndex LotProgram::consumer_of(QueueIndex queue) const {
    const QueueIndex next{queue.value + 1};
    return next.value < queues().size() && queues()[next].supplier == queue ? next : QueueIndex();
}

Sum LotProgram::total(const std::vector<int>& slots, const std::vector<Sum>& table) {
    Sum sum;
    for (const int slot : slots) sum += table[slot];
    return sum;
}

bool LotProgram::is_tractable() const {
    constexpr std::int64_t kMostPairs = 40'000;
    std::int64_t pairs = 0;
    for (const auto& periods : by_machine_) {
        for (const std::vector<int>& slots : periods) {
            const auto count = std::ranges::count_if(slots, [&](int slot) { return slots_[slot].is_whole(); });
            pairs += count * (count - 1) / 2;
        }
    }
    return pairs <= kMostPairs;
}

Sum LotProgram::column(std::string_view letter, const Slot& slot, double most, bool is_integer) {
    return add_column(
        fmt::format("{}_j{}_k{}_t{}", letter, slot.queue.value + 1, slot.machine.value + 1, slot.period + 1), most,
        is_integer);
}

Sum LotProgram::add_existence(const Slot& slot) {
    Sum exists = slot.is_fixed() ? 1 : column("x", slot, 1, slot.is_whole());
    if (scope_.is_start) start_from(exists, slot.given != nullptr ? 1 : 0);
    require(slot.quantity >= slot.least * exists);
    require(slot.quantity <= slot.most * exists);
    return exists;
}

Sum LotProgram::charge_time(const Slot& slot, const Sum& quantity, const Sum& lots, const Sum& setups) {
    const Sum work = slot.time_per_unit * quantity + slot.time_per_lot * lots;
    if (slot.machine) charge(work_price_ * work + setup_price_ * slot.setup * setups);
    return work + slot.setup * setups;
}

/// Well above what it would cost to make one unit by itself.
double LotProgram::backlog_price(QueueIndex last) const {
    double hours = 1;
    for (QueueIndex index = last; index; index = queues()[index].supplier) {
        const sizing::Queue& queue = queues()[index];
        double longest = 0;
        for (const sizing::LotOption& option : queue.options) {
            const double per_unit = to_hours(option.work_before.back()) / queue.quantity();
            longest = std::max(longest, to_hours(option.setup + option.time_per_lot) + per_unit);
        }
        hours += longest;
    }
    return 10 * setup_price_ * hours;
}

Table<QueueIndex, std::vector<Sum>> LotProgram::balance_stock(bool allows_backlog) {
    Table<QueueIndex, std::vector<Sum>> backlogs(queues().size(), std::vector<Sum>(periods_.count()));
    Table<QueueIndex, Sum> made(queues().size());
    for (std::int32_t period = 0; period < periods_.count(); ++period) {
        for (const QueueIndex index : queues().indices()) {
            const sizing::Queue& queue = queues()[index];
            if (!queue.is_free) continue;
            for (const int slot : slots_of(index, period)) made[index] += slots_[slot].quantity;
            if (queue.supplier) require(made[index] <= made[queue.supplier] + periods_.stock_for(index));
            const double ready = periods_.ready_by(index, period);
            if (ready < queue.quantity() || (surplus_ == Surplus::kForbidden && period + 1 == periods_.count()))
                require(made[index] <= ready);
            const double due = periods_.due_by(index, period);
            if (consumer_of(index) || due == 0) continue;
            Sum& backlog = backlogs[index][period];
            if (allows_backlog) backlog = add_column(fmt::format("b_j{}_t{}", index.value + 1, period + 1), due, false);
            charge(backlog_price(index) * backlog);
            require(made[index] + backlog >= due);
        }
    }
    return backlogs;
}

void LotProgram::require_setups(const std::vector<Sum>& setups, const Table<QueueIndex, std::vector<Sum>>& backlogs) {
    Sum on_machine;
    Sum made;
    for (int index = 0; index < std::ssize(slots_); ++index) {
        const Slot& slot = slots_[index];
        if (index == 0 || slots_[index - 1].queue != slot.queue || slots_[index - 1].option != slot.option)
            on_machine = made = 0;
        const double most =
            queues()[slot.queue].quantity() + (surplus_ == Surplus::kAllowed ? slot.least * periods_.count() : 0);
        if (!slot.is_set_up) require((made += slot.quantity) <= most * (on_machine += setups[index]));
    }
    for (const QueueIndex index : queues().indices()) {
        QueueIndex last = index;
        double in_stock = 0;
        while (consumer_of(last)) in_stock += periods_.stock_for(last = consumer_of(last));
        Sum so_far;
        for (std::int32_t period = 0; queues()[index].is_free && period < periods_.count(); ++period) {
            for (const int slot : slots_of(index, period)) so_far += slots_[slot].is_set_up ? 1 : setups[slot];
            const double wanted = periods_.due_by(last, period) - in_stock;
            if (wanted <= 0) continue;
            require(so_far + 1 / wanted * backlogs[last][period] >= 1);
            break;
        }
    }
}

void LotProgram::add_output(const Slot& slot, Sum quantity, Sum start) {
    outputs_.push_back({&slot, std::move(quantity), std::move(start)});
}

std::optional<Solution> LotProgram::solve(const Solver& solver, const Limits& limits, std::string& failure) const {
    const Answer answer = solver(*this, limits);
    if (!answer.failure.empty()) failure = answer.failure;
    if (answer.values.empty()) return std::nullopt;
    if (!is_solved_by(answer.values)) {
        failure = "the solver's answer breaks the program's rows";
        return std::nullopt;
    }
    Solution solution{.objective = objective(answer.values)};
    solution.bound = std::clamp(answer.bound + constant_cost(), 0.0, std::max(0.0, solution.objective));
    for (const Output& output : outputs_) {
        const Slot& slot = *output.slot;
        double quantity = output.quantity.value(answer.values);
        if (slot.freedom != Freedom::kFluid) quantity = std::round(quantity);
        const double start = output.start.value(answer.values);
        if (quantity < 1e-3 || !slot.is_whole()) continue;
        solution.lots.push_back(
            {slot.queue, slot.option, slot.period, quantity, start, start + slot.time_per_unit * quantity});
    }
    return solution;
}

}  // namespace takt::mip
