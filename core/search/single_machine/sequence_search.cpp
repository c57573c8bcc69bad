#include "core/search/single_machine/sequence_search.h"

#include <array>

#include "core/search/frame/prediction.h"

namespace takt {
namespace {

class SequenceImprover {
public:
    SequenceImprover(const SingleMachine& machine, Meter& meter, Random& random)
        : machine_(machine),
          size_(machine.size()),
          meter_(meter),
          random_(random),
          states_(size_ + 1),
          places_(size_),
          is_waiting_(size_) {
        waiting_.reserve(size_);
        is_convex_ = !machine.clock && machine.max_lateness_price == 0 &&
                     (machine.makespan_price == 0 || machine.least_makespan <= machine.ready) &&
                     std::ranges::all_of(machine.jobs, [&](const SingleMachine::Job& job) {
                         return job.late == 0 && job.release <= machine.ready;
                     });
    }

    void start_from(const std::vector<std::int32_t>& order) {
        order_ = order;
        states_[0] = no_progress(machine_);
        retime(0);
    }

    [[nodiscard]] const std::vector<std::int32_t>& order() const { return order_; }
    [[nodiscard]] double cost() const { return cost_; }

    /// Exchanges two stretches at random.
    void kick() {
        const std::int32_t span = random_.between(2, std::min(size_, random_.chance(0.5) ? 20 : kReach));
        const std::int32_t first = random_.below(size_ - span + 1);
        const std::int32_t middle = first + random_.between(1, std::min(span - 1, 8));
        const std::int32_t end = first + span;
        make({first, middle, end - random_.between(1, std::min(end - middle, 8)), end});
    }

    void wake_all() {
        for (std::int32_t position = 0; position < size_; ++position) wake(position);
    }

    /// Looks only at the jobs that have new neighbours.
    void descend() {
        while (!waiting_.empty() && !meter_.is_spent()) {
            std::swap(waiting_[random_.below(waiting_.size())], waiting_.back());
            const std::int32_t job = waiting_.back();
            waiting_.pop_back();
            is_waiting_[job] = 0;
            best_loss_ = -1e-9 - 1e-13 * std::abs(cost_);
            best_move_ = {};
            scan_around(places_[job]);
            if (best_move_.end == 0) continue;
            const double predicted = cost_ + best_loss_;
            make(best_move_);
            if constexpr (kCheckedBuild) require_prediction(predicted, machine_.cost(order_), "the cost after a move");
        }
    }

private:
    /// The furthest that a move takes a job.
    static constexpr std::int32_t kReach = 100;

    /// The stretch from `first` to `middle` changes places with that from `second` to `end`.
    struct Move {
        std::int32_t first;
        std::int32_t middle;
        std::int32_t second;
        std::int32_t end;
    };

    /// Positions in the present order, as they are to follow each other. Some may be empty.
    using Pieces = std::array<std::pair<std::int32_t, std::int32_t>, 4>;

    [[nodiscard]] Pieces pieces_of(const Move& move) const {
        return {{{move.second, move.end}, {move.middle, move.second}, {move.first, move.middle}, {move.end, size_}}};
    }

    [[nodiscard]] std::int32_t job_before(std::int32_t position) const {
        return position > 0 ? order_[position - 1] : size_;
    }

    void wake(std::int32_t position) {
        if (position >= size_ || std::exchange(is_waiting_[order_[position]], 1) != 0) return;
        waiting_.push_back(order_[position]);
    }

    void make(const Move& move) {
        for (const std::int32_t cut : {move.first, move.middle, move.second, move.end}) wake(std::min(cut, size_ - 1));
        const auto at = [&](std::int32_t position) { return order_.begin() + position; };
        std::rotate(at(move.first), at(move.middle), at(move.end));
        std::rotate(at(move.first), at(move.first + move.second - move.middle),
                    at(move.first + move.end - move.middle));
        retime(move.first);
    }

