#include "core/search/job_shop/shop_work.h"

#include <map>
#include <tuple>

#include "core/search/makespan/goal.h"

namespace takt::job_shop {
namespace {

/// A shop leaves the resources out.
constexpr Features kJobShopFeatures{Feature::kAlternativeMachines, Feature::kWorkWithoutMachine, Feature::kSetups,
                                    Feature::kMinWaits, Feature::kResources};

class ShopReader {
public:
    explicit ShopReader(const OpenWork& open_work)
        : open_work_(open_work),
          problem_(open_work.problem()),
          positions_(problem_.operations.size(), -1),
          workplaces_(problem_.machines.size(), -1) {}

    std::optional<ShopWork> read() {
        Table<OperationIndex, std::uint8_t> is_open(problem_.operations.size());
        for (const Choice& choice : open_work_.open()) is_open[choice.operation] = 1;
        const auto open_one_of = [&](std::span<const OperationIndex> operations) {
            return !operations.empty() && is_open[operations[0]] != 0 ? operations[0] : OperationIndex();
        };
        for (const OperationIndex first : problem_.operations.indices()) {
            if (is_open[first] == 0 || open_one_of(problem_.operations[first].predecessors)) continue;
            shop_.job_starts.push_back(shop_.size());
            Seconds lag = 0;
            for (OperationIndex operation = first; operation;
                 operation = open_one_of(problem_.operations[operation].successors)) {
                add_operation(operation, std::exchange(lag, problem_.operations[operation].min_wait));
            }
        }
        shop_.job_starts.push_back(shop_.size());
        if (open_work_.features().has(Feature::kSetups) && !add_setups()) return std::nullopt;
        const bool fits_any_order = latest_ready_ + total_time_ < kLongest;
        if (!fits_any_order && !is_short_as_it_stands()) return std::nullopt;
        ShopSolution start = solution_of(open_work_.open());
        return ShopWork{std::move(shop_), std::move(start), std::move(choices_), fits_any_order};
    }

private:
    [[nodiscard]] bool is_short_as_it_stands() const {
        TimedPlan timed(problem_);
        timed.load(open_work_.best());
        const auto is_short = [&](const Choice& choice) { return problem_.options[choice.option].work < kLongest / 8; };
        return open_work_.elapsed(problem_.now + makespan_so_far(timed)) < kLongest / 8 &&
               std::ranges::all_of(choices_, is_short) && std::ranges::max(longest_setups_) < kLongest / 8;
    }

    [[nodiscard]] ShopSolution solution_of(std::span<const Choice> choices) const {
        ShopSolution solution{.options = std::vector<std::int32_t>(shop_.size())};
        for (const Choice& choice : choices) {
            const std::int32_t operation = positions_[choice.operation];
            std::int32_t option = shop_.operations[operation].first_option;
            while (choices_[option].option != choice.option) ++option;
            solution.order.push_back(operation);
            solution.options[operation] = option;
        }
        return solution;
    }

    /// All that a setup depends on, on one side.
    struct SetupClass {
        SetupState state;
        Seconds own = 0;
        std::vector<std::int32_t> options;
    };

    std::int32_t ready_time(Time time) {
        const Seconds elapsed = std::max<Seconds>(0, open_work_.elapsed(time));
        latest_ready_ = std::max(latest_ready_, elapsed);
        return static_cast<std::int32_t>(elapsed);
    }

    void add_operation(OperationIndex operation, Seconds lag) {
        const auto first_option = static_cast<std::int32_t>(choices_.size());
        for (const OptionIndex index : problem_.operations[operation].options) choices_.push_back({operation, index});
        const auto choices = std::span(choices_).subspan(first_option);
        const auto work_of = [&](const Choice& choice) { return problem_.options[choice.option].work; };
        std::ranges::stable_sort(choices, {}, work_of);
        for (const Choice& choice : choices) {
            shop_.options.push_back(
                {workplace_of(problem_.options[choice.option].machine), static_cast<std::int32_t>(work_of(choice))});
        }
        total_time_ += lag + work_of(choices.back());
        positions_[operation] = shop_.size();
        shop_.operations.push_back({.job = shop_.job_count(),
                                    .release = ready_time(open_work_.ready(operation)),
                                    .lag = static_cast<std::int32_t>(lag),
                                    .first_option = first_option,
                                    .last_option = static_cast<std::int32_t>(choices_.size())});
    }

