#include "daemon/history/learning.h"

#include <cmath>
#include <map>
#include <set>

#include "core/model/defaults.h"
#include "daemon/history/corrections.h"
#include "daemon/history/estimate.h"

namespace takt {
namespace {

using Edit = v1::Correction::Edit;
/// Logarithms of actual over standard, so that twice as long and half as long weigh the same.
using Samples = std::vector<double>;

constexpr std::uint32_t kFewestSamples = 8;
/// Of one option only the latest count, so that a new way of working shows soon.
constexpr std::size_t kMostSamples = 60;
/// With fewer different steps, their standards are as likely to be wrong as the machine is to be slow.
constexpr std::size_t kFewestSteps = 3;
/// A machine with fewer samples follows its group.
constexpr std::size_t kFewestToDissent = 4;
/// A correction must be estimated at 10%, and very likely be over 4%.
constexpr double kLeastChange = 0.095;
constexpr double kLeastSureChange = 0.04;

Samples samples_of(const std::vector<TimeTaken>& timings) {
    Samples samples;
    for (auto timing = timings.rbegin(); timing != timings.rend() && samples.size() < kMostSamples; ++timing) {
        if (timing->standard > 0) samples.push_back(std::log(timing->actual / timing->standard));
    }
    return samples;
}

bool is_convincing(const Estimate& estimate) {
    return estimate.count >= kFewestSamples && std::abs(estimate.centre) >= kLeastChange &&
           std::abs(estimate.centre) - estimate.margin >= kLeastSureChange;
}

/// To three significant digits, as somebody would enter it.
double rounded_standard(double value) { return std::stod(fmt::format("{:.3g}", value)); }

double hundredths_of(double value) { return std::round(100 * value) / 100; }

v1::Correction correction_from(v1::Correction::Phase phase, const Samples& samples) {
    const Estimate estimate = estimate_of(samples);
    const auto error_about = [&](double centre) {
        std::vector<double> errors;
        for (const double sample : samples) errors.push_back(std::abs(std::exp(sample - centre) - 1));
        return hundredths_of(median_of(std::move(errors)));
    };
    v1::Correction correction;
    correction.set_phase(phase);
    correction.set_ratio(std::max(0.01, hundredths_of(std::exp(estimate.centre))));
    correction.set_low(hundredths_of(std::exp(estimate.centre - estimate.margin)));
    correction.set_high(hundredths_of(std::exp(estimate.centre + estimate.margin)));
    correction.set_count(estimate.count);
    correction.set_left_out(estimate.left_out);
    correction.set_error_before(error_about(0));
    correction.set_error_after(error_about(estimate.centre));
    return correction;
}

/// Scales the option's setup or its run times, as the correction says.
void add_edits(const OptionTimings& named, const v1::Option& option, v1::Correction& correction) {
    const auto scale = [&](Edit::Field field, const google::protobuf::Duration& time) {
        if (exact_seconds_of(time) == 0) return;
        Edit& edit = *correction.add_edits();
        edit.set_product(named.product);
        edit.set_route(named.route);
        edit.set_step(named.step);
        edit.set_machine(option.machine());
        edit.set_option(option.id());
        edit.set_field(field);
        edit.set_from(exact_seconds_of(time));
        edit.set_to(rounded_standard(edit.from() * correction.ratio()));
    };
    if (correction.phase() == v1::Correction::SETUP) return scale(Edit::SETUP, option.setup());
    scale(Edit::TIME, option.time());
    scale(Edit::TIME_PER_UNIT, option.time_per_unit());
}

/// The samples of one machine, or of several.
struct Pool {
    Samples samples;
    /// One for each option.
    std::vector<double> medians;
    std::set<std::pair<std::string, std::string>> steps;
    /// Some are of orders with their own routing, each of which is a different step.
    bool has_own_steps = false;

    void add(const OptionTimings& timings, const Samples& more) {
        if (more.empty()) return;
        samples.insert(samples.end(), more.begin(), more.end());
        medians.push_back(median_of(more));
        steps.emplace(timings.product, timings.step);
        has_own_steps = has_own_steps || timings.source == nullptr;
    }

    /// Whether the whole is off, and not just its most frequent step.
    [[nodiscard]] bool is_off() const {
        const Estimate estimate = estimate_of(samples);
        return is_convincing(estimate) && (has_own_steps || steps.size() >= kFewestSteps) &&
               median_of(medians) / estimate.centre >= 0.5;
    }
};

class Learner {
public:
    Learner(const v1::Plant& plant, const std::vector<OptionTimings>& timings) : plant_(plant), timings_(timings) {
        for (const v1::Route& route : plant.routes()) {
            for (const v1::Step& step : route.steps()) {
                for (const v1::Option& option : step.options()) {
                    if (route.has_min_lot()) unrated_.insert(option.machine());
                }
            }
        }
    }

