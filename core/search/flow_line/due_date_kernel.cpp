#include "core/search/flow_line/due_date_kernel.h"

#include <algorithm>

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/flow_line/due_date_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace takt::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Times one order in each lane. They are the same but for the place of one job.
template <bool kIsPlain>
class GapLanes {
public:
    GapLanes(const CostedOrder& order, JobMoves& moves, std::int32_t* fronts)
        : order_(order), line_(*order.line), moves_(moves), fronts_(fronts) {}

    std::int32_t price() {
        const std::int32_t first = std::min(moves_.from, moves_.gaps.front());
        const std::int32_t last = std::max(moves_.from, moves_.gaps.back());
        for (std::int32_t machine = 0; machine < line_.machines; ++machine)
            std::fill_n(fronts_ + machine * kGapsAtOnce, kGapsAtOnce, order_.fronts[first * line_.machines + machine]);
        moves_.losses.fill(0);
        const std::int32_t moved = order_.jobs[moves_.from];
        std::int32_t before = first > 0 ? order_.jobs[first - 1] : line_.jobs;
        for (std::int32_t gap = first, lane = 0;; ++gap) {
            const bool takes_moved = lane < kGapsAtOnce && moves_.gaps[lane] == gap;
            while (lane < kGapsAtOnce && moves_.gaps[lane] == gap) ++lane;
            if (takes_moved) append<true>(moved, before, gap);
            if (gap + 1 == line_.jobs) return finish(first, gap + 1);
            if (gap >= last && (gap - last) % 4 == 0 && is_hopeless(first, gap + 1)) return gap - first + kGapsAtOnce;
            const std::int32_t job = order_.jobs[gap + (gap >= moves_.from ? 1 : 0)];
            append<false>(job, std::exchange(before, job), gap);
        }
    }

private:
    using Tag = hn::CappedTag<std::int32_t, kGapsAtOnce>;
    using CostTag = hn::Rebind<float, Tag>;
    static constexpr std::int32_t kWidth = hn::MaxLanes(Tag());

    /// The moved job goes only into the lanes whose gap it is. There the next job has it before it.
    template <bool kIsMoved>
    HWY_INLINE void append(std::int32_t job, std::int32_t before, std::int32_t gap) {
        const std::int32_t* work = line_.work_of(job);
        const std::int32_t machines = line_.machines;
        const bool blocks = !kIsPlain && line_.coupling == FlowLine::Coupling::kBlocking;
        for (std::int32_t lane = 0; lane < kGapsAtOnce; lane += kWidth) {
            const auto is_here = hn::Eq(hn::Load(Tag(), &moves_.gaps[lane]), hn::Set(Tag(), gap));
            const auto store = [&](auto time, std::int32_t* front) {
                hn::Store(kIsMoved ? hn::IfThenElse(is_here, time, hn::Load(Tag(), front)) : time, Tag(), front);
            };
            auto end = hn::Set(Tag(), line_.releases[job]);
            std::int32_t* front = fronts_ + lane;
            for (std::int32_t machine = 0; machine < machines; ++machine, front += kGapsAtOnce) {
                auto free = hn::Load(Tag(), front);
                if (!kIsPlain) {
                    const std::int32_t other = kIsMoved ? before : order_.jobs[moves_.from];
                    free = hn::Add(free, hn::IfThenElse(is_here, hn::Set(Tag(), line_.setup(other, job, machine)),
                                                        hn::Set(Tag(), line_.setup(before, job, machine))));
                }
                const auto start = hn::Max(end, free);
                if (blocks && machine > 0) store(start, front - kGapsAtOnce);
                end = hn::Add(start, hn::Set(Tag(), work[machine]));
                store(end, front);
            }
            const graph::EndCosts& costs = order_.costs[job];
            auto cost = hn::Mul(hn::ConvertTo(CostTag(), end), hn::Set(CostTag(), costs.rate));
            for (const graph::Hinge& hinge : costs.hinges) {
                const auto past = hn::ConvertTo(CostTag(), hn::Sub(end, hn::Set(Tag(), hinge.at)));
                const auto added =
                    hn::Add(hn::Mul(past, hn::Set(CostTag(), hinge.slope)), hn::Set(CostTag(), hinge.step));
                cost = hn::Add(cost, hn::IfThenElseZero(hn::Gt(past, hn::Zero(CostTag())), added));
            }
            if (kIsMoved) cost = hn::IfThenElseZero(hn::RebindMask(CostTag(), is_here), cost);
            hn::Store(hn::Add(cost, hn::Load(CostTag(), &moves_.losses[lane])), CostTag(), &moves_.losses[lane]);
        }
    }

