#include "core/search/hybrid/stage_annealer.h"

#include <array>
#include <span>

#include "core/search/frame/prediction.h"

namespace takt {
namespace {

using JobStretch = std::span<const std::int32_t>;

/// A stage with each time t as the weight exp(t / softness). Weights multiply along a path, and add over paths.
struct SoftStage {
    struct Job {
        /// The paths that reach the stage, those that may also take in an attached setup, and those that leave it.
        double arriving = 0;
        double attached = 0;
        double leaving = 0;
        /// The paths that begin at its releases.
        double release = 0;
        double setup_release = 0;
    };

    /// Sums over the paths in a queue, at one of its jobs.
    struct Sums {
        /// Those that reach the job's end, and those that have left the stage by then.
        double head = 0;
        double before = 0;
        /// Those from the job's start on, and those that enter the stage at a later job.
        double tail = 0;
        double after = 0;
    };

    struct Queue {
        std::vector<double> work;
        /// Shifted by one: the first is for the station's state at the start.
        std::vector<Sums> sums;
    };

    std::vector<Job> jobs;
    std::vector<double> setups;
    std::vector<Queue> queues;
    bool has_twins = false;
};

class StageAnnealer {
public:
    StageAnnealer(const HybridShop& shop, Runner& runner, const HybridPlan& start)
        : shop_(shop), runner_(runner), queues_(start.queues), soft_(shop.stages.size()), flow_(shop.jobs) {
        for (auto& stage : queues_) {
            for (std::vector<std::int32_t>& queue : stage) queue.reserve(shop.jobs);
        }
        for (std::vector<std::int32_t>& spare : spares_) spare.reserve(shop.jobs);
    }

    /// `makespan` must be about that of the plans to come, and at most 1,000 times `softness`.
    void set_scale(double softness, double temperature, std::int32_t makespan) {
        const auto weight = [&](std::int32_t time) { return std::exp(std::min(time / softness, 600.0)); };
        // Heads and tails both begin this low, so that neither leaves the range of a double.
        const auto head = [&](std::int32_t time) {
            return std::exp(std::min((time - makespan / 2.0) / softness, 600.0));
        };
        origin_ = head(0);
        for (double& tolerance : tolerances_)
            tolerance = std::expm1(temperature / softness * runner_.random.exponential());
        for (std::size_t at = 0; at < soft_.size(); ++at) {
            const HybridShop::Stage& stage = shop_.stages[at];
            SoftStage& soft = soft_[at];
            soft.has_twins = stage.has_twin_stations();
            soft.setups.resize(stage.setups.size());
            std::ranges::transform(stage.setups, soft.setups.begin(), weight);
            soft.jobs.resize(shop_.jobs);
            for (std::int32_t job = 0; job < shop_.jobs; ++job) {
                soft.jobs[job].release = head(stage.visits[job].release);
                soft.jobs[job].setup_release = head(stage.visits[job].setup_release);
            }
            soft.queues.resize(stage.stations.size());
            for (auto queue = soft.queues.begin(); const HybridShop::Station& station : stage.stations) {
                queue->work.resize(shop_.jobs);
                std::ranges::transform(station.work, queue->work.begin(), weight);
                queue->sums.resize(shop_.jobs + 1);
                queue++->sums[0].head = head(station.ready);
            }
            runner_.meter.spend(stage.setups.size() + shop_.jobs * stage.stations.size());
        }
    }

    /// Anneals each stage in turn, and returns the true makespan.
    std::int32_t sweep() {
        std::ranges::fill(flow_, origin_);
        for (std::size_t at = soft_.size(); at-- > 0;) pass_tails_back(at);
        std::ranges::fill(flow_, 0);
        for (std::size_t at = 0; at < soft_.size(); ++at) anneal_stage(at);
        return shop_.makespan(queues_, ends_);
    }

    [[nodiscard]] const HybridShop::Queues& queues() const { return queues_; }

private:
    void focus(std::size_t at) {
        stage_ = &shop_.stages[at];
        weights_ = &soft_[at];
        lists_ = &queues_[at];
    }

    [[nodiscard]] std::int32_t size(std::int32_t station) const {
        return static_cast<std::int32_t>((*lists_)[station].size());
    }
    [[nodiscard]] JobStretch stretch(std::int32_t station, std::int32_t from, std::int32_t to) const {
        return {(*lists_)[station].data() + from, (*lists_)[station].data() + to};
    }
    [[nodiscard]] std::int32_t row_before(std::int32_t station, std::int32_t position) const {
        const HybridShop::Station& data = stage_->stations[station];
        return position == 0 ? data.first_row : data.rows + (*lists_)[station][position - 1];
    }
    [[nodiscard]] double setup(std::int32_t row, std::int32_t job) const {
        return weights_->setups[row * stage_->stride + job];
    }

