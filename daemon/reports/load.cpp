#include <map>
#include <ranges>

#include "core/state/work_clock.h"
#include "daemon/remedies/shop_hours.h"
#include "daemon/reports/report_input.h"

namespace takt {
namespace {

constexpr int kMostLoadPeriods = 370;

/// The seconds of one machine, group, resource or skill, by period.
struct LoadAccount {
    std::string kind;
    std::string id;
    std::string name;
    std::vector<double> open;
    std::vector<double> busy;
    std::vector<double> asked;
};

/// What an operation takes of one account.
struct LoadCharge {
    LoadAccount* account = nullptr;
    double amount = 1;
    Intervals periods;
};

Intervals joined(Intervals first, const Intervals& second) {
    first.insert(first.end(), second.begin(), second.end());
    return merged(std::move(first));
}

/// So much of the periods' own time, from `offset` of it on.
Intervals stretch_within(const Intervals& periods, Seconds offset, Seconds length) {
    Intervals stretch;
    if (periods.empty()) return stretch;
    WorkingTime(periods).for_each_piece(periods.front().start, offset, length,
                                        [&](Interval piece) { stretch.push_back(piece); });
    return stretch;
}

/// The last `length` seconds of `open` within the span, or as many as there are.
Intervals last_stretch_within(const Intervals& open, Interval span, Seconds length) {
    Intervals stretch;
    for (auto after = std::ranges::lower_bound(open, span.end, {}, &Interval::start);
         after != open.begin() && length > 0; --after) {
        const Time end = std::min(std::prev(after)->end, span.end);
        const Time start = std::max({std::prev(after)->start, span.start, end - length});
        if (start >= end) break;
        stretch.push_back({start, end});
        length -= end - start;
    }
    std::ranges::reverse(stretch);
    return stretch;
}

class LoadSurvey {
public:
    /// `bounds` are the starts of the periods, and the end of the last.
    LoadSurvey(const ReportInput& input, std::vector<Time> bounds, Time first_start)
        : state_(input.state),
          rows_(input.state, input.plan),
          bounds_(std::move(bounds)),
          now_(to_time(state_.now())),
          hours_(state_, {std::min(first_start, now_), bounds_.back()}) {}

    /// The groups, the machines, the skills and the resources.
    std::vector<LoadAccount> run() && {
        open_accounts();
        // Later work first, since it says by when the earlier must end.
        std::vector<const v1::Operation*> latest_first;
        for (const v1::Operation& row : std::views::reverse(rows_.schedule().operations()))
            latest_first.push_back(&row);
        std::ranges::stable_sort(latest_first, std::greater(), [](const auto* row) { return to_time(row->start()); });
        for (const v1::Operation* row : latest_first) {
            if (const auto source = hours_.source_of(rows_.of_order(row->order()).order, *row)) book(*row, *source);
        }
        return list_accounts();
    }

private:
    LoadAccount& account_in(std::map<std::string, LoadAccount>& accounts, const char* kind,
                            const std::string& id) const {
        const std::vector<double> zeros(bounds_.size() - 1);
        const auto known = accounts.find(id);
        return known != accounts.end() ? known->second : accounts[id] = {kind, id, "", zeros, zeros, zeros};
    }

    void spread(const Intervals& periods, double amount, std::vector<double>& seconds) const {
        for (const Interval& period : periods) {
            Time from = std::max(period.start, now_);
            for (auto next = std::ranges::upper_bound(bounds_, from); next != bounds_.end() && from < period.end;
                 from = *next++) {
                seconds[next - bounds_.begin() - 1] += amount * static_cast<double>(std::min(*next, period.end) - from);
            }
        }
    }

    static void add_to(std::vector<double>& sum, const std::vector<double>& more) {
        std::ranges::transform(sum, more, sum.begin(), std::plus());
    }

    void open_accounts() {
        for (const v1::Machine& machine : state_.plant().machines()) {
            LoadAccount& account = account_in(machines_, "machine", machine.id());
            account.name = machine.name();
            spread(hours_.of_machine(machine.id()), 1, account.open);
        }
        for (const v1::Resource& resource : state_.plant().resources()) {
            LoadAccount& account = account_in(resources_, "resource", resource.id());
            account.name = resource.name();
            const Intervals& open = hours_.of_resource(resource.id());
            spread(open, capacity_of(resource), account.open);
            for (const v1::Downtime& absence : state_.downtimes()) {
                if (absence.resource() != resource.id() || !absence.has_amount()) continue;
                spread(clipped(open, {to_time(absence.start()), to_time(absence.end())}),
                       -std::min(absence.amount(), capacity_of(resource)), account.open);
            }
            for (double& seconds : account.open) seconds = std::max(0.0, seconds);
            for (const std::string& skill : resource.skills())
                add_to(account_in(skills_, "skill", skill).open, account.open);
        }
    }

