#include "core/repair/insertion.h"

#include "core/construct/units.h"
#include "core/model/defaults.h"

namespace takt {
namespace {

/// A place in the list, and on a machine.
struct Listed {
    Choice choice;
    /// Orders the list.
    std::int64_t key = 0;
    Time start = 0;
    Time end = 0;
};

class Inserter {
public:
    Inserter(const Problem& problem, const PlanAndTimes& published, const OperationFlags& fresh)
        : problem_(problem),
          queues_(problem.machines.size()),
          places_(problem.operations.size()),
          order_ends_(problem.orders.size()) {
        const Time frozen_until = problem.now + frozen_of(problem.scenario->plant().policy());
        for (const MachineIndex machine : problem.machines.indices()) {
            queues_[machine] = {.free = problem.now, .setup = problem.machines[machine].set_up_for};
        }
        for (const OperationIndex index : problem.facts) {
            const Operation& operation = problem.operations[index];
            places_[index] = {.end = operation.fact.end};
            note_end(index);
            const MachineIndex machine = problem.options[operation.options[0]].machine;
            if (operation.status != Status::kRunning || !machine) continue;
            queues_[machine].free = std::max(queues_[machine].free, operation.fact.end);
            queues_[machine].setup = operation.setup_state;
        }
        const bool places_whole_lots = has_coupled_operations(problem);
        for (const Choice& choice : published.plan.choices) {
            if (fresh[choice.operation] != 0) continue;
            const Timing& timing = published.timings[choice.operation];
            list_.push_back(choice.operation);
            places_[choice.operation] = {choice, kKeySpacing * std::ssize(list_), timing.start, timing.leave};
            note_end(choice.operation);
            reached_.push_back(std::max(timing.start, reached_.empty() ? kLongAgo : reached_.back()));
            const MachineIndex machine = choice.option ? problem.options[choice.option].machine : MachineIndex();
            if (!machine) continue;
            queues_[machine].operations.push_back(choice.operation);
            if (timing.setup_start >= frozen_until) continue;
            queues_[machine].frozen = std::ssize(queues_[machine].operations);
            // A whole lot goes in where its first step is listed, and its later steps must not pass frozen work either.
            if (places_whole_lots) least_key_ = places_[choice.operation].key;
        }
    }

    void insert_order(Range<OperationIndex> operations, const OperationFlags& fresh, double slack_share) {
        for (const OperationIndex index : operations) {
            if (fresh[index] == 0) continue;
            const Operation& operation = problem_.operations[index];
            Time ready = operation.release;
            std::int64_t least_key = least_key_;
            for (const OperationIndex earlier : operation.predecessors) {
                ready = std::max(ready, places_[earlier].end + problem_.operations[earlier].min_wait);
                least_key = std::max(least_key, places_[earlier].key);
            }
            for (const OrderIndex earlier : problem_.orders[operation.order].after) {
                ready = std::max(ready, order_ends_[earlier].end);
                least_key = std::max(least_key, order_ends_[earlier].key);
            }
            const bool is_pinned = operation.pinned_start < kNever;
            const Time wanted = ready + (is_pinned || slack_share <= 0 ? 0 : allowance(index, ready, slack_share));
            insert(index, {ready, wanted, least_key, slack_share == kIdleTimeOnly && !is_pinned});
        }
    }

    std::vector<Choice> list() {
        const auto key = [&](OperationIndex operation) { return places_[operation].key; };
        const auto first_fresh = list_.begin() + std::ssize(reached_);
        std::ranges::stable_sort(first_fresh, list_.end(), {}, key);
        std::ranges::inplace_merge(list_, first_fresh, {}, key);
        std::vector<Choice> choices;
        choices.reserve(list_.size());
        for (const OperationIndex operation : list_) choices.push_back(places_[operation].choice);
        return choices;
    }

private:
    struct Queue {
        std::vector<OperationIndex> operations;
        std::ptrdiff_t frozen = 0;
        Time free = 0;
        SetupState setup;
    };
    struct Request {
        Time ready;
        /// It goes behind all work that starts before this.
        Time wanted;
        std::int64_t least_key;
        bool delays_nobody;
    };
    struct Offer {
        Listed place;
        std::ptrdiff_t position = 0;
        Seconds price = kNever + 1;
    };