    v1::CorrectionsReport learn() && {
        learn_machines();
        learn_setups_of_machines();
        for (const OptionTimings& option : timings_) {
            if (option.source == nullptr) continue;
            learn_step(v1::Correction::RUN, option);
            learn_step(v1::Correction::SETUP, option);
        }
        std::stable_sort(report_.mutable_rows()->pointer_begin(), report_.mutable_rows()->pointer_end(),
                         [](const auto* one, const auto* other) { return one->count() > other->count(); });
        return std::move(report_);
    }

private:
    void learn_machines() {
        std::map<std::string, std::vector<const v1::Machine*>> groups;
        std::map<std::string, const v1::Machine*> machines;
        for (const v1::Machine& machine : plant_.machines()) {
            machines[machine.id()] = &machine;
            if (!machine.group().empty()) groups[machine.group()].push_back(&machine);
        }
        std::map<std::string, Pool> of_machine;
        std::map<std::string, Pool> of_group;
        for (const OptionTimings& option : timings_) {
            const auto machine = machines.find(option.machine);
            if (machine == machines.end()) continue;
            const Samples samples = samples_of(option.runs);
            of_machine[option.machine].add(option, samples);
            of_group[machine->second->group()].add(option, samples);
        }
        for (const auto& [name, members] : groups) {
            const Pool& pool = of_group[name];
            const double centre = estimate_of(pool.samples).centre;
            const auto dissents = [&](const v1::Machine* machine) {
                const Samples& own = of_machine[machine->id()].samples;
                const Estimate estimate = estimate_of(own);
                return own.size() >= kFewestToDissent &&
                       std::abs(estimate.centre - centre) > std::max(estimate.margin, kLeastSureChange);
            };
            const auto has_run = [&](const v1::Machine* machine) { return !of_machine[machine->id()].samples.empty(); };
            if (pool.is_off() && std::ranges::count_if(members, has_run) > 1 && std::ranges::none_of(members, dissents))
                correct_speed(pool, members).set_group(name);
        }
        for (const auto& [id, pool] : of_machine) {
            if (!explained_.contains({v1::Correction::RUN, id}) && pool.is_off())
                correct_speed(pool, {machines.at(id)}).set_machine(id);
        }
    }

    v1::Correction& correct_speed(const Pool& pool, const std::vector<const v1::Machine*>& machines) {
        v1::Correction& correction = *report_.add_rows() = correction_from(v1::Correction::RUN, pool.samples);
        for (const v1::Machine* machine : machines) {
            if (unrated_.contains(machine->id())) {
                correct_all_options(machine->id(), correction);
                continue;
            }
            explained_[{v1::Correction::RUN, machine->id()}] = std::log(correction.ratio());
            Edit& edit = *correction.add_edits();
            edit.set_machine(machine->id());
            edit.set_field(Edit::EFFICIENCY);
            edit.set_from(efficiency_of(*machine));
            edit.set_to(rounded_standard(edit.from() / correction.ratio()));
        }
        return correction;
    }

    void learn_setups_of_machines() {
        std::map<std::string, Pool> pools;
        for (const OptionTimings& option : timings_) {
            if (option.source != nullptr) pools[option.machine].add(option, samples_of(option.setups));
        }
        for (const auto& [machine, pool] : pools) {
            if (!pool.is_off()) continue;
            v1::Correction& correction = *report_.add_rows() = correction_from(v1::Correction::SETUP, pool.samples);
            correction.set_machine(machine);
            correct_all_options(machine, correction);
        }
    }

    /// Leaves out the options that have enough evidence of their own for another ratio, so that no two corrections edit
    /// one value.
    void correct_all_options(const std::string& machine, v1::Correction& correction) {
        const double centre = std::log(correction.ratio());
        std::set<const v1::Option*> dissenters;
        for (const OptionTimings& option : timings_) {
            if (option.machine != machine) continue;
            Estimate own = estimate_of(samples_of(timings_in(correction.phase(), option)));
            own.centre -= centre;
            if (is_convincing(own)) dissenters.insert(option.source);
        }
        for (const v1::Route& route : plant_.routes()) {
            for (const v1::Step& step : route.steps()) {
                for (const v1::Option& option : step.options()) {
                    if (option.machine() != machine || dissenters.contains(&option)) continue;
                    add_edits({route.product(), route.id(), step.id()}, option, correction);
                    edited_.emplace(correction.phase(), &option);
                }
            }
        }
        explained_[{correction.phase(), machine}] = 0;
    }

    static const std::vector<TimeTaken>& timings_in(v1::Correction::Phase phase, const OptionTimings& option) {
        return phase == v1::Correction::RUN ? option.runs : option.setups;
    }

    void learn_step(v1::Correction::Phase phase, const OptionTimings& option) {
        Samples samples = samples_of(timings_in(phase, option));
        if (const auto known = explained_.find({phase, option.machine}); known != explained_.end()) {
            for (double& sample : samples) sample -= known->second;
        }
        if (!is_convincing(estimate_of(samples)) || !edited_.emplace(phase, option.source).second) return;
        v1::Correction& correction = *report_.add_rows() = correction_from(phase, samples);
        correction.set_machine(option.machine);
        correction.set_product(option.product);
        correction.set_step(option.step);
        add_edits(option, *option.source, correction);
    }

    const v1::Plant& plant_;
    const std::vector<OptionTimings>& timings_;
    /// The machines that cannot have an efficiency, since a route with `min_lot` uses them.
    std::set<std::string> unrated_;
    /// For each machine that has a correction: how much of a step's difference its efficiency takes care of.
    std::map<std::pair<v1::Correction::Phase, std::string>, double> explained_;
    std::set<std::pair<v1::Correction::Phase, const v1::Option*>> edited_;
    v1::CorrectionsReport report_;
};

}  // namespace

Result<v1::CorrectionsReport> learn_corrections(RecordSource& records, const v1::Plant& plant, Interval period) {
    return read_timings(records, plant, period).map([&](const std::vector<OptionTimings>& timings) {
        return Learner(plant, timings).learn();
    });
}

}  // namespace takt