    /// With `count` jobs timed in every lane: the rest can gain no more than the machine that is most ahead allows.
    bool is_hopeless(std::int32_t first, std::int32_t count) {
        const std::int32_t* usual = &order_.fronts[count * line_.machines];
        const auto spent = static_cast<float>(order_.costs_before[count] - order_.costs_before[first]);
        for (std::int32_t lane = 0; lane < kGapsAtOnce; lane += kWidth) {
            auto delay = hn::Set(Tag(), INT32_MAX);
            for (std::int32_t machine = 0; machine < line_.machines; ++machine) {
                const auto front = hn::Load(Tag(), fronts_ + machine * kGapsAtOnce + lane);
                delay = hn::Min(delay, hn::Sub(front, hn::Set(Tag(), usual[machine])));
            }
            const auto rest = hn::Mul(hn::ConvertTo(CostTag(), delay), hn::Set(CostTag(), order_.rates_after[count]));
            const auto least =
                hn::Add(hn::Sub(hn::Load(CostTag(), &moves_.losses[lane]), hn::Set(CostTag(), spent)), rest);
            if (!hn::AllTrue(CostTag(), hn::Gt(least, hn::Load(CostTag(), &moves_.tolerances[lane])))) return false;
        }
        moves_.losses.fill(HUGE_VALF);
        return true;
    }

    std::int32_t finish(std::int32_t first, std::int32_t count) {
        const auto spent = static_cast<float>(order_.costs_before[count] - order_.costs_before[first]);
        const std::int32_t* ends = fronts_ + (line_.machines - 1) * kGapsAtOnce;
        for (std::int32_t lane = 0; lane < kGapsAtOnce; ++lane)
            moves_.losses[lane] += order_.makespan_rate * static_cast<float>(ends[lane] - order_.fronts.back()) - spent;
        return count - first + kGapsAtOnce;
    }

    const CostedOrder& order_;
    const FlowLine& line_;
    JobMoves& moves_;
    /// By machine and lane.
    std::int32_t* fronts_;
};

std::int32_t job_move_kernel(const CostedOrder& order, JobMoves& moves, std::int32_t* fronts) {
    const bool is_plain = order.line->setups.empty() && order.line->coupling == FlowLine::Coupling::kBuffered;
    return is_plain ? GapLanes<true>(order, moves, fronts).price() : GapLanes<false>(order, moves, fronts).price();
}

}  // namespace
}  // namespace takt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace takt {

HWY_EXPORT(job_move_kernel);

std::int32_t price_job_moves(const CostedOrder& order, JobMoves& moves, std::vector<std::int32_t>& scratch) {
    constexpr std::size_t kRowBytes = sizeof(std::int32_t) * kGapsAtOnce;
    scratch.resize(std::size_t{kGapsAtOnce} * (order.line->machines + 1));
    void* rows = scratch.data();
    std::size_t room = sizeof(std::int32_t) * scratch.size();
    std::align(kRowBytes, kRowBytes * order.line->machines, rows, room);
    return HWY_DYNAMIC_DISPATCH(job_move_kernel)(order, moves, static_cast<std::int32_t*>(rows));
}

}  // namespace takt
#endif
