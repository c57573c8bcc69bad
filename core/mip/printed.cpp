// The thesis's formulations as they are printed, with their quirks: every machine works in every period, and a lot
// forces one at each later step of its period. Only cuts that change no optimum are added.
#include <fmt/core.h>

#include "core/mip/formulations.h"

namespace takt::mip {
namespace {

/// Starts and ends on the plant's clock, both zero for a lot that does not exist.
class LotTimes {
public:
    explicit LotTimes(LotProgram& program) : program_(program), periods_(program.periods()) {}

    /// (3.51) to (3.54), (3.35) to (3.38) and (3.13) to (3.15).
    void add(std::string_view suffix, const Slot& slot, const Sum& quantity, const Sum& exists, const Sum& duration) {
        const Sum& start = starts.emplace_back(program_.column(fmt::format("w{}", suffix), slot, horizon(), false));
        const Sum& end = ends.emplace_back(program_.column(fmt::format("a{}", suffix), slot, horizon(), false));
        durations.push_back(duration);
        program_.require(equal(end, start + duration));
        program_.require(end <= periods_.begin(slot.period + 1) * exists);
        program_.require(start >= periods_.begin(slot.period) * exists);
        program_.add_output(slot, quantity, start);
    }

    /// For times by slot: (3.61) and (3.39), and the capacity (3.25).
    void chain_steps(std::int32_t period) const {
        for (const QueueIndex queue : program_.queues().indices()) {
            const QueueIndex supplier = program_.queues()[queue].supplier;
            if (!supplier) continue;
            program_.require(LotProgram::total(program_.slots_of(queue, period), starts) >=
                             LotProgram::total(program_.slots_of(supplier, period), ends));
        }
        for (const MachineIndex machine : program_.machines()) {
            program_.require(LotProgram::total(program_.slots_on(machine, period), durations) <=
                             periods_.capacity(machine, period));
        }
    }

    [[nodiscard]] double horizon() const { return periods_.begin(periods_.count()); }

    std::vector<Sum> starts;
    std::vector<Sum> ends;
    std::vector<Sum> durations;

private:
    LotProgram& program_;
    const Periods& periods_;
};

Sum pair_column(LotProgram& program, const Slot& first, const Slot& second) {
    return program.column(fmt::format("y_j{}", first.queue.value + 1), second, 1,
                          first.is_whole() && second.is_whole());
}

/// The columns of FJS-LS, by slot.
struct Precedences {
    std::vector<Sum> exists;
    std::vector<Sum> is_first;
    std::vector<Sum> is_not_last;
};

/// (3.57) to (3.60) and (3.62) to (3.68).
void sequence_by_precedence(LotProgram& program, const std::vector<int>& own, const Precedences& lots,
                            const LotTimes& times) {
    if (own.empty()) return;
    const std::vector<Slot>& slots = program.slots();
    const auto count = static_cast<double>(own.size());
    const double far = program.periods().begin(slots[own.front()].period + 1);
    const Sum after_first = program.column("n", slots[own.front()], count, false);
    program.require(equal(LotProgram::total(own, lots.is_first), 1));
    // A cut: the first lot has all the others after it.
    program.require(equal(after_first, LotProgram::total(own, lots.exists) - 1));
    for (const int one : own) {
        const Sum& exists = lots.exists[one];
        Sum followers;
        for (const int other : own) {
            if (other == one) continue;
            const Sum leads = pair_column(program, slots[one], slots[other]);
            followers += leads;
            program.require(times.starts[one] >= times.ends[other] - far * (1 - exists + leads));
            program.require(times.starts[other] >= times.ends[one] - far * (2 - leads - exists));
            program.require(leads <= exists);
        }
        program.require(after_first >= followers);
        program.require(after_first <= followers + count * (1 - lots.is_first[one]));
        program.require(lots.is_first[one] <= exists);
        program.require(lots.is_not_last[one] <= followers + 1 - exists);
        program.require(count * lots.is_not_last[one] >= followers);
        program.require(lots.is_not_last[one] >= 1 - exists);
    }
    // A cut: one lot is the last.
    program.require(equal(LotProgram::total(own, lots.is_not_last), count - 1));
}

/// The columns of TSP-FJS, by slot.
struct Tours {
    struct Arc {
        int from;
        int to;
        Sum is_used;
    };

