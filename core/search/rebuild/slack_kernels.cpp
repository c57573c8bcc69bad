#include "core/search/rebuild/slack_kernels.h"

#include <algorithm>

// Highway includes this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/search/rebuild/slack_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace takt::graph::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kBlockSize>;
using WholeTag = hn::RebindToSigned<Tag>;
using Vector = hn::Vec<Tag>;
constexpr std::int32_t kWidth = hn::MaxLanes(Tag());

Vector load(const Block& block, std::int32_t lane) { return hn::Load(Tag(), block.lanes.data() + lane); }

void merge_rows(Block* rows, RowLayout layout, std::span<const RowMerge> merges, const CellSeed* seeds) {
    for (const RowMerge& merge : merges) {
        Block* row = rows + std::ptrdiff_t{merge.row} * layout.width;
        const Block* first = rows + std::ptrdiff_t{merge.sources[0]} * layout.width;
        const Block* second = rows + std::ptrdiff_t{merge.sources[1]} * layout.width;
        const Vector first_slack = hn::Set(Tag(), merge.slacks[0]);
        const Vector second_slack = hn::Set(Tag(), merge.slacks[1]);
        const auto merge_blocks = [&](std::int32_t from, std::int32_t to) {
            for (std::int32_t block = from; block < to; ++block) {
                for (std::int32_t lane = 0; lane < kBlockSize; lane += kWidth) {
                    hn::Store(hn::Min(hn::Add(load(first[block], lane), first_slack),
                                      hn::Add(load(second[block], lane), second_slack)),
                              Tag(), row[block].lanes.data() + lane);
                }
            }
        };
        merge_blocks(0, layout.priced);
        merge_blocks(layout.priced + merge.row / kBlockSize, layout.width);
        for (std::int32_t left = merge.seeds; left > 0; --left, ++seeds) {
            float& cell = row[seeds->column / kBlockSize].lanes[seeds->column % kBlockSize];
            cell = std::min(cell, seeds->slack);
        }
    }
}

HWY_INLINE Vector pushed(const Block* delays, const Pushes& pushes, std::int32_t block, std::int32_t lane) {
    const auto by = [&](const Push& push) {
        return hn::Sub(hn::Set(Tag(), push.delay), load(push.slacks[block], lane));
    };
    return hn::Max(hn::Max(hn::Max(by(pushes[0]), by(pushes[1])), hn::Max(by(pushes[2]), by(pushes[3]))),
                   load(delays[block], lane));
}

void spread(const Block* delays, const Pushes& pushes, std::int32_t first, std::int32_t last, Block* result) {
    const Pushes own = pushes;
    for (std::int32_t block = first; block < last; ++block) {
        for (std::int32_t lane = 0; lane < kBlockSize; lane += kWidth)
            hn::Store(pushed(delays, own, block, lane), Tag(), result[block].lanes.data() + lane);
    }
}

std::int32_t price(const Block* delays, const Pushes& pushes, const Block* terms, std::int32_t blocks,
                   std::int32_t hinges) {
    const Vector most = hn::Set(Tag(), static_cast<float>(INT32_MAX / (2 * kBlockSize) / blocks));
    auto sum = hn::Zero(WholeTag());
    for (std::int32_t block = 0; block < blocks; ++block, terms += 1 + 3 * hinges) {
        for (std::int32_t lane = 0; lane < kBlockSize; lane += kWidth) {
            const Vector delay = pushed(delays, pushes, block, lane);
            Vector cost = hn::Mul(delay, load(terms[0], lane));
            for (const Block* hinge = terms + 1; hinge != terms + 1 + 3 * hinges; hinge += 3) {
                const Vector past = hn::Sub(delay, load(hinge[0], lane));
                const Vector added = hn::Add(hn::Mul(past, load(hinge[1], lane)), load(hinge[2], lane));
                cost = hn::Add(cost, hn::IfThenElseZero(hn::Gt(past, hn::Zero(Tag())), added));
            }
            sum = hn::Add(sum, hn::ConvertTo(WholeTag(), hn::Max(hn::Min(cost, most), hn::Neg(most))));
        }
    }
    return hn::GetLane(hn::SumOfLanes(WholeTag(), sum));
}

SlackKernels kernels_for_target() { return {merge_rows, spread, price}; }

}  // namespace
}  // namespace takt::graph::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace takt::graph {

HWY_EXPORT(kernels_for_target);

SlackKernels slack_kernels() { return HWY_DYNAMIC_DISPATCH(kernels_for_target)(); }

}  // namespace takt::graph
#endif
