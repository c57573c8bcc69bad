#include "core/search/job_shop/neighbourhood.h"

#include <limits>

namespace takt::job_shop {
namespace {

/// The longest paths of some consecutive operations on a machine. A path enters from the machine's previous operation
/// or from a job, and leaves to the machine's next operation or to a job.
struct Chain {
    std::int32_t machine_to_machine;
    std::int32_t job_to_machine;
    std::int32_t machine_to_job;
    std::int32_t job_to_job;
};

[[gnu::always_inline]] inline Chain joined(const Chain& first, std::int32_t setup, const Chain& second) {
    return {
        first.machine_to_machine + setup + second.machine_to_machine,
        std::max(first.job_to_machine + setup + second.machine_to_machine, second.job_to_machine),
        std::max(first.machine_to_job, first.machine_to_machine + setup + second.machine_to_job),
        std::max(std::max(first.job_to_job, second.job_to_job), first.job_to_machine + setup + second.machine_to_job)};
}

template <bool kSetups>
class MoveChooser {
public:
    MoveChooser(const Shop& shop, const ShopGraph& graph, const TabuList& tabu, MoveRules rules, Random& random)
        : shop_(shop), graph_(graph), tabu_(tabu), rules_(rules), random_(random) {}

    /// Walks a critical path from its end, block by block.
    ChosenMove choose() {
        bool ends_path = true;
        for (std::int32_t operation = last_of_path(); graph_.is_operation(operation); ends_path = false) {
            const std::int32_t last = graph_.linked(operation).slot;
            const std::int32_t next = walk_block(operation);
            const std::int32_t first = graph_.linked(operation).slot;
            chosen_.path_length += last - first + 1;
            const bool starts_at_zero = graph_.end(operation) == graph_.linked(operation).duration;
            if (first < last) price_block(first, last, kSetups || !starts_at_zero, kSetups || !ends_path);
            if (shop_.is_flexible()) {
                for (std::int32_t slot = first; slot <= last; ++slot) price_other_machines(graph_.in_slot(slot));
            }
            operation = next;
        }
        return chosen_;
    }

private:
    using LinkedOperation = ShopGraph::LinkedOperation;
    static constexpr std::int32_t kNoScore = std::numeric_limits<std::int32_t>::max();

    std::int32_t last_of_path() {
        std::int32_t last = 0;
        std::int32_t ties = 0;
        for (std::int32_t machine = 0; machine < shop_.machine_count(); ++machine) {
            const std::int32_t operation = graph_.in_slot(graph_.lane(machine).back - 1);
            if (graph_.end(operation) != graph_.makespan() || !graph_.is_operation(operation)) continue;
            if (++ties == 1 || random_.below(ties) == 0) last = operation;
        }
        return last;
    }

    /// Moves `operation` back to the first of its block. Returns the one before that on the path.
    std::int32_t walk_block(std::int32_t& operation) {
        while (true) {
            const LinkedOperation& linked = graph_.linked(operation);
            const std::int32_t start = graph_.end(operation) - linked.duration;
            const bool by_job = graph_.end(linked.job_before) + linked.lag_before == start;
            const bool by_machine = graph_.end(linked.machine_before) + linked.setup_before == start &&
                                    graph_.is_operation(linked.machine_before);
            if (!by_machine || (by_job && random_.below(2) == 0)) return by_job ? linked.job_before : shop_.size();
            operation = linked.machine_before;
        }
    }

    /// Without setups, only a new first or last operation can shorten a block.
    void price_block(std::int32_t first, std::int32_t last, bool front_matters, bool back_matters) {
        if (last - first == 1) return price_later(first, last);
        if (front_matters) {
            price_later(first, last);
            price_to_front(first, first + 2, back_matters ? last - 1 : last);
        }
        if (back_matters) {
            price_earlier(last, first);
            price_to_back(last, last - 2, front_matters ? first + 1 : first);
        }
        if (kSetups) {
            constexpr std::int32_t kReach = 4;
            for (std::int32_t slot = first + 1; slot < last - 1; ++slot)
                price_later(slot, std::min(last - 1, slot + kReach));
            for (std::int32_t slot = first + 3; slot < last; ++slot)
                price_earlier(slot, std::max(first + 1, slot - kReach));
        }
    }