    void pass_tails_back(std::size_t at) {
        focus(at);
        for (std::int32_t station = 0; station < std::ssize(*lists_); ++station) {
            double onward = 0;
            for (std::int32_t position = size(station); position-- > 0;) {
                const std::int32_t job = (*lists_)[station][position];
                weights_->jobs[job].leaving = flow_[job];
                const double tail = weights_->queues[station].work[job] * (flow_[job] + onward);
                onward = tail * setup(row_before(station, position), job);
                flow_[job] = stage_->visits[job].is_attached ? onward : tail;
            }
        }
    }

    /// Brings a queue's sums up to date, of which the heads before `from` and no tails still hold.
    void add_up(std::int32_t station, std::int32_t from) {
        SoftStage::Queue& queue = weights_->queues[station];
        const JobStretch jobs = (*lists_)[station];
        double head = queue.sums[from].head;
        double before = queue.sums[from].before;
        for (std::int32_t position = from; position < std::ssize(jobs); ++position) {
            const SoftStage::Job& job = weights_->jobs[jobs[position]];
            const double change = setup(row_before(station, position), jobs[position]);
            head = ((head + job.attached) * change + job.arriving) * queue.work[jobs[position]];
            queue.sums[position + 1].head = head;
            queue.sums[position + 1].before = before += head * job.leaving;
        }
        double onward = 0;
        double after = 0;
        for (auto position = static_cast<std::int32_t>(jobs.size()); position-- > 0;) {
            const SoftStage::Job& job = weights_->jobs[jobs[position]];
            const double tail = queue.work[jobs[position]] * (job.leaving + onward);
            onward = tail * setup(row_before(station, position), jobs[position]);
            queue.sums[position + 1].tail = tail;
            queue.sums[position + 1].after = after;
            after += job.arriving * tail + job.attached * onward;
        }
        runner_.meter.spend(jobs.size() / 4);
    }

    [[nodiscard]] double weight_of(std::int32_t station) const {
        return weights_->queues[station].sums[size(station)].before;
    }

    void add_up_stage() {
        total_ = 0;
        for (std::int32_t station = 0; station < std::ssize(*lists_); ++station) total_ += weight_of(station);
    }

    /// A new queue for `station`: its own jobs before `keep`, then `middle`, then those of `donor` from `resume` on.
    struct Splice {
        std::int32_t station;
        std::int32_t keep;
        JobStretch middle;
        std::int32_t donor;
        std::int32_t resume;
    };

    [[nodiscard]] double weight_of(const Splice& splice) const {
        const HybridShop::Station& station = stage_->stations[splice.station];
        const SoftStage::Queue& queue = weights_->queues[splice.station];
        double head = queue.sums[splice.keep].head;
        double sum = queue.sums[splice.keep].before;
        std::int32_t row = row_before(splice.station, splice.keep);
        for (const std::int32_t index : splice.middle) {
            if (station.work[index] < 0) return INFINITY;
            const SoftStage::Job& job = weights_->jobs[index];
            head = ((head + job.attached) * setup(row, index) + job.arriving) * queue.work[index];
            sum += head * job.leaving;
            row = station.rows + index;
        }
        if (splice.resume == size(splice.donor)) return sum;
        const std::int32_t index = (*lists_)[splice.donor][splice.resume];
        const SoftStage::Job& job = weights_->jobs[index];
        const SoftStage::Sums& rest = weights_->queues[splice.donor].sums[splice.resume + 1];
        return sum + ((head + job.attached) * setup(row, index) + job.arriving) * rest.tail + rest.after;
    }

    void attempt(std::span<const Splice> splices) {
        double room = total_ * tolerances_[runner_.random.below(tolerances_.size())];
        for (const Splice& splice : splices) room += weight_of(splice.station);
        for (const Splice& splice : splices) {
            room -= weight_of(splice);
            if (!(room >= 0)) return;
        }
        double predicted = 0;
        for (const Splice& splice : splices) predicted += kCheckedBuild ? weight_of(splice) : 0;
        for (auto* spare = spares_.data(); const Splice& splice : splices) {
            spare->clear();
            for (const JobStretch part : {stretch(splice.station, 0, splice.keep), splice.middle,
                                          stretch(splice.donor, splice.resume, size(splice.donor))}) {
                spare->insert(spare->end(), part.begin(), part.end());
            }
            ++spare;
        }
        for (auto* spare = spares_.data(); const Splice& splice : splices) {
            (*lists_)[splice.station].swap(*spare++);
            add_up(splice.station, splice.keep);
        }
        add_up_stage();
        if constexpr (kCheckedBuild) check_weight(splices, predicted);
    }

    /// Weights are far from 1, so it compares their logarithms.
    void check_weight(std::span<const Splice> splices, double predicted) const {
        double real = 0;
        for (const Splice& splice : splices) real += weight_of(splice.station);
        if (std::isnormal(real))
            require_prediction(std::log(predicted), std::log(real), "the weight of spliced queues");
    }