    std::vector<Arc> arcs;
    std::vector<Sum> arrivals;
    std::vector<Sum> departures;
    std::vector<Sum> holds_setup;
};

Tours add_tours(LotProgram& program) {
    const std::vector<Slot>& slots = program.slots();
    Tours tours{{}, std::vector<Sum>(slots.size()), std::vector<Sum>(slots.size()), {}};
    for (int from = 0; from < std::ssize(slots); ++from) {
        const Slot& slot = slots[from];
        tours.holds_setup.push_back(slot.period == 0 && slot.is_set_up ? 1 : program.column("z", slot, 1, true));
        for (const int to : slot.machine ? program.slots_on(slot.machine, slot.period) : std::vector<int>()) {
            if (to == from) continue;
            tours.arcs.push_back({from, to, pair_column(program, slot, slots[to])});
            tours.departures[from] += tours.arcs.back().is_used;
            tours.arrivals[to] += tours.arcs.back().is_used;
        }
    }
    return tours;
}

/// GLSP-FJS. Its tables are by slot and then by sub-period.
class SubPeriods {
public:
    explicit SubPeriods(LotProgram& program) : program_(program), slots_(program.slots()), times_(program) {}

    void formulate() {
        for (int slot = 0; slot < std::ssize(slots_); ++slot) add_lots(slot);
        Table<QueueIndex, Sum> made(program_.queues().size());
        Table<MachineIndex, Sum> last_ends(program_.machines().size());
        for (std::int32_t period = 0; period < program_.periods().count(); ++period) {
            for (const MachineIndex machine : program_.machines()) add_machine(machine, period, last_ends[machine]);
            for (const QueueIndex queue : program_.queues().indices())
                program_.require(LotProgram::total(program_.slots_of(queue, period), changeovers_) <= 1);  // (3.11)
            for (int part = 0; part < kParts; ++part) add_flow(period, part, made);
        }
        program_.require_setups(changeovers_, program_.balance_stock(false));
    }

private:
    static constexpr int kParts = 10;

    static int at(int slot, int part) { return slot * kParts + part; }

    static Sum in_part(const std::vector<int>& slots, int part, const std::vector<Sum>& table) {
        Sum sum;
        for (const int slot : slots) sum += table[at(slot, part)];
        return sum;
    }

    /// (3.6), (3.9) and (3.10).
    void add_lots(int index) {
        const Slot& slot = slots_[index];
        const int before = program_.slot_before(index);
        Sum was_set_up = before >= 0 ? states_[at(before, kParts - 1)] : slot.period == 0 && slot.is_set_up ? 1 : 0;
        Sum whole;
        changeovers_.emplace_back();
        for (int part = 0; part < kParts; ++part) {
            const std::string suffix = fmt::format("_s{}", part + 1);
            const Sum& state = states_.emplace_back(program_.column("x" + suffix, slot, 1, true));
            const Sum& quantity = quantities_.emplace_back(program_.column("q" + suffix, slot, slot.most, true));
            const Sum changeover = program_.column("y" + suffix, slot, 1, true);
            program_.require(quantity <= slot.most * state);
            program_.require(changeover >= state - was_set_up);
            program_.require(quantity >= slot.least * (state - was_set_up));
            times_.add(suffix, slot, quantity, state, program_.charge_time(slot, quantity, changeover, changeover));
            changeovers_.back() += changeover;
            whole += quantity;
            was_set_up = state;
        }
        program_.require(equal(slot.quantity, whole));
    }

    /// (3.5), (3.7) and (3.12).
    void add_machine(MachineIndex machine, std::int32_t period, Sum& last_end) {
        const std::vector<int>& own = program_.slots_on(machine, period);
        if (own.empty()) return;
        Sum load;
        for (int part = 0; part < kParts; ++part) {
            program_.require(equal(in_part(own, part, states_), 1));
            program_.require(in_part(own, part, times_.starts) >= last_end);
            last_end = in_part(own, part, times_.ends);
            load += in_part(own, part, times_.durations);
        }
        program_.require(load <= program_.periods().capacity(machine, period));
    }

    /// (3.3), (3.4) and (3.16). Later steps go first, as they draw on what was made before this sub-period.
    void add_flow(std::int32_t period, int part, Table<QueueIndex, Sum>& made) {
        for (QueueIndex queue{program_.queues().size() - 1}; queue; --queue.value) {
            const std::vector<int>& own = program_.slots_of(queue, period);
            made[queue] += in_part(own, part, quantities_);
            const QueueIndex supplier = program_.queues()[queue].supplier;
            if (!supplier) continue;
            program_.require(made[queue] <= made[supplier] + program_.periods().stock_for(queue));
            for (const int slot : own) {
                const Sum start = times_.starts[at(slot, part)] + times_.horizon() * (1 - states_[at(slot, part)]);
                for (const int source : program_.slots_of(supplier, period)) {
                    for (int earlier = 0; earlier < part; ++earlier)
                        program_.require(start >= times_.ends[at(source, earlier)]);
                }
            }
        }
    }

