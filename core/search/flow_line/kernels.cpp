#include "core/search/flow_line/kernels.h"

#include <algorithm>
#include <limits>

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/flow_line/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace takt::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)
namespace {

namespace hn = hwy::HWY_NAMESPACE;

struct InsertionQuery {
    std::span<const std::int32_t> order;
    std::int32_t group;
    std::int32_t pivot;
    void* scratch;
    std::int32_t* makespans;
    std::int32_t* gaps;
};

template <typename Tick, bool kSetups, bool kBlocking>
class LaneKernel {
public:
    LaneKernel(const LaneLine& lanes, const LaneLine::Directions<Tick>& tables)
        : lines_(lanes.lines), tables_(tables), machines_(lanes.lines[0].machines), boundary_(lanes.lines[0].jobs) {}

    void price_insertions(const InsertionQuery& query) const {
        const std::int32_t count = std::min(kGroupSize, boundary_ - query.group * kGroupSize);
        for (std::int32_t lane = 0; lane < count; lane += kWidth) {
            find_tails(query, lane);
            scan_gaps(query, lane);
        }
    }

    void price_appending(std::int32_t direction, const std::int32_t* free, std::int32_t before,
                         const std::uint32_t* wanted, std::int32_t* delays) const {
        const LaneTables<Tick>& tables = tables_[direction];
        for (std::int32_t first = 0; first < boundary_; first += kWidth) {
            const std::int32_t group = first / kGroupSize;
            const std::int32_t lane = first % kGroupSize;
            if (wanted[group] == 0) continue;
            const LaneRow<Tick>* work = &tables.group_work[group * machines_];
            const LaneRow<Tick>* setups = group_setups(direction, group, before);
            Vector sum = all(0);
            Vector end = all(0);
            Vector was_free = all(0);
            for (std::int32_t machine = 0; machine < machines_; ++machine) {
                const Vector is_free = all(free[machine]);
                const Vector start = hn::Max(end, kSetups ? add(is_free, load(setups[machine], lane)) : is_free);
                end = add(start, load(work[machine], lane));
                if (!kBlocking) sum = add(sum, hn::Sub(end, is_free));
                if (kBlocking && machine > 0) sum = add(sum, hn::Sub(start, was_free));
                was_free = is_free;
            }
            widen(kBlocking ? add(sum, hn::Sub(end, was_free)) : sum, delays + first);
        }
    }

private:
    using Tag = hn::CappedTag<Tick, kGroupSize>;
    using Vector = hn::Vec<Tag>;
    static constexpr std::int32_t kWidth = hn::MaxLanes(Tag());
    static constexpr Tick kLongest = std::numeric_limits<Tick>::max();

    static HWY_INLINE Vector all(std::int32_t value) { return hn::Set(Tag(), static_cast<Tick>(value)); }
    static HWY_INLINE Vector load(const Tick* from) { return hn::Load(Tag(), from); }
    static HWY_INLINE Vector load(const LaneRow<Tick>& row, std::int32_t lane) { return load(&row.lanes[lane]); }
    static HWY_INLINE void store(Vector value, Tick* to) { hn::Store(value, Tag(), to); }
    static HWY_INLINE Vector add(Vector left, Vector right) {
        if constexpr (sizeof(Tick) == 2) return hn::SaturatedAdd(left, right);
        return hn::Add(left, right);
    }
    static HWY_INLINE void widen(Vector value, std::int32_t* to) {
        alignas(64) std::array<Tick, kWidth> lanes;
        store(value, lanes.data());
        for (std::int32_t lane = 0; lane < kWidth; ++lane) to[lane] = lanes[lane];
    }

    const LaneRow<Tick>* group_setups(std::int32_t direction, std::int32_t group, std::int32_t before) const {
        return kSetups ? &tables_[direction].group_setups[lines_[0].setup_row(group, before)] : nullptr;
    }

