#include "core/search/flow_line/line_reading.h"

#include <numeric>

#include "core/construct/shop_shape.h"
#include "core/search/makespan/goal.h"

namespace takt {
namespace {

using Coupling = FlowLine::Coupling;

constexpr std::size_t kMostLineJobs = 30'000;
constexpr std::size_t kMostLineSetups = 1 << 23;

class LineReader {
public:
    explicit LineReader(TimedPlan& timed) : timed_(timed), problem_(timed.problem()) {}

    Result<LineReading> read(const std::vector<OperationIndex>& open, const std::function<Seconds(Time)>& elapsed) {
        Table<LotIndex, std::uint8_t> is_new(problem_.lots.size());
        std::vector<OperationIndex> under_way;
        for (const OperationIndex index : open) {
            const Operation& operation = problem_.operations[index];
            if (const Result<> plain = require_plain_operation(problem_, index); !plain) return pass_on(plain);
            if (operation.options.size() > 1) return refuse(index, "has a choice of machines (options)");
            if (operation.predecessors.empty() && operation.status == Status::kPlanned) {
                is_new[operation.lot] = 1;
                if (const Result<> added = add_job(index); !added) return pass_on(added);
            }
            if (is_new[operation.lot] == 0) under_way.push_back(index);
        }
        if (const Result<> placed = place(under_way); !placed) return pass_on(placed);
        if (const Result<> timed = read_times(elapsed); !timed) return pass_on(timed);
        divide_times();
        reading_.keeps_order = keeps_order();
        return std::move(reading_);
    }

private:
    Result<> require(bool holds, OperationIndex operation, std::string_view fault) const {
        if (holds) return {};
        return fail("{} {}", name_of_step(problem_, operation), fault);
    }
    Result<LineReading> refuse(OperationIndex operation, std::string_view fault) const {
        const Result<> refusal = require(false, operation, fault);
        return pass_on(refusal);
    }

    /// How the operation hands its lot to the next, if in one of the line's ways.
    [[nodiscard]] static std::optional<Coupling> coupling_after(const Operation& operation, const Machine& machine) {
        if (operation.max_wait == 0) return Coupling::kNoWait;
        if (operation.max_wait < kNever || machine.buffer > 0) return std::nullopt;
        return machine.has_buffer ? Coupling::kBlocking : Coupling::kBuffered;
    }

    Result<> add_job(OperationIndex index) {
        FlowLine& line = reading_.line;
        for (std::size_t step = 0;; ++step, index = problem_.operations[index].successors[0]) {
            const Operation& operation = problem_.operations[index];
            const Option& option = problem_.options[operation.options[0]];
            if (!option.machine) return require_plain_operation(problem_, index);
            const Machine& machine = problem_.machines[option.machine];
            if (line.jobs == 0 && std::ranges::count(machines_, option.machine) == 0)
                machines_.push_back(option.machine);
            const bool is_in_line = step < machines_.size() && machines_[step] == option.machine &&
                                    (!operation.successors.empty() || step + 1 == machines_.size());
            if (!is_in_line)
                return require(false, index, "leaves the route that passes each machine once, in one order");
            const bool has_setup = option.setup > 0 || machine.changeovers != nullptr;
            has_setups_ |= has_setup;
            if (has_setup && operation.attached_setup && step > 0) {
                return require(false, index, "has a setup that waits for its parts (attached_setup)");
            }
            if (operation.release >
                problem_.operations[step == 0 ? index : reading_.steps.end()[-step].operation].release) {
                return require(false, index, "has a release of its own (release)");
            }
            reading_.steps.push_back({index, operation.options[0]});
            if (operation.successors.empty()) break;
            if (operation.transfer_out > 0) return require(false, index, "holds two machines (transfer)");
            if (operation.min_wait > 0) return require(false, index, "must be followed by a wait (min_wait)");
            const std::optional<Coupling> coupling = coupling_after(operation, machine);
            if (coupling && reading_.steps.size() == 1) line.coupling = *coupling;
            if (coupling != line.coupling) {
                return require(false, index,
                               "is not followed, like all others, by a buffer without limit, by none, or by no wait "
                               "(buffer, max_wait)");
            }
        }
        ++line.jobs;
        line.machines = static_cast<std::int32_t>(machines_.size());
        return {};
    }