    /// The turns of the use with this number, as far as their people are at work.
    std::vector<std::pair<const std::string*, Intervals>> turns_of(const v1::Operation& row, std::size_t number) {
        std::vector<std::pair<const std::string*, Intervals>> turns;
        for (const v1::Assignment& turn : row.assignments()) {
            if (std::max(turn.use(), 1U) != number) continue;
            turns.emplace_back(&turn.resource(), clipped(hours_.of_resource(turn.resource()),
                                                         {to_time(turn.start()), to_time(turn.end())}));
        }
        return turns;
    }

    /// The time within `span` in which the phase advances.
    Intervals advancing(const v1::Operation& row, const RowSource& source, v1::Use::Phase phase, Interval span) {
        if (row.auxiliary()) return clipped(hours_.of_machine(row.machine()), span);
        Intervals periods = clipped(hours_.of_work(row.machine(), source, phase), span);
        const std::vector<const v1::Use*> uses = source.uses();
        for (std::size_t number = 1; number <= uses.size() && !row.assignments().empty(); ++number) {
            if (uses[number - 1]->skill().empty() || !lasts_through(*uses[number - 1], phase)) continue;
            // Running work names nobody before now.
            Intervals served{{kLongAgo, now_}};
            for (const auto& [person, turn] : turns_of(row, number)) served = joined(std::move(served), turn);
            periods = intersection(periods, served);
        }
        return periods;
    }

    static Intervals held_by(const v1::Use& use, const v1::Operation& row, const v1::Step& step, const Intervals& setup,
                             const Intervals& run) {
        if (use.phase() == v1::Use::BOTH) return joined(setup, run);
        Intervals phase = use.phase() == v1::Use::SETUP ? setup : run;
        if (use.phase() == v1::Use::TRANSFER)
            phase = merged({{to_time(row.leave()) - to_seconds(step.transfer()), to_time(row.leave())}});
        if (!use.has_offset() && !use.has_duration()) return phase;
        return stretch_within(phase, to_seconds(use.offset()),
                              use.has_duration() ? to_seconds(use.duration()) : total_length(phase));
    }

    std::vector<LoadCharge> charges_of(const v1::Operation& row, const RowSource& source, const Intervals& setup,
                                       const Intervals& run) {
        std::vector<LoadCharge> charges;
        // A load's first row stands for all of it.
        if (row.load() != 0 && rows_.load_of(row).front() != &row) return charges;
        if (machines_.contains(row.machine())) charges.push_back({&machines_[row.machine()], 1, joined(setup, run)});
        const std::vector<const v1::Use*> uses = row.auxiliary() ? std::vector<const v1::Use*>() : source.uses();
        for (std::size_t number = 1; number <= uses.size(); ++number) {
            const v1::Use& use = *uses[number - 1];
            const Intervals held = held_by(use, row, source.step(), setup, run);
            if (use.skill().empty()) {
                charges.push_back({&account_in(resources_, "resource", use.resource()), amount_of(use), held});
                continue;
            }
            charges.push_back({&account_in(skills_, "skill", use.skill()), amount_of(use), held});
            for (const auto& [person, turn] : turns_of(row, number))
                charges.push_back(
                    {&account_in(resources_, "resource", *person), amount_of(use), intersection(held, turn)});
        }
        return charges;
    }

    void book(const v1::Operation& row, const RowSource& source) {
        const Intervals setup =
            advancing(row, source, v1::Use::SETUP, {to_time(row.setup_start()), to_time(row.setup_end())});
        const Intervals run = advancing(row, source, v1::Use::RUN, {to_time(row.start()), to_time(row.end())});
        const std::vector<LoadCharge> charges = charges_of(row, source, setup, run);
        for (const LoadCharge& charge : charges) spread(charge.periods, charge.amount, charge.account->busy);

        const Time end = latest_end_of(row, source);
        if (end == kNever) return;
        const auto left_of = [&](const Intervals& periods) { return total_length(clipped(periods, {now_, kNever})); };
        const Intervals& open = hours_.of_work(row.machine(), source, v1::Use::RUN);
        const Intervals latest_run = last_stretch_within(open, {now_, end}, left_of(run));
        const Time start = total_length(latest_run) < left_of(run) ? now_
                           : latest_run.empty()                    ? end
                                                                   : latest_run[0].start;
        if (!row.auxiliary()) pass_back(row, source, {start, end});

        const Seconds length = left_of(setup) + left_of(run);
        if (length == 0 || end > bounds_.back()) return;
        const Intervals latest = last_stretch_within(open, {now_, end}, length);
        for (const LoadCharge& charge : charges) {
            const double share =
                charge.amount * static_cast<double>(left_of(charge.periods)) / static_cast<double>(length);
            spread(latest, share, charge.account->asked);
            // What should have been done by now is asked of the first period.
            charge.account->asked.front() += share * static_cast<double>(length - total_length(latest));
        }
    }

    /// Free lots are numbered for each step alone, and so go as one.
    static auto step_key(const v1::Operation& row, const RowSource& source, int position) {
        return std::tuple(source.order, source.routing.route->has_min_lot() ? 0 : lot_of(row), position);
    }