    void consider(const Move& move) {
        const double loss = is_convex_ ? convex_loss(move, best_loss_) : walked_loss(move, best_loss_);
        if (loss >= best_loss_) return;
        best_loss_ = loss;
        best_move_ = move;
    }

    /// Swaps the job at `cut` with others, and moves the stretches that begin or end there.
    void scan_around(std::int32_t cut) {
        const std::int32_t low = std::max(0, cut - kReach);
        const std::int32_t high = std::min(size_, cut + kReach);
        for (std::int32_t other = low; other < high; ++other) {
            const auto [first, second] = std::minmax(cut, other);
            if (first + 1 < second) consider({first, first + 1, second, second + 1});
        }
        const std::int32_t longest = is_convex_ ? 12 : 4;
        for (std::int32_t length = 1; length <= longest && !meter_.is_spent(); ++length) {
            if (cut + length <= size_) scan_stretch(cut, cut + length, low, high);
            if (cut - length >= 0) scan_stretch(cut - length, cut, low, high);
            meter_.spend((high - low) / 2);
        }
    }

    /// The same bound as convex_loss begins with, but with what all gaps share worked out once.
    void scan_stretch(std::int32_t from, std::int32_t to, std::int32_t low, std::int32_t high) {
        const auto link_to = [&](std::int32_t before, std::int32_t position) {
            return position < size_ ? machine_.link(before, order_[position]) : SingleMachine::Link();
        };
        const SingleMachine::Link bridge = link_to(job_before(from), to);
        const MachineProgress* states = states_.data();
        const MachineProgress& head = states[from + 1];
        const std::int64_t body = states[to].end - head.end;
        const std::int64_t removed = bridge.time - head.link.time - body - link_to(order_[to - 1], to).time;
        const double saved = head.link.cost + link_to(order_[to - 1], to).cost - bridge.cost;
        const double own_slope = states[to].slope - states[from].slope;
        const double all_slope = states[size_].slope + machine_.makespan_price;
        const auto bound = [&](std::int32_t gap, bool is_earlier) {
            const SingleMachine::Link& in = machine_.link(job_before(gap), order_[from]);
            const SingleMachine::Link out = link_to(order_[to - 1], gap);
            const SingleMachine::Link was = gap < size_ ? states[gap + 1].link : SingleMachine::Link();
            const std::int64_t added = in.time + body + out.time - was.time;
            const std::int64_t own_shift = states[gap].end + (is_earlier ? 0 : removed) + in.time - head.end;
            const double behind_gap = all_slope - states[gap].slope - (is_earlier ? own_slope : 0);
            return in.cost + out.cost - was.cost - saved + static_cast<double>(own_shift) * own_slope +
                   static_cast<double>(added) * behind_gap +
                   static_cast<double>(removed) * (all_slope - states[to].slope);
        };
        for (std::int32_t gap = low; gap < from; ++gap) {
            if (!is_convex_ || bound(gap, true) < best_loss_) consider({gap, from, from, to});
        }
        for (std::int32_t gap = to + 1; gap <= high; ++gap) {
            if (!is_convex_ || bound(gap, false) < best_loss_) consider({from, to, to, gap});
        }
    }

    /// Each piece shifts as a whole, and its cost is convex in the shift. So the slopes give a bound, which the jobs
    /// that cross their due dates then raise to the true loss.
    double convex_loss(const Move& move, double tolerance) {
        const Pieces pieces = pieces_of(move);
        std::array<std::int64_t, 4> shifts{};
        std::int64_t end = states_[move.first].end;
        std::int32_t last = job_before(move.first);
        double loss = 0;
#pragma GCC unroll 4
        for (std::size_t at = 0; at < pieces.size(); ++at) {
            const auto [from, to] = pieces[at];
            if (from == to) continue;
            const SingleMachine::Link& link = machine_.link(last, order_[from]);
            shifts[at] = end + link.time - states_[from + 1].end;
            loss += link.cost - states_[from + 1].link.cost +
                    static_cast<double>(shifts[at]) * (states_[to].slope - states_[from].slope);
            end = states_[to].end + shifts[at];
            last = order_[to - 1];
        }
        loss += machine_.makespan_price * static_cast<double>(end - states_[size_].end);
        for (const std::size_t at : {2, 0, 1, 3}) {
            if (loss > tolerance) break;
            std::int32_t position = pieces[at].first;
            for (; position < pieces[at].second && loss <= tolerance && shifts[at] != 0; ++position) {
                const SingleMachine::Job& job = machine_.jobs[order_[position]];
                const std::int64_t lateness = states_[position + 1].end - job.due;
                const std::int64_t crossing = lateness > 0 ? -(lateness + shifts[at]) : lateness + shifts[at];
                loss += job.tardiness * static_cast<double>(std::max<std::int64_t>(crossing, 0));
            }
            meter_.spend((position - pieces[at].first) / 8);
        }
        return loss;
    }

