#include "daemon/remedies/remedies.h"

#include <cmath>
#include <map>

#include "core/state/fold.h"
#include "daemon/history/corrections.h"
#include "daemon/remedies/candidates.h"

namespace takt {
namespace {

/// The shares of the time at which the stages end. What is left is for steps that cannot be cut short.
constexpr double kSettledBy = 0.2;
constexpr double kScreenedBy = 0.5;
constexpr double kSearchedBy = 0.8;
constexpr double kCheckedBy = 0.9;
/// A small plant needs no more, and so answers early.
constexpr std::uint64_t kMostWorkPerOperation = 16'000;
constexpr std::uint64_t kFirstWorkPerOperation = 250;
constexpr std::uint64_t kControlSearches = 3;
constexpr std::size_t kMostRemediesSearched = 8;
constexpr int kMostRemediesPerSubject = 2;
/// Of all the time late.
constexpr double kLeastShareSaved = 0.02;

/// Against due dates, deadlines and promises.
struct Lateness {
    int orders = 0;
    Seconds time = 0;
    /// When the last late order ends.
    Time until = kLongAgo;
    int unplanned = 0;
};

Lateness lateness_of(const v1::Scenario& state, const v1::Schedule& plan) {
    const PlanRows rows(state, plan);
    Lateness lateness{.unplanned = plan.unplanned_size()};
    for (const v1::Order& order : state.orders()) {
        const OrderRows& planned = rows.of_order(order.id());
        if (planned.last() == nullptr || planned.unplanned_reason != nullptr || order.hold()) continue;
        const Time end = to_time(planned.last()->end());
        if (end <= first_date_of(order)) continue;
        ++lateness.orders;
        lateness.time += end - first_date_of(order);
        lateness.until = std::max(lateness.until, end);
    }
    return lateness;
}

struct TriedRemedy {
    v1::Remedy remedy;
    Lateness lateness;
    /// With the remedy.
    v1::Scenario state;
    v1::Schedule plan;

    /// The shares of the late orders and of the time late that it saves, for each second added.
    [[nodiscard]] double merit(const Lateness& without) const {
        if (lateness.unplanned > without.unplanned || without.orders == 0) return 0;
        const double orders = 1 - static_cast<double>(lateness.orders) / without.orders;
        const double time = 1 - static_cast<double>(lateness.time) / static_cast<double>(without.time);
        return (orders + time) / static_cast<double>(to_seconds(remedy.added()));
    }
};

void rank_trials(std::vector<TriedRemedy>& trials, const Lateness& without) {
    std::erase_if(trials, [&](const TriedRemedy& trial) { return trial.merit(without) <= 0; });
    std::ranges::stable_sort(trials, std::greater(), [&](const TriedRemedy& trial) { return trial.merit(without); });
}

std::string subject_of(const v1::Remedy& remedy) {
    return fmt::format("{}\n{}\n{}\n{}\n{}", remedy.group(), remedy.machine(), remedy.skill(), remedy.resource(),
                       remedy.material());
}

class RemedySearch {
public:
    RemedySearch(const RemedyRequest& request, Planner& planner)
        : request_(request), state_(request.state), planner_(planner), plan_(request.plan) {}

    v1::RemediesReport run() && {
        control_ = lateness_of(state_, plan_);
        if (control_.orders > 0) {
            settle();
            if (control_.orders > 0) report(search(screen()));
            if (control_.orders == 0) note("a further search leaves no order late, with nothing added");
        }
        if (plan_.unplanned_size() > 0) note(fmt::format("{} unplanned orders do not count", plan_.unplanned_size()));
        report_.set_late_orders(control_.orders);
        *report_.mutable_time_late() = to_duration(control_.time);
        return std::move(report_);
    }

private:
    void note(const std::string& text) { report_.mutable_heading()->add_notes(text); }
    [[nodiscard]] bool is_time_up() const { return request_.time_used() >= 1; }
    [[nodiscard]] std::uint64_t operations() const { return plan_.operations_size(); }

    v1::Schedule searched(const v1::Scenario& state, const v1::Schedule& plan, std::uint64_t work) {
        if (is_time_up()) return plan;
        // The clock only cuts a search short. If it paced it, a busy computer would favour some.
        const Budget budget{.time_used = [this] { return is_time_up() ? 1.0 : 0.0; }, .work = work, .seed = ++seed_};
        return planner_.improve(state, plan, budget).value_or(plan);
    }

    /// Searches in rounds that double, which also tells how fast that goes.
    void settle() {
        for (std::uint64_t work = kFirstWorkPerOperation; work <= 2 * kMostWorkPerOperation; work *= 2) {
            const double began = request_.time_used();
            plan_ = searched(state_, plan_, work * operations());
            const double took = std::max(1e-9, request_.time_used() - began);
            work_in_all_the_time_ = static_cast<double>(work * operations()) / took;
            if (began + 3 * took > kSettledBy) break;
        }
        control_ = lateness_of(state_, plan_);
    }

    /// The state with the remedy, and the plan's sequences in it.
    std::optional<TriedRemedy> supposing(v1::Remedy remedy) {
        v1::Scenario state = state_;
        IndexedState indexed(state);
        for (const v1::Event& event : remedy.events()) {
            if (!fold(indexed, event)) return std::nullopt;
        }
        apply_corrections(request_.learnt, *state.mutable_plant());
        Result<v1::Schedule> plan = planner_.repair(state, plan_);
        if (!plan) return std::nullopt;
        const Lateness lateness = lateness_of(state, *plan);
        return TriedRemedy{std::move(remedy), lateness, std::move(state), std::move(*plan)};
    }