    [[nodiscard]] Time latest_end_of(const v1::Operation& row, const RowSource& source) const {
        Time end = first_date_of(*source.order);
        if (const auto needed = needed_by_.find(row.order()); needed != needed_by_.end())
            end = std::min(end, needed->second);
        const auto limit = latest_ends_.find(step_key(row, source, source.position));
        return limit != latest_ends_.end() ? std::min(end, limit->second) : end;
    }

    void pass_back(const v1::Operation& row, const RowSource& source, Interval latest) {
        const Time start = latest.end > bounds_.back() ? latest.end : latest.start;
        const auto lower = [](auto& limits, const auto& key, Time time) {
            Time& limit = limits.try_emplace(key, time).first->second;
            limit = std::min(limit, time);
        };
        const Predecessors before(*source.routing.steps);
        for (const int position : before[source.position]) {
            const v1::Step& earlier = (*source.routing.steps)[position];
            lower(latest_ends_, step_key(row, source, position),
                  (earlier.has_send_ahead() ? latest.end : start) - to_seconds(earlier.min_wait()));
        }
        for (const std::string& child : source.order->after()) lower(needed_by_, child, start);
    }

    std::vector<LoadAccount> list_accounts() {
        std::map<std::string, LoadAccount> groups;
        for (const v1::Machine& machine : state_.plant().machines()) {
            if (machine.group().empty()) continue;
            LoadAccount& group = account_in(groups, "group", machine.group());
            for (const auto figure : {&LoadAccount::open, &LoadAccount::busy, &LoadAccount::asked})
                add_to(group.*figure, machines_[machine.id()].*figure);
        }
        std::vector<LoadAccount> all;
        all.reserve(groups.size() + machines_.size() + skills_.size() + resources_.size());
        for (auto& [id, group] : groups) all.push_back(std::move(group));
        for (const v1::Machine& machine : state_.plant().machines()) all.push_back(std::move(machines_[machine.id()]));
        for (auto& [id, skill] : skills_) all.push_back(std::move(skill));
        for (const v1::Resource& one : state_.plant().resources()) all.push_back(std::move(resources_[one.id()]));
        return all;
    }

    const v1::Scenario& state_;
    PlanRows rows_;
    std::vector<Time> bounds_;
    Time now_;
    ShopHours hours_;
    std::map<std::string, LoadAccount> machines_;
    std::map<std::string, LoadAccount> resources_;
    std::map<std::string, LoadAccount> skills_;
    /// By order, lot and step.
    std::map<std::tuple<const v1::Order*, std::uint32_t, int>, Time> latest_ends_;
    /// Of the orders that others come after.
    std::map<std::string, Time> needed_by_;
};

void add_load_row(const LoadAccount& account, std::size_t period, Time start, v1::LoadReport& report) {
    v1::LoadRow& row = *report.add_rows();
    *row.mutable_start() = to_timestamp(start);
    row.set_kind(account.kind);
    row.set_id(account.id);
    row.set_name(account.name);
    *row.mutable_open() = to_duration(std::llround(account.open[period]));
    *row.mutable_busy() = to_duration(std::llround(account.busy[period]));
    *row.mutable_asked() = to_duration(std::llround(account.asked[period]));
    if (row.open().seconds() == 0) return;
    row.set_load(rounded_share(account.busy[period], account.open[period]));
    row.set_asked_load(rounded_share(account.asked[period], account.open[period]));
}

}  // namespace

Result<v1::LoadReport> report_load(const ReportInput& input) {
    const Time now = to_time(input.state.now());
    Interval work{now, now + 1};
    for (const v1::Operation& row : input.plan.operations())
        work = {std::min(work.start, to_time(row.setup_start())), std::max(work.end, to_time(row.leave()))};
    Time last = work.end;
    for (const v1::Order& order : input.state.orders()) {
        if (first_date_of(order) != kNever) last = std::max(last, first_date_of(order));
    }
    std::vector<Time> bounds;
    for (int later = 0; later <= kMostLoadPeriods && (later == 0 || bounds.back() < last); ++later)
        bounds.push_back(start_of_period(input.zone, input.by.value_or(PeriodLength::kDay), now, later));
    const std::vector<LoadAccount> accounts = LoadSurvey(input, bounds, work.start).run();

    std::size_t count = bounds.size() - 1;
    const auto has_work = [&](const LoadAccount& of) { return of.busy[count - 1] > 0 || of.asked[count - 1] > 0; };
    while (count > 1 && std::ranges::none_of(accounts, has_work)) --count;
    v1::LoadReport report;
    for (std::size_t period = 0; period < count; ++period) {
        if (bounds[period + 1] <= input.period.start || bounds[period] >= input.period.end) continue;
        for (const LoadAccount& account : accounts) add_load_row(account, period, bounds[period], report);
    }
    v1::ReportHeading& heading = *report.mutable_heading();
    if (bounds.back() < work.end) heading.add_notes(fmt::format("only the first {} periods count", kMostLoadPeriods));
    if (const int unplanned = input.plan.unplanned_size(); unplanned > 0)
        heading.add_notes(fmt::format("{} unplanned orders do not count", unplanned));
    return report;
}

}  // namespace takt