    /// The operation in slot `from` goes behind each of those up to `limit`.
    void price_later(std::int32_t from, std::int32_t limit) {
        const std::int32_t operation = graph_.in_slot(from);
        const LinkedOperation& linked = graph_.linked(operation);
        const Chain moved = chain_of(operation);
        Chain passed = chain_of(linked.machine_after);
        for (std::int32_t slot = from + 1;; ++slot) {
            const std::int32_t other = graph_.in_slot(slot);
            const std::int32_t next = graph_.in_slot(slot + 1);
            consider({operation, linked.option, other},
                     longest(linked.machine_before, linked.machine_after,
                             joined(passed, setup(other, operation), moved), operation, next));
            if (slot == limit) return;
            passed = joined(passed, setup(other, next), chain_of(next));
        }
    }

    /// The operation in slot `from` goes ahead of each of those down to `limit`.
    void price_earlier(std::int32_t from, std::int32_t limit) {
        const std::int32_t operation = graph_.in_slot(from);
        const LinkedOperation& linked = graph_.linked(operation);
        const Chain moved = chain_of(operation);
        Chain passed = chain_of(linked.machine_before);
        for (std::int32_t slot = from - 1;; --slot) {
            const std::int32_t other = graph_.in_slot(slot);
            const std::int32_t previous = graph_.in_slot(slot - 1);
            consider({operation, linked.option, previous},
                     longest(previous, operation, joined(moved, setup(operation, other), passed), linked.machine_before,
                             linked.machine_after));
            if (slot == limit) return;
            passed = joined(chain_of(previous), setup(previous, other), passed);
        }
    }

    /// Each operation from slot `from` up to `limit` goes ahead of the one in slot `front`.
    void price_to_front(std::int32_t front, std::int32_t from, std::int32_t limit) {
        const std::int32_t first = graph_.in_slot(front);
        const std::int32_t before = graph_.in_slot(front - 1);
        Chain passed = chain_of(first);
        for (std::int32_t slot = from; slot <= limit; ++slot) {
            const std::int32_t operation = graph_.in_slot(slot);
            const LinkedOperation& linked = graph_.linked(operation);
            passed =
                joined(passed, setup(graph_.in_slot(slot - 2), linked.machine_before), chain_of(linked.machine_before));
            consider({operation, linked.option, before},
                     longest(before, operation, joined(chain_of(operation), setup(operation, first), passed),
                             linked.machine_before, linked.machine_after));
        }
    }

    /// Each operation from slot `from` down to `limit` goes behind the one in slot `back`.
    void price_to_back(std::int32_t back, std::int32_t from, std::int32_t limit) {
        const std::int32_t last = graph_.in_slot(back);
        const std::int32_t after = graph_.in_slot(back + 1);
        Chain passed = chain_of(last);
        for (std::int32_t slot = from; slot >= limit; --slot) {
            const std::int32_t operation = graph_.in_slot(slot);
            const LinkedOperation& linked = graph_.linked(operation);
            passed =
                joined(chain_of(linked.machine_after), setup(linked.machine_after, graph_.in_slot(slot + 2)), passed);
            consider({operation, linked.option, last},
                     longest(linked.machine_before, linked.machine_after,
                             joined(passed, setup(last, operation), chain_of(operation)), operation, after));
        }
    }