    std::vector<TriedRemedy> screen() {
        std::vector<v1::Remedy> candidates = remedies_to_try({state_, plan_}, request_.standards, control_.until);
        std::vector<TriedRemedy> trials;
        std::size_t tried = 0;
        for (; tried < candidates.size() && request_.time_used() < kScreenedBy; ++tried) {
            std::optional<TriedRemedy> trial = supposing(std::move(candidates[tried]));
            if (trial && saves_enough(trial->lateness)) trials.push_back(std::move(*trial));
        }
        report_.set_tried(tried);
        if (tried < candidates.size())
            note(fmt::format("there was no time for {} of the less likely remedies", candidates.size() - tried));
        rank_trials(trials, control_);
        std::vector<TriedRemedy> promising;
        std::map<std::string, int> counts;
        for (TriedRemedy& trial : trials) {
            if (promising.size() < kMostRemediesSearched &&
                ++counts[subject_of(trial.remedy)] <= kMostRemediesPerSubject) {
                promising.push_back(std::move(trial));
            }
        }
        return promising;
    }

    /// In rounds, of which only a whole one counts. The first is short, in case the computer has become busier.
    std::vector<TriedRemedy> search(std::vector<TriedRemedy> trials) {
        std::vector<v1::Schedule> controls(kControlSearches, plan_);
        const std::size_t promising = trials.size();
        const auto searches = static_cast<double>(promising + kControlSearches);
        std::uint64_t left = kMostWorkPerOperation * operations();
        bool has_searched = trials.empty();
        for (const double part : {0.2, 1.0}) {
            const double began = request_.time_used();
            const double affordable = std::max(0.0, kSearchedBy - began) * work_in_all_the_time_ / searches;
            const auto work = static_cast<std::uint64_t>(part * std::min(affordable, static_cast<double>(left)));
            if (trials.empty() || work == 0 || !search_round(trials, controls, work)) break;
            has_searched = true;
            left -= work;
            work_in_all_the_time_ = searches * static_cast<double>(work) / std::max(1e-9, request_.time_used() - began);
        }
        rank_trials(trials, control_);
        for (const TriedRemedy& trial : trials) {
            if (has_searched && request_.time_used() < kCheckedBy) try_without_remedy(trial);
        }
        if (!has_searched) note("there was no time to search, so each remedy keeps the plan's sequences");
        report_.set_searched(has_searched ? promising : 0);
        return trials;
    }

    /// False, and nothing changes, if the time is up before its end.
    bool search_round(std::vector<TriedRemedy>& trials, std::vector<v1::Schedule>& controls, std::uint64_t work) {
        std::vector<v1::Schedule> plans;
        plans.reserve(controls.size() + trials.size());
        for (const v1::Schedule& plan : controls) plans.push_back(searched(state_, plan, work));
        for (const TriedRemedy& trial : trials) plans.push_back(searched(trial.state, trial.plan, work));
        if (is_time_up()) return false;

        std::vector<Lateness> found;
        found.reserve(controls.size());
        auto plan = std::make_move_iterator(plans.begin());
        for (v1::Schedule& control : controls) found.push_back(lateness_of(state_, control = *plan++));
        const auto [fewest, most] = std::ranges::minmax(found, {}, &Lateness::orders);
        const auto [least, longest] = std::ranges::minmax(found, {}, &Lateness::time);
        control_ = {.orders = fewest.orders, .time = least.time, .unplanned = least.unplanned};
        noise_ = {.orders = most.orders - fewest.orders, .time = longest.time - least.time};
        for (TriedRemedy& trial : trials) trial.lateness = lateness_of(trial.state, trial.plan = *plan++);
        return true;
    }

    /// A remedy's search may have come upon sequences that are better without the remedy too.
    void try_without_remedy(const TriedRemedy& trial) {
        const Result<v1::Schedule> plan = planner_.repair(state_, trial.plan);
        if (!plan) return;
        const Lateness found = lateness_of(state_, *plan);
        if (found.unplanned <= control_.unplanned && found.orders <= control_.orders && found.time <= control_.time)
            control_ = found;
    }

    [[nodiscard]] bool saves_enough(const Lateness& with) const {
        const Seconds saved = control_.time - with.time;
        const auto least = static_cast<Seconds>(kLeastShareSaved * static_cast<double>(control_.time));
        return saved > std::max(noise_.time, least) || (saved > 0 && control_.orders - with.orders > noise_.orders + 1);
    }

    void report(std::vector<TriedRemedy> trials) {
        *report_.mutable_noise() = to_duration(noise_.time);
        rank_trials(trials, control_);
        for (TriedRemedy& trial : trials) {
            if (!saves_enough(trial.lateness)) continue;
            const Seconds saved = control_.time - trial.lateness.time;
            v1::Remedy& remedy = *report_.add_rows() = std::move(trial.remedy);
            remedy.set_late_orders_saved(control_.orders - trial.lateness.orders);
            *remedy.mutable_time_late_saved() = to_duration(saved);
            const double per_hour = static_cast<double>(saved) / static_cast<double>(to_seconds(remedy.added()));
            remedy.set_saved_per_hour(std::round(100 * per_hour) / 100);
        }
    }

    const RemedyRequest& request_;
    const v1::Scenario& state_;
    Planner& planner_;
    v1::Schedule plan_;
    std::uint64_t seed_ = 0;
    double work_in_all_the_time_ = 0;
    /// The best that is known of doing nothing, and how much its searches differed.
    Lateness control_;
    Lateness noise_;
    v1::RemediesReport report_;
};

}  // namespace

v1::RemediesReport find_remedies(const RemedyRequest& request, Planner& planner) {
    return RemedySearch(request, planner).run();
}

}  // namespace takt
