// The part of the Service that deals with the optimizer, and with the planner who approves its results.
#include "daemon/service/service.h"

namespace takt {
namespace {

/// Events go first, but a steady stream of them must not keep every improvement from the floor.
constexpr unsigned kMostRepairsLetPass = 8;

}  // namespace

void Service::search() {
    const bool is_searchable = !plan()->operations().empty() && published_.problem.empty();
    if (!options_.optimizer || published_.follows_named_method || !is_searchable) return;
    if (const std::optional<unsigned> length = pace_.start_round(to_time(plan()->now()))) {
        searched_version_ = plan()->version();
        options_.optimizer(
            {.state = published_.state, .plan = plan(), .seed = ++rounds_, .length = *length, .told = published_.told});
    }
}

void Service::finish_search(std::optional<v1::Schedule> candidate) {
    watch_clock();
    improvements_.push_back({.improvement = {.candidate = std::move(candidate)}});
    start_job();
}

void Service::decide(const v1::Decision& decision, std::function<void(const Result<>&)> answer) {
    improvements_.push_back({.improvement = {.decision = decision}, .answer = std::move(answer)});
    start_job();
}

void Service::choose_improvement(PlanJob& job) {
    if (improvements_.empty()) return;
    Improvement& first = improvements_.front().improvement;
    // A plan with nothing due soon can be hours old, and an improvement may have put work into those hours.
    const bool is_old = wall_time().value_or(kLongAgo) > to_time(state().now()) + options_.late_after;
    if (is_old && repairs_let_pass_ == 0 && (first.candidate || first.decision)) {
        if (const Result<> slid = slide(); !slid) first.obstacle = slid.error().message;
    }
    job.version = next_version();
    if (repair_) {
        // The improvement takes the version that was reserved for the repair, which then needs a later one.
        const bool goes_first = repairs_let_pass_ >= kMostRepairsLetPass && !repair_->is_set_back;
        if (!goes_first || !reserve(repair_version_ + 2)) {
            ++repairs_let_pass_;
            return;
        }
        highest_version_ = repair_version_ += 2;
    }
    repairs_let_pass_ = 0;
    job.improvement = std::move(first);
}

void Service::finish_improvement(const v1::Schedule& replaced, const PlanOutcome& outcome) {
    const std::function<void(const Result<>&)> answer = std::move(improvements_.front().answer);
    improvements_.pop_front();
    if (outcome.has_new_plan) {
        ++search_record_.improvements;
        search_record_.gain += std::max(0.0, replaced.kpis().objective() - plan()->kpis().objective());
    }
    if (answer) {
        if (outcome.has_new_plan) pace_.wake();
        answer(outcome.decided);
    } else {
        ++search_record_.rounds;
        if (!outcome.has_new_plan) status_hold_.note_fruitless_round(searched_version_);
        pace_.finish_round(outcome.has_new_plan);
    }
}

}  // namespace takt