    static constexpr std::int64_t kKeySpacing = 1 << 20;

    void note_end(OperationIndex index) {
        Listed& last = order_ends_[problem_.operations[index].order];
        last.end = std::max(last.end, places_[index].end);
        last.key = std::max(last.key, places_[index].key);
    }

    /// Where the published list gets to this time, finely enough to keep fresh operations in the order of their starts.
    [[nodiscard]] std::int64_t key_at(Time time) const {
        const auto next = std::ranges::upper_bound(reached_, time);
        const Seconds since = time - (next == reached_.begin() ? problem_.now : next[-1]);
        const Seconds room = next == reached_.end() ? kNever : kKeySpacing - 1;
        return kKeySpacing * (next - reached_.begin()) + std::clamp<Seconds>(since, 0, room);
    }

    /// The operation's part of the time that its lot can spare.
    [[nodiscard]] Seconds allowance(OperationIndex index, Time ready, double slack_share) const {
        const Order& order = problem_.orders[problem_.operations[index].order];
        // Working time passes at about half the speed of the clock.
        Seconds slack = std::min(order.first_date(), ready + 30 * kDay) - ready;
        int steps = 0;
        for (OperationIndex next = index; next && slack > 0; ++steps) {
            slack -= 2 * problem_.least_work(next) + problem_.operations[next].min_wait;
            next = problem_.operations[next].successors.empty() ? OperationIndex()
                                                                : problem_.operations[next].successors.front();
        }
        return slack > 0 ? static_cast<Seconds>(slack_share * static_cast<double>(slack) / steps) : 0;
    }

    void insert(OperationIndex index, const Request& request) {
        Offer best;
        for (const OptionIndex option : problem_.operations[index].options) {
            const Offer offer = best_offer({index, option}, request);
            if (offer.price < best.price) best = offer;
        }
        places_[index] = best.place;
        note_end(index);
        list_.push_back(index);
        if (const MachineIndex machine = problem_.options[best.place.choice.option].machine) {
            queues_[machine].operations.insert(queues_[machine].operations.begin() + best.position, index);
        }
    }

    [[nodiscard]] Offer best_offer(Choice choice, const Request& request) const {
        const Option& option = problem_.options[choice.option];
        if (!option.machine) {
            const Time end = option.run_time->run(request.ready, option.work).end;
            return {{choice, std::max(key_at(request.ready), request.least_key), request.ready, end}, 0, end};
        }
        const Queue& queue = queues_[option.machine];
        const auto is_ahead = [&](OperationIndex operation) {
            return places_[operation].start < request.wanted || places_[operation].key <= request.least_key;
        };
        const std::ptrdiff_t first =
            std::max(queue.frozen, std::ranges::partition_point(queue.operations, is_ahead) - queue.operations.begin());
        constexpr std::ptrdiff_t kPlacesCompared = 8;
        const std::ptrdiff_t last = std::ssize(queue.operations);
        Offer best;
        for (std::ptrdiff_t position = first; position <= last; ++position) {
            const Offer offer = offer_at(choice, request, position);
            if (offer.price < best.price) best = offer;
            if (best.price < kNever && position >= first + kPlacesCompared) break;
            // A long queue with no gap would be walked once for each fresh operation.
            constexpr std::ptrdiff_t kPlacesSearched = 256;
            if (position == first + kPlacesSearched) position = std::max(position, last - 1);
        }
        return best;
    }