    void try_within(std::int32_t station, std::int32_t position) {
        Random& random = runner_.random;
        const std::int32_t count = std::min(random.between(2, 6), size(station) - position);
        if (count < 2) return;
        std::array<std::int32_t, 6> middle{};
        std::ranges::copy(stretch(station, position, position + count), middle.begin());
        if (random.chance(0.3)) {
            std::swap(middle[0], middle[count - 1]);
        } else {
            std::rotate(middle.begin(), middle.begin() + random.between(1, count - 1), middle.begin() + count);
        }
        attempt(std::array{Splice{station, position, JobStretch(middle.data(), count), station, position + count}});
    }

    void try_between(std::int32_t station, std::int32_t position, std::int32_t other) {
        Random& random = runner_.random;
        // Heads rise with time, so they lead to the place on the other station that is level with this one.
        const double head = weights_->queues[station].sums[position].head;
        const std::vector<SoftStage::Sums>& sums = weights_->queues[other].sums;
        std::int32_t place = 0;
        for (std::int32_t span = size(other) + 1; span > 1; span -= span / 2) {
            place += sums[place + span / 2].head <= head ? span / 2 : 0;
        }
        const std::int32_t reach = random.chance(0.2) ? 4 : 0;
        place = std::clamp(place + random.between(-reach, reach + 1), 0, size(other));
        const std::int32_t end = std::min(position + random.below(3), size(station));
        const std::int32_t other_end = std::min(place + random.below(3), size(other));
        const JobStretch given = stretch(station, position, end);
        const JobStretch taken = stretch(other, place, other_end);
        if (weights_->has_twins && random.chance(0.3)) {
            attempt(
                std::array{Splice{station, position, {}, other, place}, Splice{other, place, {}, station, position}});
        } else if (!given.empty() || !taken.empty()) {
            attempt(std::array{Splice{station, position, taken, station, end},
                               Splice{other, place, given, other, other_end}});
        }
    }

    void anneal_stage(std::size_t at) {
        focus(at);
        for (std::int32_t index = 0; index < shop_.jobs; ++index) {
            SoftStage::Job& job = weights_->jobs[index];
            const bool is_attached = stage_->visits[index].is_attached;
            job.arriving = job.release + (is_attached ? 0 : flow_[index]);
            job.attached = is_attached ? flow_[index] + job.setup_release : 0;
        }
        const auto stations = static_cast<std::int32_t>(lists_->size());
        for (std::int32_t station = 0; station < stations; ++station) add_up(station, 0);
        add_up_stage();
        Random& random = runner_.random;
        for (std::int32_t moves = 4 * shop_.jobs; moves > 0 && !runner_.meter.is_spent(); --moves) {
            const std::int32_t station = random.below(stations);
            const std::int32_t other = random.below(stations);
            const std::int32_t position = random.below(size(station) + 1);
            station == other ? try_within(station, position) : try_between(station, position, other);
            runner_.meter.spend(4);
        }
        for (std::int32_t station = 0; station < stations; ++station) {
            for (std::int32_t position = 0; position < size(station); ++position) {
                flow_[(*lists_)[station][position]] = weights_->queues[station].sums[position + 1].head;
            }
        }
    }

    const HybridShop& shop_;
    Runner& runner_;
    HybridShop::Queues queues_;
    std::vector<SoftStage> soft_;
    /// By job, the paths from the stages done so far in a pass.
    std::vector<double> flow_;
    std::vector<std::int32_t> ends_;
    std::array<std::vector<std::int32_t>, 2> spares_;
    /// Shares by which a move may raise the stage's weight, drawn in advance.
    std::array<double, 1024> tolerances_{};
    double origin_ = 0;

    // The stage in focus.
    const HybridShop::Stage* stage_ = nullptr;
    SoftStage* weights_ = nullptr;
    std::vector<std::vector<std::int32_t>>* lists_ = nullptr;
    double total_ = 0;
};

}  // namespace

void anneal_stages(const HybridShop& shop, Runner& runner, HybridPlan& best, double until) {
    constexpr int kSteps = 40;
    const double mean_work = shop.mean_work();
    // Setups make a rougher landscape. Without them, the entry order has done most of the work.
    const double heat = (runner.thread % 2 == 0 ? 1 : 6) * (shop.has_setups() ? 5e-4 : 1e-4);
    StageAnnealer annealer(shop, runner, best);
    const double began = runner.meter.progress();
    std::int32_t makespan = best.makespan;
    while (runner.goes_on(best.makespan, until)) {
        const double cooled = (runner.meter.progress() - began) / (until - began);
        const auto cool = [&](double first, double last) { return mean_work * first * std::pow(last / first, cooled); };
        annealer.set_scale(std::max(cool(0.2, 0.04), makespan / 1000.0), heat * cool(4, 1), makespan);
        const double step_end = std::min(until, runner.meter.progress() + (until - began) / kSteps);
        while (runner.goes_on(best.makespan, step_end)) {
            makespan = annealer.sweep();
            if (makespan >= best.makespan) continue;
            best.queues = annealer.queues();
            best.makespan = makespan;
            runner.report(makespan);
        }
    }
}

}  // namespace takt