    std::int32_t job_at(const InsertionQuery& query, std::int32_t position) const {
        return static_cast<std::size_t>(position) < query.order.size() ? query.order[position] : boundary_;
    }

    /// A row of the scratch space has a vector for each machine, and one for the longest path from a later release.
    Tick* row(const InsertionQuery& query, std::size_t position) const {
        return static_cast<Tick*>(query.scratch) + position * (machines_ + 1) * kWidth;
    }

    /// Runs the job at `position` in every lane but its own, and returns its end.
    HWY_INLINE Vector run_job(const InsertionQuery& query, std::int32_t direction, std::int32_t position, Vector own,
                              const Tick* from, Tick* to) const {
        const std::int32_t machines = machines_;
        const std::int32_t job = query.order[position];
        const std::int32_t back = direction == 0 ? -1 : 1;
        const std::int32_t before = job_at(query, position + back);
        const LaneTables<Tick>& tables = tables_[direction];
        const Tick* work = &tables.work[job * machines];
        const Tick* setups = kSetups ? &tables.setups[lines_[0].setup_row(before, job)] : nullptr;
        const Tick* bridges =
            kSetups ? &tables.setups[lines_[0].setup_row(job_at(query, position + 2 * back), job)] : nullptr;
        const auto is_taken_out = hn::Eq(own, all(job));
        const auto lacks_before = hn::Eq(own, all(before));
        Vector end = all(lines_[direction].releases[job]);
        Vector was_free = end;
        for (std::int32_t machine = 0; machine < machines; ++machine) {
            const Vector free = load(from + machine * kWidth);
            Vector set_up = free;
            if (kSetups) set_up = add(free, hn::IfThenElse(lacks_before, all(bridges[machine]), all(setups[machine])));
            const Vector start = hn::Max(end, set_up);
            end = add(start, all(work[machine]));
            if (!kBlocking) store(hn::IfThenElse(is_taken_out, free, end), to + machine * kWidth);
            if (kBlocking && machine > 0) {
                store(hn::IfThenElse(is_taken_out, was_free, start), to + (machine - 1) * kWidth);
            }
            was_free = free;
        }
        if (kBlocking) store(hn::IfThenElse(is_taken_out, was_free, end), to + (machines - 1) * kWidth);
        return end;
    }

    void start_row(std::int32_t direction, Tick* to) const {
        for (std::int32_t machine = 0; machine < machines_; ++machine) {
            store(all(lines_[direction].ready[machine]), to + machine * kWidth);
        }
        store(all(0), to + machines_ * kWidth);
    }

    void find_tails(const InsertionQuery& query, std::int32_t lane) const {
        const Vector own = hn::Iota(Tag(), query.group * kGroupSize + lane);
        start_row(1, row(query, query.order.size()));
        Vector released = all(0);
        for (auto position = static_cast<std::int32_t>(query.order.size()); position-- > 0;) {
            const std::int32_t job = query.order[position];
            Tick* tails = row(query, position);
            const Vector tail = run_job(query, 1, position, own, row(query, position + 1), tails);
            const Vector path = add(tail, all(lines_[0].releases[job]));
            released = hn::Max(released, hn::IfThenZeroElse(hn::Eq(own, all(job)), path));
            store(released, tails + machines_ * kWidth);
        }
    }

