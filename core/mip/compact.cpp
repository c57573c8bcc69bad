#include <fmt/core.h>

#include <map>

#include "core/mip/formulations.h"

namespace takt::mip {
namespace {

class CompactFormulation {
public:
    explicit CompactFormulation(LotProgram& program)
        : program_(program),
          periods_(program.periods()),
          slots_(program.slots()),
          steps_(program.queues().size(), std::vector<Step>(periods_.count())),
          machines_(program.machines().size(), std::vector<MachinePeriod>(periods_.count())) {}

    void formulate() {
        for (int slot = 0; slot < std::ssize(slots_); ++slot) add_lot(slot);
        for (std::int32_t period = 0; period < periods_.count(); ++period) {
            for (const QueueIndex queue : program_.queues().indices()) add_step(queue, period);
            for (const MachineIndex machine : program_.machines()) add_machine(machine, period);
        }
        program_.require_setups(setups_, program_.balance_stock(program_.scope().allows_backlog));
    }

private:
    /// A step's one lot of a period, with times from the period's beginning.
    struct Step {
        Sum exists;
        Sum start;
        Sum end;
        const PeriodLot* given = nullptr;
        /// Orders the given lots, each after its supplier unless they may overlap.
        double rank = 0;
    };

    struct MachinePeriod {
        Sum setups_held;
        /// One setup lasts through the whole period.
        Sum is_undisturbed;
    };

    void add_lot(int index) {
        const Slot& slot = slots_[index];
        const bool follows =
            index > 0 && slots_[index - 1].queue == slot.queue && slots_[index - 1].option == slot.option;
        if (!follows && slot.machine) add_carried_setups(index);
        const Sum& exists = exists_.emplace_back(program_.add_existence(slot));
        const Sum& setup = setups_.emplace_back(program_.column("s", slot, 1, false));
        durations_.push_back(program_.charge_time(slot, slot.quantity, exists, setup));
        const Sum held = slot.machine ? held_[slot.period] : 0;
        held_in_.push_back(held);
        held_out_.push_back(slot.machine ? held_[slot.period + 1] : 0);
        program_.require(setup >= exists - held);
        program_.require(setup <= exists);
        program_.require(setup + held <= 1);
        if (!slot.machine) return;
        program_.require(held_out_.back() <= exists + held);
        program_.require(setup + is_undisturbed(slot.machine, slot.period) <= 1);
    }

    /// Whether the machine holds the setup of this slot's step at the start of each period, idle ones included.
    void add_carried_setups(int first) {
        Slot track = slots_[first];
        std::vector<const Slot*> lots(periods_.count());
        for (const Slot& slot : std::span(slots_).subspan(first)) {
            if (slot.queue != track.queue || slot.option != track.option) break;
            lots[slot.period] = &slot;
        }
        const std::int32_t from = track.is_set_up ? 0 : track.period + 1;
        const std::int32_t last = (*std::ranges::find_if(lots.rbegin(), lots.rend(), std::identity()))->period;
        held_.assign(periods_.count() + 1, 0);
        for (std::int32_t period = from; period <= last; ++period) {
            track.period = period;
            held_[period] = program_.column("c", track, 1, lots[period] == nullptr || lots[period]->is_whole());
            machines_[track.machine][period].setups_held += held_[period];
            if (period == from) continue;
            program_.require(held_[period - 1] + held_[period] <= 1 + is_undisturbed(track.machine, period - 1));
            if (lots[period - 1] == nullptr) program_.require(held_[period] <= held_[period - 1]);
        }
    }

    const Sum& is_undisturbed(MachineIndex machine, std::int32_t period) {
        Sum& column = machines_[machine][period].is_undisturbed;
        if (column.terms.empty())
            column = program_.add_column(fmt::format("v_k{}_t{}", machine.value + 1, period + 1), 1, false);
        return column;
    }