    /// Work that needs no machine gets one of its own.
    std::int32_t workplace_of(MachineIndex machine) {
        if (machine && workplaces_[machine] >= 0) return workplaces_[machine];
        if (machine) workplaces_[machine] = shop_.machine_count();
        shop_.machines.push_back({machine ? ready_time(open_work_.history().free_at(machine)) : 0});
        return shop_.machine_count() - 1;
    }

    bool add_setups() {
        constexpr std::size_t kMostSetups = 1 << 22;
        Table<MachineIndex, std::vector<std::int32_t>> options(problem_.machines.size());
        for (std::int32_t option = 0; option < std::ssize(choices_); ++option) {
            if (const MachineIndex machine = problem_.options[choices_[option].option].machine)
                options[machine].push_back(option);
        }
        for (const MachineIndex machine : problem_.machines.indices()) {
            const std::vector<SetupClass> classes = setup_classes(options[machine]);
            if (shop_.setups.size() + classes.size() * classes.size() > kMostSetups) return false;
            if (!classes.empty()) add_setup_table(machine, classes);
        }
        return true;
    }

    [[nodiscard]] std::vector<SetupClass> setup_classes(const std::vector<std::int32_t>& options) const {
        const auto own_setup = [&](std::int32_t option) { return problem_.options[choices_[option].option].setup; };
        const bool kinds_matter = std::ranges::any_of(options, own_setup);
        std::map<std::tuple<FamilyIndex, KindIndex, Seconds>, std::size_t> known;
        std::vector<SetupClass> classes;
        for (const std::int32_t option : options) {
            const SetupState state = problem_.operations[choices_[option].operation].setup_state;
            const auto [entry, is_new] = known.try_emplace(
                {state.family, kinds_matter ? state.kind : KindIndex(), own_setup(option)}, classes.size());
            if (is_new) classes.push_back({state, own_setup(option)});
            classes[entry->second].options.push_back(option);
        }
        return classes;
    }

    void add_setup_table(MachineIndex machine, const std::vector<SetupClass>& classes) {
        std::vector<Seconds> longest(classes.size());
        const auto add_row = [&](SetupState before) {
            const auto row = static_cast<std::int32_t>(shop_.setups.size());
            shop_.setups.push_back(0);
            for (std::size_t at = 0; at < classes.size(); ++at) {
                const Seconds setup = problem_.setup(machine, classes[at].own, before, classes[at].state).time;
                longest[at] = std::max(longest[at], setup);
                shop_.setups.push_back(static_cast<std::int32_t>(setup));
            }
            return row;
        };
        shop_.machines[workplaces_[machine]].row = add_row(open_work_.history().setup_state(machine));
        for (std::int32_t at = 0; at < std::ssize(classes); ++at) {
            const std::int32_t row = add_row(classes[at].state);
            for (const std::int32_t option : classes[at].options) {
                shop_.options[option].row = row;
                shop_.options[option].column = at + 1;
            }
        }
        for (std::size_t at = 0; at < classes.size(); ++at) {
            for (const std::int32_t option : classes[at].options) {
                Seconds& counted = longest_setups_[positions_[choices_[option].operation]];
                total_time_ += std::max<Seconds>(0, longest[at] - counted);
                counted = std::max(counted, longest[at]);
            }
        }
    }

    const OpenWork& open_work_;
    const Problem& problem_;
    Shop shop_;
    /// By option.
    std::vector<Choice> choices_;
    Table<OperationIndex, std::int32_t> positions_;
    Table<MachineIndex, std::int32_t> workplaces_;
    /// By operation.
    std::vector<Seconds> longest_setups_ = std::vector<Seconds>(open_work_.open().size());
    /// No path is longer than these two together.
    Seconds latest_ready_ = 0;
    Seconds total_time_ = 0;
};

}  // namespace

std::vector<Choice> ShopWork::choices_of(const ShopSolution& solution) const {
    std::vector<Choice> chosen;
    chosen.reserve(solution.order.size());
    for (const std::int32_t operation : solution.order) chosen.push_back(choices[solution.options[operation]]);
    return chosen;
}

std::optional<ShopWork> read_shop(const OpenWork& open_work) {
    if (!open_work.features().are_within(kJobShopFeatures)) return std::nullopt;
    return ShopReader(open_work).read();
}

}  // namespace takt::job_shop