    HWY_INLINE Vector makespan_in_gap(const InsertionQuery& query, std::int32_t lane, std::int32_t gap,
                                      const Tick* heads) const {
        const std::int32_t machines = machines_;
        const Tick* tails = row(query, gap);
        const LaneRow<Tick>* work = &tables_[0].group_work[query.group * machines];
        const LaneRow<Tick>* setups_in = group_setups(0, query.group, job_at(query, gap - 1));
        const LaneRow<Tick>* setups_out = group_setups(1, query.group, job_at(query, gap));
        Vector longest = load(tails + machines * kWidth);
        Vector end = load(tables_[0].group_releases[query.group], lane);
        Vector earlier_tail = all(0);
        for (std::int32_t machine = 0, mirror = machines - 1; machine < machines; ++machine, --mirror) {
            const Vector free = load(heads + machine * kWidth);
            const Vector start = hn::Max(end, kSetups ? add(free, load(setups_in[machine], lane)) : free);
            end = add(start, load(work[machine], lane));
            Vector tail = load(tails + mirror * kWidth);
            if (kSetups) tail = add(tail, load(setups_out[mirror], lane));
            longest = hn::Max(longest, kBlocking ? add(start, earlier_tail) : add(end, tail));
            earlier_tail = tail;
        }
        return hn::Max(longest, add(end, earlier_tail));
    }

    void scan_gaps(const InsertionQuery& query, std::int32_t lane) const {
        const auto size = static_cast<std::int32_t>(query.order.size());
        const Vector own = hn::Iota(Tag(), query.group * kGroupSize + lane);
        Tick* heads = row(query, size + 1);
        start_row(0, heads);
        Vector best = all(kLongest);
        Vector best_gap = all(0);
        for (std::int32_t gap = 0; gap <= size; ++gap) {
            const auto stays = hn::Or(hn::Eq(own, all(job_at(query, gap - 1))), hn::Eq(own, all(job_at(query, gap))));
            const Vector makespan = hn::IfThenElse(stays, all(kLongest), makespan_in_gap(query, lane, gap, heads));
            const Vector least = hn::Min(best, makespan);
            best_gap = gap < query.pivot ? hn::IfThenElse(hn::Eq(least, makespan), all(gap), best_gap)
                                         : hn::IfThenElse(hn::Eq(least, best), best_gap, all(gap));
            best = least;
            if (gap < size) run_job(query, 0, gap, own, heads, heads);
        }
        widen(best, query.makespans + lane);
        widen(best_gap, query.gaps + lane);
    }