    void add_step(QueueIndex queue, std::int32_t period) {
        const std::vector<int>& own = program_.slots_of(queue, period);
        if (own.empty()) return;
        const double length = periods_.length(period);
        Step& step = steps_[queue][period];
        step.exists = LotProgram::total(own, exists_);
        step.start = program_.add_column(fmt::format("S_j{}_t{}", queue.value + 1, period + 1), length, false);
        step.end = program_.add_column(fmt::format("E_j{}_t{}", queue.value + 1, period + 1), length, false);
        program_.require(step.exists <= 1);
        program_.require(equal(step.end, step.start + LotProgram::total(own, durations_)));
        for (const int slot : own) {
            program_.add_output(slots_[slot], slots_[slot].quantity, step.start + periods_.begin(period));
            if (slots_[slot].given != nullptr) step.given = slots_[slot].given;
        }
        if (step.given != nullptr) step.rank = step.given->start;
        const QueueIndex supplier = program_.queues()[queue].supplier;
        if (!supplier || program_.slots_of(supplier, period).empty()) return;
        const Step& before = steps_[supplier][period];
        const Sum slack = length * (2 - step.exists - before.exists);
        const bool overlaps = program_.scope().keeps_overlaps && step.given != nullptr && before.given != nullptr &&
                              step.given->start < before.given->end;
        if (!overlaps) {
            step.rank = std::max(step.rank, before.rank);
            program_.require(step.start >= before.end - slack);
            return;
        }
        if (step.given->start >= before.given->start) program_.require(step.start >= before.start - slack);
        if (step.given->end >= before.given->end) program_.require(step.end >= before.end - slack);
    }

    void add_machine(MachineIndex machine, std::int32_t period) {
        const std::vector<int>& own = program_.slots_on(machine, period);
        program_.require(LotProgram::total(own, durations_) <= periods_.capacity(machine, period));
        program_.require(machines_[machine][period].setups_held <= 1);
        for (auto first = own.begin(); first != own.end(); ++first) {
            for (auto second = first + 1; second != own.end(); ++second) {
                if (slots_[*first].is_whole() && slots_[*second].is_whole()) add_pair(*first, *second);
            }
        }
    }

    /// If both lots exist, one comes first. A setup that is carried in goes first, and one that is carried out last.
    void add_pair(int first, int second) {
        const std::int32_t period = slots_[first].period;
        const Step& one = steps_[slots_[first].queue][period];
        const Step& other = steps_[slots_[second].queue][period];
        const Sum leads = order_of(slots_[first], slots_[second]);
        const Sum missing = 2 - exists_[first] - exists_[second];
        const double length = periods_.length(period);
        program_.require(other.start >= one.end - length * (1 - leads + missing));
        program_.require(one.start >= other.end - length * (leads + missing));
        program_.require(leads >= held_in_[first] - missing);
        program_.require(leads >= held_out_[second] - missing);
        program_.require(1 - leads >= held_in_[second] - missing);
        program_.require(1 - leads >= held_out_[first] - missing);
    }

    /// Whether the first step comes before the second, on whichever machine they meet.
    Sum order_of(const Slot& first, const Slot& second) {
        const double led = steps_[first.queue][first.period].rank <= steps_[second.queue][first.period].rank ? 1 : 0;
        if (program_.scope().keeps_order && first.is_fixed() && second.is_fixed()) return led;
        Sum& leads = orders_[{first.queue.value, second.queue.value, first.period}];
        if (leads.terms.empty()) {
            leads = program_.add_column(
                fmt::format("u_j{}_j{}_t{}", first.queue.value + 1, second.queue.value + 1, first.period + 1), 1, true);
            if (program_.scope().is_start) program_.start_from(leads, led);
        }
        return leads;
    }

    LotProgram& program_;
    const Periods& periods_;
    const std::vector<Slot>& slots_;
    Table<QueueIndex, std::vector<Step>> steps_;
    Table<MachineIndex, std::vector<MachinePeriod>> machines_;
    std::map<std::array<std::int32_t, 3>, Sum> orders_;
    /// By period, for the step and machine at hand.
    std::vector<Sum> held_;
    // By slot.
    std::vector<Sum> exists_;
    std::vector<Sum> setups_;
    std::vector<Sum> durations_;
    std::vector<Sum> held_in_;
    std::vector<Sum> held_out_;
};

}  // namespace

void formulate_compact(LotProgram& program) { CompactFormulation(program).formulate(); }

}  // namespace takt::mip