    LotProgram& program_;
    const std::vector<Slot>& slots_;
    LotTimes times_;
    std::vector<Sum> states_;
    std::vector<Sum> quantities_;
    /// By slot alone.
    std::vector<Sum> changeovers_;
};

}  // namespace

void formulate_fjs_ls(LotProgram& program) {
    const std::vector<Slot>& slots = program.slots();
    Precedences lots;
    LotTimes times(program);
    std::vector<Sum> setups;
    for (int index = 0; index < std::ssize(slots); ++index) {
        const Slot& slot = slots[index];
        const bool opens = slot.period == 0 && slot.is_set_up;
        const int before = program.slot_before(index);
        const Sum was_last = before >= 0 ? 1 - lots.is_not_last[before] : opens ? 1 : 0;
        const Sum& exists = lots.exists.emplace_back(program.add_existence(slot));
        const Sum& is_first = lots.is_first.emplace_back(opens ? 1 : program.column("z", slot, 1, slot.is_whole()));
        lots.is_not_last.push_back(program.column("nu", slot, 1, slot.is_whole()));
        // (3.69) to (3.71).
        const Sum is_carried = program.column("co", slot, 1, slot.is_whole());
        program.require(is_carried >= is_first + was_last - 1);
        program.require(is_carried <= was_last);
        program.require(is_carried <= is_first);
        setups.push_back(exists - is_carried);
        times.add("", slot, slot.quantity, exists, program.charge_time(slot, slot.quantity, exists, setups.back()));
    }
    for (std::int32_t period = 0; period < program.periods().count(); ++period) {
        times.chain_steps(period);
        for (const MachineIndex machine : program.machines())
            sequence_by_precedence(program, program.slots_on(machine, period), lots, times);
        for (const QueueIndex queue : program.queues().indices()) {
            const Sum runs = LotProgram::total(program.slots_of(queue, period), lots.exists);
            program.require(runs <= 1);  // (3.55)
            // A cut that (3.61) implies.
            if (const QueueIndex consumer = program.consumer_of(queue))
                program.require(runs <= LotProgram::total(program.slots_of(consumer, period), lots.exists));
        }
    }
    program.require_setups(setups, program.balance_stock(false));
}

void formulate_tsp_fjs(LotProgram& program) {
    const std::vector<Slot>& slots = program.slots();
    const Tours tours = add_tours(program);
    LotTimes times(program);
    for (int index = 0; index < std::ssize(slots); ++index) {
        const Slot& slot = slots[index];
        const Sum& arrives = tours.arrivals[index];
        const Sum is_ready = arrives + tours.holds_setup[index];
        times.add("", slot, slot.quantity, is_ready, program.charge_time(slot, slot.quantity, is_ready, arrives));
        // (3.26) and (3.30) to (3.34).
        program.require(slot.quantity <= slot.most * is_ready);
        program.require(slot.quantity >= slot.least * arrives);
        program.require(is_ready >= tours.departures[index]);
        if (index + 1 == std::ssize(slots) || program.slot_before(index + 1) != index) continue;
        const Sum& holds_next = tours.holds_setup[index + 1];
        program.require(arrives <= tours.departures[index] + holds_next);
        program.require(is_ready <= 1);
        program.require(tours.departures[index] <= 1 - holds_next);
    }
    for (const Tours::Arc& arc : tours.arcs)  // (3.40)
        program.require(times.ends[arc.from] <= times.starts[arc.to] + times.horizon() * (1 - arc.is_used));
    for (std::int32_t period = 0; period < program.periods().count(); ++period) {
        times.chain_steps(period);
        for (const MachineIndex machine : program.machines()) {
            const std::vector<int>& own = program.slots_on(machine, period);
            if (!own.empty()) program.require(equal(LotProgram::total(own, tours.holds_setup), 1));  // (3.27)
        }
        for (const QueueIndex queue : program.queues().indices())
            program.require(LotProgram::total(program.slots_of(queue, period), tours.arrivals) <= 1);  // (3.28)
    }
    program.balance_stock(false);
}

void formulate_glsp_fjs(LotProgram& program) { SubPeriods(program).formulate(); }

}  // namespace takt::mip