    void price_other_machines(std::int32_t operation) {
        const LinkedOperation& linked = graph_.linked(operation);
        const std::int32_t head = graph_.job_head(linked);
        const std::int32_t tail = graph_.job_tail(linked);
        const ShopOperation& source = shop_.operations[operation];
        for (std::int32_t index = source.first_option; index < source.last_option; ++index) {
            const ShopOption& option = shop_.options[index];
            const std::int32_t surcharge = (option.duration - linked.duration) * rules_.work_price / 8;
            if (head + option.duration + tail + surcharge > best_score_) return;
            if (index == linked.option) continue;
            // Without setups, no place is better before the last that the job's head alone decides, or after the first
            // that its tail does.
            const ShopGraph::Lane& lane = graph_.lane(option.machine);
            std::int32_t slot = last_ending_by(lane, head);
            if (kSetups && slot > lane.front) --slot;
            for (;; ++slot) {
                const std::int32_t before = graph_.in_slot(slot);
                const std::int32_t after = graph_.in_slot(slot + 1);
                const std::int32_t into = kSetups ? shop_.setups[graph_.linked(before).row + option.column] : 0;
                const std::int32_t out = kSetups ? shop_.setups[option.row + graph_.linked(after).column] : 0;
                const std::int32_t end = std::max(head, graph_.end(before) + into) + option.duration;
                consider({operation, index, before}, end + std::max(tail, out + graph_.tail(after)), surcharge);
                if (slot + 1 == lane.back || out + graph_.tail(after) <= tail) break;
                if (graph_.end(after) + option.duration + tail + surcharge > best_score_) break;
            }
        }
    }

    /// The last slot whose operation ends by `time`, or the lane's front.
    [[nodiscard]] std::int32_t last_ending_by(const ShopGraph::Lane& lane, std::int32_t time) const {
        std::int32_t slot = lane.front;
        for (std::int32_t count = lane.back - lane.front; count > 1; count -= count / 2) {
            slot += graph_.end(graph_.in_slot(slot + count / 2)) <= time ? count / 2 : 0;
        }
        return slot;
    }

    [[nodiscard, gnu::always_inline]] Chain chain_of(std::int32_t operation) const {
        const LinkedOperation& linked = graph_.linked(operation);
        const std::int32_t end = graph_.job_head(linked) + linked.duration;
        const std::int32_t tail = graph_.job_tail(linked);
        return {linked.duration, end, linked.duration + tail, end + tail};
    }

    [[nodiscard]] std::int32_t setup(std::int32_t before, std::int32_t after) const {
        return kSetups ? shop_.setups[graph_.linked(before).row + graph_.linked(after).column] : 0;
    }

    /// The longest path through a chain from `first` to `last` that stands between `before` and `after`.
    [[nodiscard, gnu::always_inline]] std::int32_t longest(std::int32_t before, std::int32_t first, const Chain& chain,
                                                           std::int32_t last, std::int32_t after) const {
        const std::int32_t head = graph_.end(before) + setup(before, first);
        const std::int32_t tail = setup(last, after) + graph_.tail(after);
        return std::max(std::max(chain.job_to_job, head + chain.machine_to_job),
                        std::max(chain.job_to_machine, head + chain.machine_to_machine) + tail);
    }

    [[gnu::always_inline]] void consider(Move move, std::int32_t estimate, std::int32_t surcharge = 0) {
        ++chosen_.moves_priced;
        if (estimate + surcharge <= best_score_) weigh(move, estimate, estimate + surcharge);
    }

    [[gnu::noinline]] void weigh(Move move, std::int32_t estimate, std::int32_t score) {
        const LinkedOperation& linked = graph_.linked(move.operation);
        if (graph_.may_lead(linked.job_after, move.after) ||
            graph_.may_lead(graph_.linked(move.after).machine_after, linked.job_before)) {
            return;
        }
        if (estimate >= rules_.aspiration && tabu_.forbids(move)) score = kNoScore;
        if (score > best_score_) return;
        ties_ = score < best_score_ ? 1 : ties_ + 1;
        best_score_ = score;
        if (ties_ == 1 || random_.below(ties_) == 0) chosen_.move = move;
    }

    const Shop& shop_;
    const ShopGraph& graph_;
    const TabuList& tabu_;
    MoveRules rules_;
    Random& random_;
    ChosenMove chosen_;
    std::int32_t best_score_ = kNoScore;
    std::int32_t ties_ = 0;
};

}  // namespace

ChosenMove choose_move(const Shop& shop, const ShopGraph& graph, const TabuList& tabu, MoveRules rules,
                       Random& random) {
    return shop.has_setups() ? MoveChooser<true>(shop, graph, tabu, rules, random).choose()
                             : MoveChooser<false>(shop, graph, tabu, rules, random).choose();
}

}  // namespace takt::job_shop