    double walked_loss(const Move& move, double tolerance) {
        MachineProgress state = states_[move.first];
        std::int32_t last = job_before(move.first);
        for (const auto& [from, to] : pieces_of(move)) {
            for (std::int32_t position = from; position < to; ++position) {
                state = run_behind(machine_, state, machine_.link(last, order_[position]), order_[position]);
                last = order_[position];
                meter_.spend(1);
                // Behind the move, jobs that end no sooner cost no less.
                const MachineProgress& was = states_[position + 1];
                if (position < move.end || state.end < was.end || state.max_lateness < was.max_lateness) continue;
                const bool is_settled = state.end == was.end && state.max_lateness == was.max_lateness;
                if (is_settled || state.cost - was.cost > tolerance) return state.cost - was.cost;
            }
        }
        return final_cost(machine_, state) - cost_;
    }

    void retime(std::int32_t from) {
        MachineProgress state = states_[from];
        for (std::int32_t position = from; position < size_; ++position) {
            const std::int32_t job = order_[position];
            places_[job] = position;
            states_[position + 1] = state = run_behind(machine_, state, machine_.link(job_before(position), job), job);
        }
        cost_ = final_cost(machine_, state);
        meter_.spend((size_ - from) / 2);
    }

    const SingleMachine& machine_;
    std::int32_t size_;
    Meter& meter_;
    Random& random_;
    bool is_convex_ = false;
    std::vector<std::int32_t> order_;
    /// Before each position, and after the last.
    std::vector<MachineProgress> states_;
    double cost_ = 0;
    std::vector<std::int32_t> places_;
    std::vector<std::int32_t> waiting_;
    std::vector<std::uint8_t> is_waiting_;
    Move best_move_{};
    double best_loss_ = 0;
};

}  // namespace

void search_sequences(const SingleMachine& machine, double bound, Meter& meter, Random& random, PricedOrder& best,
                      const std::function<void(double)>& report) {
    if (machine.size() < 2) return;
    SequenceImprover improver(machine, meter, random);
    improver.start_from(best.jobs);
    improver.wake_all();
    PricedOrder current = best;
    double lowest = best.cost;
    double usual_loss = 0;
    for (std::int32_t idle = 0; !meter.is_spent() && best.cost > bound + 1e-7; ++idle) {
        improver.descend();
        if (improver.cost() < lowest - 1e-9) std::tie(lowest, idle) = std::pair(improver.cost(), 0);
        if (improver.cost() < best.cost - 1e-9) {
            best.jobs = improver.order();
            best.cost = improver.cost();
            report(best.cost);
        }
        const double loss = improver.cost() - current.cost;
        if (loss > 1e-9 && current.cost < INFINITY) usual_loss = std::lerp(usual_loss, loss, 0.02);
        if (loss <= 0.02 * usual_loss * random.exponential()) {
            current.jobs = improver.order();
            current.cost = improver.cost();
        } else {
            improver.start_from(current.jobs);
        }
        improver.kick();
        if (idle < 6 * machine.size()) continue;
        for (std::int32_t kicks = machine.size() / 5 + 1; kicks > 0; --kicks) improver.kick();
        lowest = current.cost = INFINITY;
    }
}

}  // namespace takt