    [[nodiscard]] Offer offer_at(Choice choice, const Request& request, std::ptrdiff_t position) const {
        const Option& option = problem_.options[choice.option];
        const Queue& queue = queues_[option.machine];
        const SetupState own = problem_.operations[choice.operation].setup_state;
        const Listed* before = position > 0 ? &places_[queue.operations[position - 1]] : nullptr;
        const SetupState state =
            before != nullptr ? problem_.operations[before->choice.operation].setup_state : queue.setup;
        const Time free = std::max(queue.free, before != nullptr ? before->end : kLongAgo);

        Seconds added_setup = problem_.setup(option.machine, option.setup, state, own).time;
        const Time set_up = added_setup > 0 ? option.setup_time->run(free, added_setup).end : free;
        const Interval run = option.run_time->run(std::max(request.ready, set_up), option.work);
        Offer offer{{choice, key_at(run.start), run.start, run.end}, position};
        bool delays = false;
        if (position < std::ssize(queue.operations)) {
            const Listed& after = places_[queue.operations[position]];
            const SetupState next = problem_.operations[after.choice.operation].setup_state;
            const Seconds next_own = problem_.options[after.choice.option].setup;
            const Seconds next_setup = problem_.setup(option.machine, next_own, own, next).time;
            added_setup += next_setup - problem_.setup(option.machine, next_own, state, next).time;
            delays = run.end + next_setup > after.start;
            offer.place.key = std::min(offer.place.key, after.key - 1);
            offer.place.start = std::min(run.start, after.start);
        }
        offer.place.key = std::max({offer.place.key, request.least_key, before != nullptr ? before->key : 0});
        // Machine time is taken from everybody behind, so it weighs more than the lot's own wait.
        constexpr Seconds kMachineTimeWeight = 6;
        const bool is_refused = run.end >= kNever || (delays && request.delays_nobody);
        offer.price =
            is_refused ? kNever : std::max(run.end, request.wanted) + kMachineTimeWeight * (added_setup + option.work);
        return offer;
    }

    const Problem& problem_;
    Table<MachineIndex, Queue> queues_;
    Table<OperationIndex, Listed> places_;
    /// The latest end and key so far of each order.
    Table<OrderIndex, Listed> order_ends_;
    /// The published operations, and then the fresh ones.
    std::vector<OperationIndex> list_;
    /// For each published operation: the latest start in the list so far.
    std::vector<Time> reached_;
    std::int64_t least_key_ = 0;
};

/// The same orders, each moved behind those that it comes `after`.
std::vector<OrderIndex> behind_earlier_orders(const Problem& problem, const std::vector<OrderIndex>& orders) {
    OrderFlags is_open(problem.orders.size());
    for (const OrderIndex order : orders) is_open[order] = 1;
    std::vector<OrderIndex> sorted;
    // Each order on the way, and how many of its `after` have been looked at.
    std::vector<std::pair<OrderIndex, std::size_t>> path;
    for (const OrderIndex first : orders) {
        if (std::exchange(is_open[first], 0) != 0) path.emplace_back(first, 0);
        while (!path.empty()) {
            const auto [order, seen] = path.back();
            const std::vector<OrderIndex>& after = problem.orders[order].after;
            ++path.back().second;
            if (seen == after.size()) {
                sorted.push_back(order);
                path.pop_back();
            } else if (std::exchange(is_open[after[seen]], 0) != 0) {
                path.emplace_back(after[seen], 0);
            }
        }
    }
    return sorted;
}

}  // namespace

std::vector<Choice> insert_operations(const Problem& problem, const PlanAndTimes& published,
                                      const OperationFlags& fresh, double slack_share) {
    std::vector<OrderIndex> by_date;
    for (const OperationIndex operation : problem.operations.indices()) {
        if (fresh[operation] == 0) continue;
        const OrderIndex order = problem.operations[operation].order;
        if (by_date.empty() || by_date.back() != order) by_date.push_back(order);
    }
    std::ranges::stable_sort(by_date, {}, [&](OrderIndex order) { return problem.orders[order].first_date(); });
    Inserter inserter(problem, published, fresh);
    for (const OrderIndex order : behind_earlier_orders(problem, by_date)) {
        inserter.insert_order(problem.routings[published.plan.selection[order]].operations, fresh, slack_share);
    }
    return inserter.list();
}

}  // namespace takt
