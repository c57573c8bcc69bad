#include "daemon/service/learnt_times.h"

#include "daemon/history/corrections.h"
#include "daemon/history/learning.h"
#include "daemon/service/log.h"

namespace takt {
namespace {

/// Learning takes at most a hundredth of the time.
constexpr int kRestsPerLesson = 100;

Result<v1::CorrectionsReport> learn_up_to(Time now, const Chronicle& chronicle, const v1::Plant& plant) {
    return chronicle.open_records().and_then([&](const std::unique_ptr<RecordSource>& records) {
        return learn_corrections(*records, plant, {now - kLearntFrom, now});
    });
}

}  // namespace

void LearntTimes::start(const v1::Scenario& state) {
    if (is_on()) take_up(learn_up_to(to_time(state.now()), chronicle_, state.plant()));
}

void LearntTimes::tick(const v1::Scenario& state, std::function<void()> replan) {
    if (!is_on()) return;
    if (is_untold_) replan();
    if (!has_news_ || is_learning_ || uptime_() < rests_until_) return;
    has_news_ = false;
    is_learning_ = true;
    const auto learnt = std::make_shared<Result<v1::CorrectionsReport>>(fail("it was cut short"));
    run_aside_([this, learnt, plant = state.plant(),
                now = to_time(state.now())] { *learnt = learn_up_to(now, chronicle_, plant); },
               [this, learnt, began = uptime_(), then = std::move(replan)] {
                   is_learning_ = false;
                   rests_until_ = uptime_() + kRestsPerLesson * (uptime_() - began);
                   if (take_up(std::move(*learnt))) then();
               });
}

bool LearntTimes::take_up(Result<v1::CorrectionsReport> learnt) {
    if (!learnt) {
        log(LogLevel::kWarning, "cannot learn the floor's times: {}", learnt.error().message);
        return false;
    }
    if (!differ_materially(in_force_ ? *in_force_ : v1::CorrectionsReport::default_instance(), *learnt)) return false;
    log(LogLevel::kInfo, "planning with {} corrections learnt from the floor", learnt->rows_size());
    in_force_ = learnt->rows().empty() ? nullptr : std::make_shared<const v1::CorrectionsReport>(std::move(*learnt));
    is_untold_ = true;
    return true;
}

Change LearntTimes::corrected(Change change, const v1::Scenario& state) {
    if (std::exchange(is_untold_, false) && !change.whole) change = {.whole = state};
    if (change.whole) basis_ = in_force_ ? std::make_shared<const LearntBasis>(in_force_, state.plant()) : nullptr;
    if (in_force_ && (change.whole || change.parts.has_plant()))
        apply_corrections(*in_force_, *(change.whole ? *change.whole : change.parts).mutable_plant());
    return change;
}

}  // namespace takt