    /// An operation that comes too early in the list waits for the next round.
    Result<> place(std::vector<OperationIndex> operations) {
        const auto is_placed = [&](OperationIndex operation) {
            const Choice choice{operation, problem_.operations[operation].options[0]};
            if (!timed_.place(choice)) return false;
            reading_.under_way.push_back(choice);
            return true;
        };
        while (std::erase_if(operations, is_placed) > 0) {
        }
        return operations.empty()
                   ? Result<>()
                   : require(false, operations[0], "is under way, but cannot go ahead of the other lots");
    }

    Result<> read_times(const std::function<Seconds(Time)>& elapsed) {
        FlowLine& line = reading_.line;
        const std::size_t cells = has_setups_ ? (line.jobs + std::size_t{1}) * (line.jobs + 1) * line.machines : 0;
        if (std::cmp_greater(line.jobs, kMostLineJobs) || cells > kMostLineSetups) {
            return fail("{} lots on {} machines are too many", line.jobs, line.machines);
        }
        Seconds latest = 0;
        const auto instant = [&](Time time) {
            const Seconds since_now = std::max<Seconds>(elapsed(time), 0);
            latest = std::max(latest, since_now);
            return static_cast<std::int32_t>(since_now);
        };
        for (const MachineIndex machine : machines_) line.ready.push_back(instant(timed_.free_at(machine)));
        line.closing.resize(line.machines);
        line.setups.resize(cells);
        Seconds total = 0;
        for (std::size_t step = 0; step < reading_.steps.size(); ++step) {
            const Seconds work = problem_.options[reading_.steps[step].option].work;
            total += work;
            line.work.push_back(static_cast<std::int32_t>(work));
            if (step % line.machines == 0)
                line.releases.push_back(instant(problem_.operations[reading_.steps[step].operation].release));
        }
        for (std::int32_t machine = 0; machine < line.machines && has_setups_; ++machine) total += read_setups(machine);
        if (latest + total > kLongestSearchTime) return fail("the work adds up to more than eight years");
        return {};
    }

    /// Returns more than they can add up to.
    Seconds read_setups(std::int32_t machine) {
        FlowLine& line = reading_.line;
        std::vector<SetupState> states;
        std::vector<Seconds> own;
        for (std::int32_t job = 0; job < line.jobs; ++job) {
            const Choice& step = reading_.steps[job * line.machines + machine];
            states.push_back(problem_.operations[step.operation].setup_state);
            own.push_back(problem_.options[step.option].setup);
        }
        states.push_back(timed_.setup_state(machines_[machine]));
        Seconds total = 0;
        for (std::int32_t before = 0; before <= line.jobs; ++before) {
            Seconds longest = 0;
            for (std::int32_t job = 0; job < line.jobs; ++job) {
                const Seconds time = problem_.setup(machines_[machine], own[job], states[before], states[job]).time;
                line.setups[line.setup_row(before, job) + machine] = static_cast<std::int32_t>(time);
                longest = std::max(longest, time);
            }
            total += longest;
        }
        return total;
    }

    void divide_times() {
        FlowLine& line = reading_.line;
        const std::array lists{&line.work, &line.ready, &line.releases, &line.setups};
        std::int32_t tick = 0;
        for (const std::vector<std::int32_t>* times : lists) {
            for (auto time = times->begin(); time != times->end() && tick != 1; ++time) tick = std::gcd(tick, *time);
        }
        if (tick <= 1) return;
        reading_.tick = tick;
        for (std::vector<std::int32_t>* times : lists) {
            for (std::int32_t& time : *times) time /= tick;
        }
    }

    [[nodiscard]] bool keeps_order() const {
        const FlowLine& line = reading_.line;
        const auto has_all_machines = [&](const std::vector<MachineIndex>& members) {
            return std::ranges::all_of(machines_,
                                       [&](MachineIndex one) { return std::ranges::count(members, one) > 0; });
        };
        return std::ranges::any_of(problem_.lines, has_all_machines) || line.machines == 1 ||
               (line.coupling != Coupling::kBuffered && std::ranges::count(line.work, 0) == 0);
    }

    TimedPlan& timed_;
    const Problem& problem_;
    LineReading reading_;
    std::vector<MachineIndex> machines_;
    bool has_setups_ = false;
};

}  // namespace

std::vector<Choice> LineReading::choices(const JobOrder& order) const {
    std::vector<Choice> all = under_way;
    for (const std::ptrdiff_t job : order) {
        all.insert(all.end(), steps.begin() + job * line.machines, steps.begin() + (job + 1) * line.machines);
    }
    return all;
}

Result<LineReading> read_line(TimedPlan& timed, const std::vector<OperationIndex>& open,
                              const std::function<Seconds(Time)>& elapsed) {
    return LineReader(timed).read(open, elapsed);
}

}  // namespace takt