    const std::array<FlowLine, 2>& lines_;
    const LaneLine::Directions<Tick>& tables_;
    std::int32_t machines_;
    std::int32_t boundary_;
};

template <typename Tick, typename Use>
void with_kernel_of(const LaneLine& lanes, const Use& use) {
    const auto* tables = std::get_if<LaneLine::Directions<Tick>>(&lanes.tables);
    if (tables == nullptr) return;
    const bool blocks = lanes.lines[0].coupling == FlowLine::Coupling::kBlocking;
    if (lanes.lines[0].setups.empty()) {
        blocks ? use(LaneKernel<Tick, false, true>(lanes, *tables))
               : use(LaneKernel<Tick, false, false>(lanes, *tables));
    } else {
        blocks ? use(LaneKernel<Tick, true, true>(lanes, *tables)) : use(LaneKernel<Tick, true, false>(lanes, *tables));
    }
}

template <typename Use>
void with_kernel(const LaneLine& lanes, const Use& use) {
    with_kernel_of<std::uint16_t>(lanes, use);
    with_kernel_of<std::int32_t>(lanes, use);
}

void insertion_kernel(const LaneLine& lanes, std::span<const std::int32_t> order, std::int32_t group,
                      std::int32_t pivot, void* scratch, InsertionPricer& result) {
    const InsertionQuery query{order, group, pivot, scratch, result.makespans.data(), result.gaps.data()};
    with_kernel(lanes, [&](const auto& kernel) { kernel.price_insertions(query); });
}

void appending_kernel(const LaneLine& lanes, std::int32_t direction, const std::int32_t* free, std::int32_t before,
                      const std::uint32_t* wanted, std::int32_t* delays) {
    with_kernel(lanes, [&](const auto& kernel) { kernel.price_appending(direction, free, before, wanted, delays); });
}

// Both kernels below time two vectors side by side, because each is a chain of dependent steps.
using FloatTag = hn::CappedTag<float, kGroupSize / 2>;
constexpr std::size_t kFloatWidth = hn::MaxLanes(FloatTag());

void bound_kernel(const OpenEnd& open, const float* rest, float* bounds) {
    const FloatTag tag;
    for (std::size_t first = 0; first < open.work.size() / open.machines * kGroupSize; first += 2 * kFloatWidth) {
        const LaneRow<float>* work = &open.work[first / kGroupSize * open.machines];
        std::array ends{hn::Zero(tag), hn::Zero(tag)};
        std::array longest = ends;
        for (std::int32_t machine = 0; machine < open.machines; ++machine) {
#pragma GCC unroll 2
            for (std::size_t half = 0; half < 2; ++half) {
                const auto start = hn::Max(ends[half], hn::Set(tag, open.free[machine]));
                longest[half] = hn::Max(longest[half], hn::Add(start, hn::Set(tag, rest[machine])));
                ends[half] =
                    hn::Add(start, hn::Load(tag, &work[machine].lanes[first % kGroupSize + half * kFloatWidth]));
            }
        }
        hn::StoreU(longest[0], tag, bounds + first);
        hn::StoreU(longest[1], tag, bounds + first + kFloatWidth);
    }
}

void idle_kernel(const OpenEnd& open, const float* idle, float* shares) {
    const FloatTag tag;
    for (std::size_t first = 0; first < open.work.size() / open.machines * kGroupSize; first += 2 * kFloatWidth) {
        const LaneRow<float>* work = &open.work[first / kGroupSize * open.machines];
        // No end is zero, so none divides by it.
        std::array ends{hn::Set(tag, 0.5F), hn::Set(tag, 0.5F)};
        std::array sums{hn::Zero(tag), hn::Zero(tag)};
        for (std::int32_t machine = 0; machine < open.machines; ++machine) {
            const auto busy = hn::Set(tag, open.free[machine] - idle[machine]);
#pragma GCC unroll 2
            for (std::size_t half = 0; half < 2; ++half) {
                const auto start = hn::Max(ends[half], hn::Set(tag, open.free[machine]));
                ends[half] =
                    hn::Add(start, hn::Load(tag, &work[machine].lanes[first % kGroupSize + half * kFloatWidth]));
                sums[half] = hn::Add(sums[half], hn::Div(hn::Sub(start, busy), ends[half]));
            }
        }
        hn::StoreU(sums[0], tag, shares + first);
        hn::StoreU(sums[1], tag, shares + first + kFloatWidth);
    }
}

}  // namespace
}  // namespace takt::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace takt {

HWY_EXPORT(insertion_kernel);
HWY_EXPORT(appending_kernel);
HWY_EXPORT(bound_kernel);
HWY_EXPORT(idle_kernel);

InsertionPricer::InsertionPricer(const LaneLine& lanes)
    : lanes_(lanes), scratch_(std::size_t{1} * (lanes.lines[0].jobs + 2) * (lanes.lines[0].machines + 1) / 2 + 1) {}

void InsertionPricer::price(std::span<const std::int32_t> order, std::int32_t group, std::int32_t pivot) {
    HWY_DYNAMIC_DISPATCH(insertion_kernel)(lanes_, order, group, pivot, scratch_.data(), *this);
}

void price_appending(const LaneLine& lanes, std::int32_t direction, const std::int32_t* free, std::int32_t before,
                     const std::uint32_t* wanted, std::int32_t* delays) {
    HWY_DYNAMIC_DISPATCH(appending_kernel)(lanes, direction, free, before, wanted, delays);
}

void price_bounds(const OpenEnd& end, const float* rest, float* bounds) {
    HWY_DYNAMIC_DISPATCH(bound_kernel)(end, rest, bounds);
}

void price_idle_shares(const OpenEnd& end, const float* idle, float* shares) {
    HWY_DYNAMIC_DISPATCH(idle_kernel)(end, idle, shares);
}

}  // namespace takt
#endif
